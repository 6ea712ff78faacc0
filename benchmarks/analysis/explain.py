"""Whether the first advice of `robotd explain` makes a robot stand that fell from bad gains.

Each rough MuJoCo robot falls twice, with gains too high and with gains that make it rock. The
advice is read as text and followed to the letter. The control is the rule of robotd 0.1.0, which
halves or doubles gains, and which is here told the true kind of fall.
"""

import re
import statistics
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import report
from robotd.analysis.explain.advice import with_tuned_gains
from robotd.analysis.explain.diagnosis import explain
from robotd.analysis.explain.episode import Episode, find_episode
from robotd.recording.opened import open_recording
from robotd.recording.reenact import verify
from robotd.settings.keys import flatten, with_values
from robotd.settings.schema import Settings
from testbed import rough_robots
from testbed.falls.scenes import SCENES
from testbed.falls.stage import MOST_ROBOTS, stage_fall
from testbed.trial import Trial

HELD_OUT = 10_000
STANDING_S = 10.0
KINDS = ("fast_oscillation", "slow_oscillation")
PARTS = ("encoders.enabled", "battery.monitor")  # which a staged robot may have gained


def to_the_letter(advice: str) -> dict[str, float]:
    """What `robotd set` is given, or what `robotd tune --write` is said to set."""
    pairs = re.findall(r"(\w+\.\w+) (?:to )?(-?[\d.]*\d(?:e-?\d+)?)", advice)
    return {key: float(value) for key, value in pairs}


def halved_or_doubled(kind: str, episode: Episode) -> dict[str, float]:
    def spread(field: str, seconds: float = 1.0, share: float = 1.0) -> float:
        values = episode.values(field, seconds)
        return statistics.pstdev(values[: int(share * len(values))])

    factor, by_p, by_i, by_d = 0.5, *map(spread, "pid")
    if kind == "slow_oscillation":
        keys = ["speed.kp", "speed.ki"]
        if spread("setpoint", 3.0, 0.8) <= 0.9 * spread("pitch", 3.0, 0.8):
            factor, keys = 2.0, ["balance.kp", "balance.kd"]
    elif by_i > 0.5 * max(by_p, by_d):
        keys = ["balance.ki"]
    elif by_d > by_p:
        keys = ["balance.kd", "balance.kp"]
    else:
        keys = ["speed.kp" if spread("setpoint") > 2 * spread("pitch") else "balance.kp"]
    return {key: factor * flatten(episode.settings)[key] for key in keys}


def stands(robot_seed: int, settings: Settings) -> bool:
    robot = rough_robots.draw(robot_seed).having({key: flatten(settings)[key] for key in PARTS})
    trial = Trial(robot._replace(stated=settings))
    return trial.stand() and trial.stays_up(STANDING_S)


def score(kind: str, seed: int, folder: Path) -> tuple[str, Counter]:
    if (fall := stage_fall(SCENES[kind], seed, folder)) is None:
        return "Never fell", Counter()
    recording = open_recording(fall.path)
    settings = recording.settings
    advice = with_tuned_gains(explain(recording), settings).advice[0]
    new, old = to_the_letter(advice), halved_or_doubled(kind, find_episode(recording))
    return fall.how.rpartition(", ")[2].capitalize(), Counter(
        falls=1,
        advised=bool(new) and stands(fall.robot_seed, with_values(settings, new)),
        control=stands(fall.robot_seed, with_values(settings, old)),
        exact=verify(recording)[1:] == (0.0, None),
    )


def main() -> None:
    robots = 1 if report.quick(__doc__) else 15
    totals = {"In the file": Counter(), "While it stood": Counter(), "All": Counter()}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(HELD_OUT, HELD_OUT + robots * MOST_ROBOTS, MOST_ROBOTS):
            for kind in KINDS:
                when, counts = score(kind, seed, Path(folder))
                for name in (when, "All"):
                    totals.setdefault(name, Counter()).update(counts)
    columns = {
        "falls": "Falls",
        "advised": "Stand after the first advice",
        "control": "Stand after halving or doubling",
        "exact": "Replay bit for bit",
    }
    report.table(
        ["Gains set", *columns.values()],
        ([name, *(int(counts[each]) for each in columns)] for name, counts in totals.items()),
    )


if __name__ == "__main__":
    main()
