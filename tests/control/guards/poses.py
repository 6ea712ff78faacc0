"""Estimates and samples made up for the guards, with no simulator behind them."""

import math
from types import SimpleNamespace

from robotd.control.model import GRAVITY

DT = 0.01


def pose(pitch=0.0, rate=0.0, *, roll=0.0, yaw=0.0, forward=0.0, up=0.0):
    return SimpleNamespace(
        pitch_deg=pitch,
        rate_dps=rate,
        yaw_rate_dps=yaw,
        upright=math.cos(math.radians(pitch)) * math.cos(math.radians(roll)),
        forward_accel=forward,
        up_accel=up,
    )


def gravity(pitch=0.0, size_g=1.0):
    angle, size = math.radians(pitch), size_g * GRAVITY
    return [-size * math.sin(angle), 0.0, size * math.cos(angle)]


def seconds_until(step, most_s, dt=DT):
    """When `step(time_s)` first gives something true, or None."""
    return next((n * dt for n in range(1, round(most_s / dt) + 1) if step(n * dt)), None)


def setting_down(time_s):
    """The upward acceleration of a robot that is lowered, and meets the floor at 0.4 s."""
    return -0.6 if 0.1 < time_s < 0.4 else 3.0 if 0.4 <= time_s < 0.44 else 0.0


def walking(time_s):
    step = 1.8 * time_s % 1.0
    return 1.9 * math.sin(math.tau * step) + (2.5 if step < 0.09 else 0.0)
