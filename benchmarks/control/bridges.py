"""Wobble of the reference robot on each drive, miswired at random, after `setup` and `tune`."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks import report
from robotd.analysis.tuning import tune
from robotd.parts.drive import DRIVES
from robotd.settings.keys import with_values
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup.simulated import scrambled
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits
from testbed.setup.person import Person
from testbed.setup.terminal import converse, spawn, write_robot

FIRST_SEED = 10_000
FOUR_WIRES = {"motors.driver": "l298n", "motors.left.pwm": None, "motors.right.pwm": None}


def set_up(actual: Settings, folder: Path) -> Settings:
    robot, config = write_robot(folder / "actual.yaml", actual), folder / "robotd.yaml"
    config.unlink(missing_ok=True)
    person = Person()
    if converse(spawn("setup", "--sim", "--sim-robot", robot, "--config", config), person):
        raise SystemExit(person.transcript)
    return read(config).settings


def wobble_deg(settings: Settings, actual: Settings, seeds: int, seconds: float) -> float:
    """The median, or infinity if any fell."""
    tuned, wobbles = with_values(settings, tune(settings).gains), []
    for seed in range(FIRST_SEED, FIRST_SEED + seeds):
        simulation = Simulation(tuned, draw_traits(seed), actual=actual)
        if not simulation.stand() or simulation.run(5.0).fell:
            return float("inf")
        simulation.restart_score()
        score = simulation.run(seconds)
        if score.fell or score.balanced_s < seconds - 0.1:
            return float("inf")
        wobbles.append(score.wobble_deg)
    return statistics.median(wobbles)


def rows(quick: bool) -> Iterator[tuple[str, ...]]:
    names = [name for name in DRIVES.names() if DRIVES[name].action != "steps"]
    drives = {f"`{name}`": {"motors.driver": name} for name in (["balboa"] if quick else names)}
    drives |= {} if quick else {"`l298n` on four wires": FOUR_WIRES}
    length = (1, 5.0) if quick else (3, 15.0)
    reference = wobble_deg(Settings(), Settings(), *length)
    yield "The reference, with its true settings, tuned", f"{reference:.2f}°", "1"
    with report.scratch_folders() as folder:
        for seed, (label, values) in enumerate(drives.items(), FIRST_SEED):
            actual = scrambled(with_values(Settings(), values), seed)
            wobble = wobble_deg(set_up(actual, folder), actual, *length)
            yield label, f"{wobble:.2f}°", f"{wobble / reference:.2f}"


def main() -> None:
    report.table(["Drive", "Wobble", "Times the reference's"], rows(report.quick(__doc__)))


if __name__ == "__main__":
    main()
