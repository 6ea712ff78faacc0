"""Short runs of the real controller on the nonlinear simulator."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from robotd.control.law.shaping import REVERSAL
from robotd.control.signals import State
from robotd.settings.schema import Settings
from robotd.sim.simulation import SETTLING_S, Simulation
from robotd.sim.traits import Traits

_OFF_BALANCE_DEG = 1.5
_RECOVERY_S = 2.5
_BEFORE_PUSH_S = 1.0
# Halfway between good parts and the roughest.
USUAL = Traits(winding_s=0.00075, breakaway=1.5, gear_loss=0.2, sag=0.15, vibration_g=0.6)
_FLAWLESS = Traits()


class Stance(NamedTuple):
    stood: bool
    wobble_deg: float
    chatter: float  # RMS effort
    reversals: float = math.inf  # of the left motor's duty, each second


def _simulation(
    settings: Settings, actual: Settings, off_balance_deg: float, traits: Traits = _FLAWLESS
) -> Simulation:
    traits = traits._replace(balance_point_deg=settings.balance.target_angle + off_balance_deg)
    eager = replace(settings.balance, auto_arm=True, arm_hold_s=0.0, law="cascade")
    return Simulation(replace(settings, balance=eager), traits, actual=actual)


def _upright(simulation: Simulation, seconds: float) -> bool:
    controller = simulation.controller
    return not simulation.run_until(lambda: controller.state is not State.BALANCING, seconds)


def stance(
    settings: Settings, actual: Settings, seconds: float, traits: Traits = _FLAWLESS
) -> Stance:
    """Let go a little off its balance point, and watch for `seconds` once it has settled."""
    simulation = _simulation(settings, actual, _OFF_BALANCE_DEG, traits)
    if not (simulation.stand() and _upright(simulation, SETTLING_S)):
        return Stance(False, math.inf, math.inf)
    controller, efforts, duties = simulation.controller, list[float](), list[float]()

    def note() -> None:
        efforts.append(controller.cascade.effort)
        duties.append(controller.duties[0])

    score = simulation.run(seconds, note)
    if score.fell or controller.state is not State.BALANCING:
        return Stance(False, math.inf, math.inf)
    chatter = math.hypot(*efforts) / math.sqrt(len(efforts))
    return Stance(True, score.wobble_deg, chatter, count_reversals(duties) / seconds)


def count_reversals(duties: Iterable[float]) -> int:
    ways = [duty > 0.0 for duty in duties if abs(duty) > REVERSAL]
    return sum(before != after for before, after in pairwise(ways))


def survives(settings: Settings, actual: Settings, impulse_ns: float) -> bool:
    simulation = _simulation(settings, actual, 0.0)
    if not (simulation.stand() and _upright(simulation, _BEFORE_PUSH_S)):
        return False
    simulation.board.push(impulse_ns)
    return _upright(simulation, _RECOVERY_S)


def largest_push(settings: Settings, limit_ns: float) -> float:
    """By bisection, to within 4% of the limit."""
    low, high = 0.0, 1.2 * limit_ns
    for _ in range(5):
        middle = (low + high) / 2
        low, high = (middle, high) if survives(settings, settings, middle) else (low, middle)
    return low
