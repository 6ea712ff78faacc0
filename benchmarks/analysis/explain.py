"""How often `robotd explain` names the staged cause of a simulated fall.

Each fall has its own random robot, whose figures are stated up to 20% wrong, with gains from
`robotd tune`. The rules were written on seeds below 10,000.
"""

import argparse
import itertools
import random
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.analysis.falls import SCENES, Fall, stage_fall
from robotd.analysis.explain.diagnosis import explain
from robotd.analysis.tuning import tune
from robotd.errors import RobotdError
from robotd.recording.opened import open_recording
from robotd.recording.reenact import verify
from robotd.settings.keys import with_values
from robotd.sim.recorded import write_recording
from testbed.random_robots import draw

HELD_OUT = 10_000
_ROBOTS_PER_SEED = 100


def fall_of(cause: str, seed: int) -> Fall:
    """Draws robots until one stands, and can be felled by this cause."""
    for number in range(seed * _ROBOTS_PER_SEED, (seed + 1) * _ROBOTS_PER_SEED):
        robot, choice = draw(number), random.Random(f"build {number}").choice
        build = {
            "motors.driver": choice(("tb6612", "tb6612", "tb6612", "l298n")),
            "loop.rate_hz": choice((100, 200, 200, 200, 400)),
        }
        try:
            stated, actual = with_values(robot.stated, build), with_values(robot.actual, build)
            stated = with_values(stated, tune(stated).gains)
        except RobotdError:
            continue
        for variant in range(3):
            if fall := stage_fall(cause, stated, actual, 3 * number + variant):
                return fall
    raise RuntimeError(f"no robot falls of {cause}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one fall of each cause")
    parser.add_argument("--first-seed", type=int, default=HELD_OUT)
    parser.add_argument("--falls", type=int, default=100)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the recordings here")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + (len(SCENES) if args.quick else args.falls))
    named: dict[str, list[tuple[str, str]]] = {cause: [] for cause in SCENES}
    exact = 0
    with tempfile.TemporaryDirectory() as scratch:
        for seed, cause in zip(seeds, itertools.cycle(SCENES)):
            fall = fall_of(cause, seed)
            path = (args.keep or Path(scratch)) / f"{cause}@{seed}@{fall.how}.mcap"
            recording = open_recording(write_recording(fall.simulation, path))
            named[cause].append((explain(recording).cause, fall.how))
            exact += verify(recording)[1:] == (0.0, None)

    print("| Staged cause | Named | Misses |\n|---|---|---|")
    total = 0
    for cause, results in named.items():
        misses = Counter(f"`{got}` ({how})" for got, how in results if got != cause)
        total += (hits := len(results) - misses.total())
        listed = "; ".join(f"{count} × {miss}" for miss, count in misses.items())
        print(f"| `{cause}` | {hits} of {len(results)} | {listed} |")
    print(f"| All | {total} of {len(seeds)} | |")
    print(f"\nSeeds {seeds[0]} to {seeds[-1]}. {exact} of the recordings replay bit for bit.")


if __name__ == "__main__":
    main()
