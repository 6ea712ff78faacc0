"""`robotd setup` through a pseudo-terminal, then the same hidden robot with the file it wrote."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import report
from robotd.errors import RobotdError
from robotd.parts.drive import DRIVES
from robotd.settings.builds import BUILDS
from robotd.settings.keys import differences, with_values
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup.simulated import scrambled
from robotd.sim.simulation import Score, Simulation
from robotd.sim.traits import draw_traits
from testbed.random_robots import draw
from testbed.setup.person import Person, deadband_error, miswired, wiring_of
from testbed.setup.terminal import converse, spawn, write_robot

SECONDS = 20.0
FIRST_SEED = 10_000
_LOOKS = {"TT": "plastic", "micro metal": "tiny", "25 mm": "20 to 25", "520": "4", "37 mm": "4"}


class Case(NamedTuple):
    actual: Settings
    says: dict[str, object] | None = None
    options: tuple[str, ...] = ()


class Outcome(NamedTuple):
    wiring_right: bool
    deadband_error: float
    questions: int
    score: Score | None  # None if it did not stand
    stood_untouched: bool  # on the default settings, which is the control


def stand(settings: Settings, actual: Settings, seed: int) -> Score | None:
    traits = draw_traits(seed, actual.balance.target_angle)
    try:
        simulation = Simulation(settings, traits, actual=actual)
    except RobotdError:
        return None
    if not simulation.stand() or simulation.run(2.0).fell:
        return None
    score = simulation.run(SECONDS)
    return score if not score.fell and score.balanced_s > SECONDS - 0.1 else None


def set_up_and_stand(case: Case, seed: int, folder: Path) -> Outcome:
    actual, person = case.actual, Person(case.says)
    robot, config = write_robot(folder / "actual.yaml", actual), folder / "robotd.yaml"
    config.unlink(missing_ok=True)
    options = "--sim", "--sim-robot", robot, "--config", config, "--seed", seed, *case.options
    code = converse(spawn("setup", *options), person)
    found = read(config).settings
    return Outcome(
        wiring_of(found) == wiring_of(actual),
        deadband_error(found, actual),
        len(person.questions),
        None if code else stand(found, actual, seed),
        stand(Settings(), actual, seed) is not None,
    )


def with_extras(index: int, driver: str) -> Case:
    extras = {"motors.driver": driver, "encoders.enabled": True}
    if not DRIVES[driver].battery:
        extras["battery.monitor"] = ("ina219", "ina226")[index % 2]
    return Case(scrambled(with_values(Settings(), extras), FIRST_SEED + index))


def random_body(index: int, *, motors_known: bool) -> Case:
    """Setup is told neither the rotors' inertia nor the backlash."""
    robot = draw(FIRST_SEED + index)
    actual = miswired(2 * index + 1, differences(Settings(), robot.actual))
    unlabelled = {"Which motors": "I don't know", "most like": _LOOKS[robot.motor]}
    return Case(actual, None if motors_known else unlabelled)


def from_example(index: int, name: str) -> Case:
    actual = scrambled(read(BUILDS[name].path).settings, FIRST_SEED + index)
    return Case(actual, options=("--example", name))


def rows(quick: bool) -> Iterator[tuple[object, ...]]:
    drivers = [name for name in DRIVES.built_in if DRIVES[name].action != "steps"]
    groups = {
        "Mountings, with swapped and reversed motors": [Case(miswired(n)) for n in range(24)],
        "Motor drivers, with encoders and a monitor": [with_extras(*n) for n in enumerate(drivers)],
        "Random bodies and motors": [random_body(n, motors_known=True) for n in range(12)],
        "The same, with unlabelled motors": [random_body(n, motors_known=False) for n in range(12)],
        "From each example": [from_example(*each) for each in enumerate(BUILDS)],
    }
    with report.scratch_folders() as folder:
        for name, cases in groups.items():
            chosen = list(enumerate(cases, FIRST_SEED))[slice(3, 4) if quick else slice(None)]
            outcomes = [set_up_and_stand(case, seed, folder) for seed, case in chosen]
            wobbles = [each.score.wobble_deg for each in outcomes if each.score]
            yield (
                name,
                f"{sum(each.wiring_right for each in outcomes)} of {len(outcomes)}",
                len(wobbles),
                sum(each.stood_untouched for each in outcomes),
                f"{max(each.deadband_error for each in outcomes):.3f}",
                f"{statistics.median(wobbles):.2f}°, {max(wobbles):.2f}°" if wobbles else "",
                max(each.questions for each in outcomes),
            )


def main() -> None:
    header = (
        "Robots", "Wiring right", f"Stood {SECONDS:g} s", "Stood without setup",
        "Worst dead band error", "Wobble: median, worst", "Most prompts",
    )  # fmt: skip
    report.table(header, rows(report.quick(__doc__)))


if __name__ == "__main__":
    main()
