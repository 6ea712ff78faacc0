"""How well a 1 m square of `move` and `turn` closes, in both simulators."""

import math
import statistics

from benchmarks.control.rough import stood_up
from benchmarks.report import quick, table
from robotd.client import MoveError
from testbed import rough_robots
from testbed.lockstep_client import LockstepClient
from testbed.robots import ENCODERS, standing
from testbed.trial import Trial

SETTLE_S = 8.0


def gap_m(client: LockstepClient, where) -> float:
    start = where()
    try:
        for _ in range(4):
            client.move(1.0)
            client.turn(90)
    except MoveError:
        return math.inf
    return math.dist(start, where())


def simulated(told: dict, seed: int) -> float:
    simulation = standing(told, seed=seed, for_s=SETTLE_S)
    client = LockstepClient(simulation.daemon, simulation.run)
    return gap_m(client, lambda: (simulation.plant.x, simulation.plant.y))


def rough(told: dict, seed: int) -> float:
    trial = Trial(rough_robots.tuned(rough_robots.draw(seed).having(told)))
    if not (stood_up(trial) and trial.stays_up(SETTLE_S)):
        return math.inf
    return gap_m(LockstepClient(trial.daemon, trial.run), lambda: tuple(trial.body.position_m[:2]))


def row(name: str, square, told: dict, allowed_m: float, seeds: range) -> tuple[str, ...]:
    gaps = [square(told, seed) for seed in seeds]
    return (
        f"{name}, {'with' if told else 'without'} encoders",
        f"{sum(gap <= allowed_m for gap in gaps)} of {len(gaps)} within {100 * allowed_m:.0f} cm",
        f"{100 * statistics.median(gaps):.1f} cm",
        f"{100 * max(gaps):.1f} cm",
    )


def main() -> None:
    seeds = range(2) if quick(__doc__) else range(10_000, 10_010)
    robots = (("Reference robot", simulated), ("Random rough robots in MuJoCo", rough))
    table(
        ("Robots", "Closed", "Median gap", "Worst gap"),
        (
            row(name, square, told, allowed_m, seeds)
            for name, square in robots
            for told, allowed_m in ((ENCODERS, 0.05), ({}, 0.25))
        ),
    )


if __name__ == "__main__":
    main()
