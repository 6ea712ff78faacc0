"""What no law can better: the largest push that the motors' torque and top speed allow."""

import math
from collections.abc import Callable

from robotd.control.model import GRAVITY, RobotModel, robot_model
from robotd.control.steppers.body import Body
from robotd.settings.schema import Settings
from robotd.settings.steppers import curve

_STEP_S = 0.002
_PATIENCE_S = 3.0


def push_limit(settings: Settings, torque_nm: Callable[[float], float] | None = None) -> float:
    """In N·s at the centre of mass, with no delay, and tyres that never skid.

    `torque_nm` gives one motor's most at a speed in rad/s, in place of the settings' curve.
    """
    model, motor = robot_model(settings), curve(settings)
    most = torque_nm or (lambda speed: motor.torque_nm / math.hypot(1, speed / motor.corner_speed))
    fall = math.radians(settings.balance.fall_angle)
    low, high = 0.0, 2 * model.mass * model.top_speed
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if _caught(model, most, middle, fall) else (low, middle)
    return low


def _caught(
    model: RobotModel, torque_nm: Callable[[float], float], impulse_ns: float, fall: float
) -> bool:
    """Drive flat out after the push, until locked wheels would bring it back upright."""
    body, moment = Body(model), model.body_mass * model.com_height
    inertia = model.body_inertia + moment * model.com_height
    determinant = model.rolling_mass * inertia - moment**2
    rate = impulse_ns * (model.rolling_mass * model.com_height - moment) / determinant
    speed = impulse_ns * (inertia - moment * model.com_height) / determinant - model.radius * rate
    lean = 0.0
    for _ in range(round(_PATIENCE_S / _STEP_S)):
        if speed >= model.top_speed or lean > fall:
            return False
        if lean + rate / body.pole <= 0.0:
            return True
        steady, per_accel = body.force(lean, rate)
        accel = (2 * torque_nm(speed / model.radius) / model.radius - steady) / per_accel
        speed += _STEP_S * accel
        rate += _STEP_S * body.tipping(lean, rate, accel)
        lean += _STEP_S * rate
    return False


def holding_deg(settings: Settings) -> float:
    """The steepest lean that the motors' torque can keep up with."""
    model = robot_model(settings)
    accel = 2 * model.stall_torque / model.radius / model.rolling_mass
    return math.degrees(math.atan(accel / GRAVITY))
