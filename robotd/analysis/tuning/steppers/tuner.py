"""From a stepper robot's settings to gains, proven in the simulator."""

import math
from collections.abc import Callable
from operator import attrgetter

import numpy as np
from msgspec.structs import replace

from robotd.analysis.tuning import proof
from robotd.analysis.tuning.doubts import AS_STATED, LIVELY, SLUGGISH, Doubt
from robotd.analysis.tuning.margins import margins
from robotd.analysis.tuning.result import Tuning
from robotd.analysis.tuning.steppers import design
from robotd.analysis.tuning.steppers.limits import holding_deg, push_limit
from robotd.control.model import robot_model
from robotd.control.rise import rise
from robotd.control.steppers.body import Body
from robotd.errors import RobotdError
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.settings.steppers import pulse_cap

_WATCH_S = 3.0
_HOPELESS_DEG, _WEAK_DEG = 6.0, 12.0
_COARSE_DEG = 0.3  # of a wheel for each pulse


def tune(settings: Settings, tell: Callable[[float, str], None]) -> Tuning:
    """Raises RobotdError, with the reason, for a robot that cannot balance."""
    warnings, gains = _reservations(settings), design.gains(settings)
    tuned = with_values(settings, gains)
    robots = [_built(doubt, tuned) for doubt in (AS_STATED, LIVELY, SLUGGISH)]
    tell(0.1, "standing the simulated robot")
    stances = [proof.stance(tuned, actual, _WATCH_S) for actual in robots]
    if holding_deg(settings) < _HOPELESS_DEG or not stances[0].stood:
        check = "Check the `robot` and `motors.stepper` sections, their units above all."
        raise RobotdError(f"no gains keep this robot up. {' Also, '.join(warnings) or check}")
    all_stood = all(stance.stood for stance in stances)
    if not all_stood:
        warnings.append("it may fall if its figures are 25% wrong, so measure them with care.")
    tell(0.5, "pushing the simulated robot")
    limit_ns = push_limit(settings)
    push_ns = proof.largest_push(tuned, limit_ns)
    tell(1.0, "done")
    omega = np.geomspace(0.05, math.pi * settings.loop.rate_hz, 2000)
    loops = np.array([design.loop_gain(tuned, actual, omega) for actual in robots])
    return Tuning(
        gains=gains,
        old_gains={key: attrgetter(key)(settings) for key in gains},
        unstable_pole=Body(robot_model(settings)).pole,
        margins=margins(omega, loops[:1]),
        worst_margins=margins(omega, loops) if all_stood else None,
        wobble_deg=stances[0].wobble_deg,
        worst_wobble_deg=max(stance.wobble_deg for stance in stances) if all_stood else None,
        push_ns=push_ns,
        push_limit_ns=limit_ns,
        warnings=tuple(warnings),
        rise=rise(settings),
    )


def _built(doubt: Doubt, stated: Settings) -> Settings:
    built, stepper = doubt.built(stated), stated.motors.stepper
    stepper = replace(stepper, holding_torque_nm=stepper.holding_torque_nm * doubt.torque)
    return replace(built, motors=replace(built.motors, stepper=stepper))


def _reservations(settings: Settings) -> list[str]:
    found, stepper = [], settings.motors.stepper
    if (lean_deg := holding_deg(settings)) < _WEAK_DEG:
        found.append(
            f"the motors are too weak for it: they stall at a lean of {lean_deg:.0f}°, and "
            f"{_WEAK_DEG:g}° is wanted. Check motors.stepper.holding_torque_nm, raise the drivers' "
            "current limit, take weight off, or fit smaller wheels."
        )
    if cap := pulse_cap(settings):
        found.append(". ".join(cap))
    if 360 / (stepper.steps_per_rev * stepper.microsteps) > _COARSE_DEG:
        found.append("its steps are so coarse that it will jitter. Use 8 or 16 microsteps.")
    return found
