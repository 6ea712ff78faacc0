"""Puts control laws through the same trials, on the same simulated robots."""

import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

from robotd.control.signals import State
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits

_PUSH_STEP = 0.1  # N·s for each kilogram of the robot
_MOST_PUSHES = 30
_RECOVERY_S = 3.0


class Trial(NamedTuple):
    wobble_deg: float
    drift_m: float
    push_ns: float


class Standing(NamedTuple):
    """Medians of the robots that stood, or None if none did."""

    law: str
    robots: int
    stood: int
    wobble_deg: float | None
    drift_m: float | None
    push_ns: float | None  # the largest that it survived
    first_failure: str


def compare_law(
    settings: Settings, seeds: Sequence[int], seconds: float, after_each: Callable[[], None]
) -> Standing:
    trials, failures = [], []
    for seed in seeds:
        simulation = Simulation(settings, draw_traits(seed, settings.balance.target_angle))
        if simulation.stand() and _stays_up(simulation, seconds):
            score = simulation.score()
            trials.append(Trial(score.wobble_deg, score.drift_m, _largest_push(simulation)))
        else:
            failures.append(f"seed {seed}: {simulation.controller.reason}")
        after_each()
    medians = [statistics.median(column) for column in zip(*trials, strict=True)] or [None] * 3
    wobble, drift, push = medians
    failure = failures[0] if failures else ""
    return Standing(settings.balance.law, len(seeds), len(trials), wobble, drift, push, failure)


def _stays_up(simulation: Simulation, seconds: float) -> bool:
    controller = simulation.controller
    return not simulation.run_until(lambda: controller.state is not State.BALANCING, seconds)


def _largest_push(simulation: Simulation) -> float:
    """Ever harder pushes, forward and backward by turns, until it stops balancing."""
    step_ns = _PUSH_STEP * simulation.controller.settings.robot.mass_kg
    for count in range(1, _MOST_PUSHES + 1):
        simulation.board.push(count * step_ns * (-1) ** count)
        if not _stays_up(simulation, _RECOVERY_S):
            return (count - 1) * step_ns
    return _MOST_PUSHES * step_ns
