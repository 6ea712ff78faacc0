"""`robotd setup` through a pseudo-terminal, then the same hidden robot with the file it wrote."""

import argparse
import os
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

from robotd.settings.drivers import DRIVERS
from robotd.settings.keys import differences
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.sim.simulation import Score, Simulation
from robotd.sim.traits import draw_traits
from testbed.random_robots import draw
from testbed.setup.person import Person, deadband_error, miswired, wiring_of
from testbed.setup.terminal import converse, spawn, write_robot

SECONDS = 60.0


class Outcome(NamedTuple):
    wiring_right: bool
    deadband_error: float
    questions: int
    stood: bool
    score: Score


def set_up_and_stand(actual: Settings, seed: int, folder: Path) -> Outcome:
    robot, config = write_robot(folder / "actual.yaml", actual), folder / "robotd.yaml"
    config.unlink(missing_ok=True)
    person = Person()
    child = spawn("setup", "--sim", "--sim-robot", robot, "--config", config, "--seed", seed)
    code = converse(child, person)
    found = read(config).settings
    simulation = Simulation(found, draw_traits(seed, actual.balance.target_angle), actual=actual)
    simulation.stand()
    score = simulation.run(SECONDS)
    return Outcome(
        wiring_of(found) == wiring_of(actual),
        deadband_error(found, actual),
        len(person.questions),
        code == 0 and not score.fell and score.balanced_s > SECONDS - 0.1,
        score,
    )


def with_extras(index: int, driver: str) -> Settings:
    extras = {
        "motors.driver": driver,
        "encoders.enabled": True,
        "encoders.left.invert": index % 2 == 0,
        "encoders.right.invert": index % 3 == 0,
        "battery.monitor": ("ina219", "ina226")[index % 2],
    }
    return miswired(3 * index + 1, extras)


def scrambled_body(seed: int) -> Settings:
    """Setup is told neither the rotors' inertia nor the backlash."""
    return miswired(2 * seed + 1, differences(Settings(), draw(seed).actual))


def row(name: str, outcomes: list[Outcome]) -> str:
    def spread(values: list[float], unit: str) -> str:
        return f"{statistics.median(values):.2f}{unit}, {max(values):.2f}{unit}"

    cells = (
        name,
        f"{sum(each.wiring_right for each in outcomes)} of {len(outcomes)}",
        f"{sum(each.stood for each in outcomes)} of {len(outcomes)}",
        f"{max(each.deadband_error for each in outcomes):.3f}",
        spread([each.score.wobble_deg for each in outcomes], "°"),
        spread([each.score.drift_m for each in outcomes], " m"),
        str(max(each.questions for each in outcomes)),
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="four robots")
    quick = parser.parse_args().quick
    groups = {
        "Mountings, with swapped and reversed motors": [miswired(index) for index in range(24)],
        "Bridges, with encoders and a monitor": [with_extras(*each) for each in enumerate(DRIVERS)],
        "Random bodies and motors": [scrambled_body(seed) for seed in range(12)],
    }
    print(
        f"| Robots | Wiring right | Stood {SECONDS:g} s | Worst dead band error "
        "| Wobble: median, worst | Drift: median, worst | Prompts |\n" + "|---" * 7 + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        os.environ["STATE_DIRECTORY"] = os.environ["RUNTIME_DIRECTORY"] = folder
        for name, robots in groups.items():
            chosen = list(enumerate(robots))[slice(5, None, 13) if quick else slice(None)]
            outcomes = [set_up_and_stand(robot, seed, Path(folder)) for seed, robot in chosen]
            print(row(name, outcomes), flush=True)


if __name__ == "__main__":
    main()
