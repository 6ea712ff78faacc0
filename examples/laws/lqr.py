"""A linear-quadratic regulator, designed at start-up from the robot's figures in the settings.

It needs the `tools` extra. docs/own-law.md says how to run it.
"""

import numpy as np
from scipy.linalg import solve_discrete_are

from robotd.analysis.linear_model import linear_model
from robotd.control.law.base import Law

# How much of each costs as much as full effort: degrees, °/s, m/s and metres.
TOLERATED = np.array([15.0, 1000.0, 1.5, 0.5])
ACCELERATION = 0.5  # m/s²
LEASH_M = 0.5
TURN = 0.002  # effort for each °/s


class Lqr(Law):
    def __init__(self, settings, model):
        super().__init__(settings, model)
        a, b = linear_model(settings).sampled(1 / settings.loop.rate_hz)
        cost = solve_discrete_are(a, b, np.diag(TOLERATED**-2), np.eye(1))
        self.gains = np.linalg.solve(1 + b.T @ cost @ b, b.T @ cost @ a)[0]

    def reset(self):
        self.speed = self.place_m = 0.0

    def step(self, seen, dt):
        # Driving moves the place that it holds, which never gets far away.
        most = ACCELERATION * dt
        self.speed += max(-most, min(most, seen.asked_speed - self.speed))
        ahead_m = max(-LEASH_M, min(LEASH_M, seen.distance_m - self.place_m - self.speed * dt))
        self.place_m = seen.distance_m - ahead_m

        lean = seen.pitch_deg - seen.balance_point_deg
        error = (lean, seen.rate_dps, seen.speed - self.speed, ahead_m)
        effort = self.speed / self.model.top_speed - self.gains @ error
        steer = TURN * (seen.asked_turn_dps - 0.5 * seen.yaw_rate_dps)
        return effort - steer, effort + steer
