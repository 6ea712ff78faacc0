"""The gains, by placing the loop's poles, and the loop that they give."""

import math

import numpy as np

from robotd.analysis.tuning.design import rounded
from robotd.analysis.tuning.plant import Complex, Plant, Real, total_delay_s
from robotd.control.model import RobotModel, robot_model
from robotd.control.steppers.body import FULL_ACCEL, Body
from robotd.control.steppers.wheels import GIVE
from robotd.settings.schema import Settings

_FIRMNESS = 2.0  # the angle loop's pole, over the rate at which the robot topples
_MOST_LATENESS = 0.12  # that pole times the loop's delay
_DAMPING = 0.9
_SPEED_POLES = (0.15, 0.12)  # over the angle loop's
_LEARN_S = 2.5
_HEADING_POLE = 5.0  # rad/s
_RINGING = 0.05  # the damping ratio of a rotor that swings about its step


def gains(settings: Settings) -> dict[str, float]:
    model = robot_model(settings)
    body = Body(model)
    pole = min(_FIRMNESS * body.pole, _MOST_LATENESS / total_delay_s(settings))
    wanted = np.polymul([1, 2 * _DAMPING * pole, pole**2], np.poly(-pole * np.array(_SPEED_POLES)))
    _, third, second, first, constant = (1 - GIVE) * wanted
    stiffness = second + body.pole**2
    per_degree = math.radians(1) / (body.kick * FULL_ACCEL)
    lean_deg = math.degrees(model.lean_per_accel) / stiffness
    found = {
        "balance.kp": stiffness * per_degree,
        "balance.ki": 0.0,
        "balance.kd": third * per_degree,
        "speed.kp": first * lean_deg,
        "speed.ki": constant * lean_deg,
        "speed.learn_s": _LEARN_S,
    }
    if settings.heading.kp or settings.heading.kd:  # else the owner steers by the steps alone
        steer_per_dps = math.radians(model.track / 2) / model.top_speed
        found |= {"heading.kp": _HEADING_POLE * steer_per_dps, "heading.kd": 0.0}
    return {key: rounded(value) for key, value in found.items()}


def plant(model: RobotModel) -> Plant:
    """As a law meets it: the wheels approach the speed that an effort asks for."""
    body, pace = Body(model), FULL_ACCEL / model.top_speed
    # Rows over the pitch, its rate, the axle's speed and the effort.
    asked = np.array([0.0, pace * model.radius, -pace, FULL_ACCEL])
    tipping = (np.array([body.pole**2, 0.0, 0.0, 0.0]) - body.kick * asked) / (1 - GIVE)
    rolling = asked + (model.radius - GIVE / body.kick) * tipping
    rows = np.array([[0.0, 1.0, 0.0, 0.0], tipping, rolling])
    push = body.kick / model.mass / (1 - GIVE) * np.array([0, 1, model.radius - GIVE / body.kick])
    return Plant(rows[:, :3], rows[:, 3], push, model.radius)


def loop_gain(stated: Settings, actual: Settings, omega: Real) -> Complex:
    """Cut at the wheels' acceleration. The motors are springs, on which the robot can ring."""
    s, model, built = 1j * omega, robot_model(stated), robot_model(actual)
    body, balance, speed = Body(built), stated.balance, stated.speed
    spring = built.stall_torque * actual.motors.stepper.steps_per_rev / 2 / built.radius**2
    ringing = s / math.sqrt(spring / body.light_mass)
    rate = -body.kick * s**2 / (s**2 - body.pole**2) * np.exp(-s * total_delay_s(stated))
    rate /= 1 + 2 * _RINGING * ringing + ringing**2
    moving = 1 + (model.coupling / model.rolling_mass + model.radius) * rate
    lean_deg = (speed.kp + speed.ki / s) * moving
    rate_dps = math.degrees(1) * rate
    effort = balance.kp * (rate_dps / s + lean_deg) + balance.kd * rate_dps
    return np.asarray(GIVE / Body(model).kick * rate - FULL_ACCEL * effort / s, dtype=complex)
