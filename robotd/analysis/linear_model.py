"""The robot as a linear system, in the units that a control law sees."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from robotd.analysis.tuning.plant import Real, linearise, total_delay_s
from robotd.analysis.tuning.steppers import design as steppers
from robotd.control.model import robot_model
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

# As in a law's Observation, with the pitch counted from the balance point.
STATES = ("pitch_deg", "rate_dps", "speed", "distance_m")


class LinearModel(NamedTuple):
    """x' = a x + b u, where x holds the STATES and u is the effort that both wheels get."""

    a: Real  # 4 by 4
    b: Real  # 4 by 1
    delay_s: float  # from the sensor to the motors, which `a` and `b` leave out

    def sampled(self, dt: float) -> tuple[Real, Real]:
        """`a` and `b` of x[k+1] = a x[k] + b u[k], for an effort that is held for `dt` seconds."""
        both = expm(np.vstack([np.hstack([self.a, self.b]), np.zeros(5)]) * dt)
        return both[:4, :4], both[:4, 4:]


def linear_model(settings: Settings) -> LinearModel:
    """Near upright, with no friction and no play in the gears."""
    model = robot_model(settings)
    plant = (steppers.plant if drive_of(settings.motors).steps else linearise)(model)
    # A law's speed is the whole robot's, which differs from the axle's while the body pitches.
    units = np.diag([math.degrees(1), math.degrees(1), 1.0])
    units[2, 1] = model.coupling / model.rolling_mass
    a, b = np.zeros((4, 4)), np.zeros((4, 1))
    a[:3, :3], b[:3, 0] = units @ plant.a @ np.linalg.inv(units), units @ plant.b
    a[3, 2] = 1.0
    return LinearModel(a, b, total_delay_s(settings))
