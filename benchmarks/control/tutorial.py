"""robotd beside the usual tutorial design, on the same simulated reference robots.

The tutorial design is the two-state filter at its usual constants and an angle PID alone. It is
given the best gains that a search finds, and its balance point to within 0.25°. robotd keeps its
default gains.
"""

import math
import random
import statistics

from benchmarks.control.balance import stays_up
from benchmarks.report import quick, table
from testbed.robots import robot

PLAIN = {
    "estimator.type": "classic",
    "speed.kp": 0,
    "speed.ki": 0,
    "heading.kp": 0,
    "heading.kd": 0,
    "motors.left.deadband": 0,
    "motors.right.deadband": 0,
    "balance.saturation_s": 10,
}
FRICTION = {"motors.left.deadband": 0.04, "motors.right.deadband": 0.04}
RANGES = {"balance.kp": (0.03, 0.6), "balance.ki": (0.05, 10), "balance.kd": (0.0005, 0.02)}


def build(told: dict, seed: int):
    point_deg = random.Random(seed).uniform(-0.25, 0.25)
    simulation = robot(
        told, FRICTION, seed=seed, balance_point_deg=point_deg, accel_offset=(0.0, 0.0, 0.0)
    )
    simulation.stand()
    return simulation


def cost(told: dict, seconds: float) -> tuple[float, float]:
    """First the time that it does not stay up, then how far it rolls and how much it wobbles."""
    lost_s = unrest = 0.0
    for seed in (100, 101):
        simulation = build(told, seed)
        stays_up(simulation, seconds)
        score = simulation.score()
        lost_s += round(seconds - score.balanced_s)
        unrest += score.drift_m + score.wobble_deg
    return lost_s, unrest


def search(tries: int, seconds: float) -> dict:
    """Half the tries are spread over the ranges, and half around the best so far."""
    pick, best, lowest = random.Random(0), {}, (math.inf, 0.0)
    for attempt in range(tries):
        gains = {
            key: low * (high / low) ** pick.random()
            if attempt < tries / 2
            else min(high, best[key] * math.exp(pick.gauss(0, 0.3)))
            for key, (low, high) in RANGES.items()
        }
        if (found := cost(PLAIN | gains, seconds)) < lowest:
            best, lowest = gains, found
    return best


def largest_push(told: dict, seed: int) -> float:
    survived, fell = 0.0, 1.6
    for _ in range(6):
        impulse = (survived + fell) / 2
        simulation = build(told, seed)
        simulation.run(1)
        simulation.board.push(impulse)
        survived, fell = (impulse, fell) if stays_up(simulation, 8) else (survived, impulse)
    return survived


def row(name: str, told: dict, seeds: range, seconds: float) -> tuple[str, ...]:
    simulations = [build(told, seed) for seed in seeds]
    stood = sum(stays_up(simulation, seconds) for simulation in simulations)
    scores = [simulation.score() for simulation in simulations]
    return (
        name,
        f"{stood} of {len(seeds)}",
        f"{statistics.median(score.wobble_deg for score in scores):.2f}°",
        f"{statistics.median(score.drift_m for score in scores):.2f} m",
        f"{statistics.median(largest_push(told, seed) for seed in seeds[:5]):.2f} N·s",
    )


def main() -> None:
    tries, seeds, seconds = (8, range(2), 10) if quick(__doc__) else (120, range(10), 60)
    gains = search(tries, seconds / 2)
    named = ", ".join(f"{key.partition('.')[2]} {value:.3g}" for key, value in gains.items())
    designs = {f"Tutorial ({named})": PLAIN | gains, "robotd": {}}
    table(
        ("Design", f"Stood for {seconds} s", "Median wobble", "Median drift", "Largest push"),
        (row(name, told, seeds, seconds) for name, told in designs.items()),
    )


if __name__ == "__main__":
    main()
