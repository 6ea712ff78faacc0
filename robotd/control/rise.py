"""From what lean a robot can get up, and how long a prop must be to keep it there.

The best it can do is to run up backward on its prop, and then drive forward under its weight as
hard as the motors and the tyres allow.
"""

import math
from typing import NamedTuple

from robotd.control.model import GRAVITY, RobotModel, robot_model
from robotd.settings.schema import Settings

GRIP = 0.5  # hobby tyres on a smooth floor; most floors give more
LEAST_DEG = 15  # a prop that leaves less room than this gets in the way of balancing
_MOST_DEG = 40  # a steeper lean saves little prop, and needs a grip that few floors give
_TORQUE_LEFT = 0.35  # after lossy gears, a sagging battery, and figures that are 20% out
_RUN_UP = 0.4  # of top speed
_SPEED_LEFT = 0.3  # of top speed, once upright, with which to stop
_STEP_S = 0.004
_PATIENCE_S = 1.0


class Rise(NamedTuple):
    angle_deg: int  # the steepest lean from which it gets up; 0 if it cannot
    prop_m: float  # from the middle of the body, square to it, at the height of its centre of mass

    def report(self) -> str:
        if not self.angle_deg:
            return "It cannot get up by itself: its motors are too weak or too slow for that."
        return (
            f"It can get up from a lean of {self.angle_deg}°. For that, fit a prop in front and "
            f"behind, level with its centre of mass, reaching {100 * self.prop_m:.0f} cm from its "
            "middle."
        )


def rise(settings: Settings, grip: float = GRIP) -> Rise:
    """It takes about a millisecond, so keep it out of the tick."""
    model = robot_model(settings)
    motors = settings.motors
    duty = settings.balance.max_duty - max(motors.left.deadband, motors.right.deadband)
    can, cannot = LEAST_DEG - 1, _MOST_DEG + 1
    while cannot - can > 1:
        middle = (can + cannot) // 2
        if _gets_up(model, duty, grip, math.radians(middle)):
            can = middle
        else:
            cannot = middle
    return Rise(can, prop_reach_m(settings, can)) if can >= LEAST_DEG else Rise(0, 0.0)


def prop_reach_m(settings: Settings, lean_deg: float) -> float:
    """How far a prop, level with the centre of mass, must reach to meet the floor at that lean."""
    robot, lean = settings.robot, math.radians(lean_deg)
    return (robot.wheel_radius_m + robot.com_height_m * math.cos(lean)) / math.sin(lean)


def toppling_rate(model: RobotModel) -> float:
    """With its wheels free, it falls at about this many °/s for each degree of lean."""
    mass, moment, inertia = _inertias(model)
    return math.sqrt(moment * GRAVITY / (inertia - moment**2 / mass))


def _inertias(model: RobotModel) -> tuple[float, float, float]:
    moment = model.body_mass * model.com_height
    mass = model.mass + 2 * model.wheel_inertia / model.radius**2
    return mass, moment, model.body_inertia + moment * model.com_height


def _gets_up(model: RobotModel, duty: float, grip: float, lean: float) -> bool:
    """Step the equations of motion until its swing would carry it upright."""
    radius, (mass, moment, inertia) = model.radius, _inertias(model)
    toppling = toppling_rate(model)
    speed, rate = -_RUN_UP * duty * model.top_speed, 0.0
    for _ in range(round(_PATIENCE_S / _STEP_S)):
        coupling, sin = moment * math.cos(lean), math.sin(lean)
        determinant = mass * inertia - coupling**2
        # Each acceleration has a part from gravity, and a part for each N·m at the wheels.
        accel = moment * sin * (inertia * rate**2 - coupling * GRAVITY) / determinant
        tipping = moment * sin * (mass * GRAVITY - coupling * rate**2) / determinant
        accel_gain = (inertia / radius + coupling) / determinant
        tipping_gain = -(mass + coupling / radius) / determinant

        rotors = 2 * model.rotor_inertia
        urge = duty - (speed / radius - rate) / model.free_speed
        torque = 2 * _TORQUE_LEFT * model.stall_torque * urge - rotors * (accel / radius - tipping)
        torque /= 1 + rotors * (accel_gain / radius - tipping_gain)
        torque = min(torque, grip * model.mass * GRAVITY * radius)

        speed += _STEP_S * (accel + accel_gain * torque)
        rate += _STEP_S * (tipping + tipping_gain * torque)
        lean += _STEP_S * rate
        if rate >= 0.0:
            return False
        if lean + rate / toppling <= 0.0:
            return speed < (duty - _SPEED_LEFT) * model.top_speed
    return False
