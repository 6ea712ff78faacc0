"""Feels a hand that holds the robot where it stands anyway, and so neither leans nor strains it.

A hand soaks up the robot's rocking. Then its acceleration runs against its pitch rate, whereas a
free robot's is a quarter of a cycle away from it, wherever the IMU sits. A carpet soaks up rocking
too, but at the wheels, which gives the other sign.
"""

import math

from robotd.control.model import RobotModel

_ROCKING_S = 0.15  # slower changes are left out
_RECENT_S, _EARLIER_S, _USUAL_S = 0.25, 1.5, 10.0
_LEARNING_S = 2.0
_MOST_USUAL_S = 0.12  # an IMU whose two sensors are late by different times gives up to this
_FAINT, _CHANCE = 0.01, 0.1
_EVIDENCE_S = 1.1


class Touch:
    """It is only a hint, since friction and a springy frame can do the same."""

    def __init__(self, model: RobotModel) -> None:
        self._deg_per_accel = math.degrees(model.lean_per_accel)
        self.reset()

    def reset(self) -> None:
        self._rate_dps = self._forward = self._watched_s = self._evidence_s = 0.0
        self._earlier = self._usual = (0.0, 0.0)  # how much is soaked up, and how much it rocks
        self._more = self._size = 0.0

    def felt(self, rate_dps: float, forward: float, dt: float) -> bool:
        """Takes the means of the pitch rate and of `forward_accel` over `dt`."""
        share = dt / (_ROCKING_S + dt)
        self._rate_dps += (rate_dps - self._rate_dps) * share
        self._forward += (forward - self._forward) * share
        rate = rate_dps - self._rate_dps
        soaked, rocked = self._deg_per_accel * (self._forward - forward) * rate, rate * rate
        self._earlier = _toward(self._earlier, (soaked, rocked), dt / (_EARLIER_S + dt))
        self._usual = _toward(self._usual, self._earlier, dt / (_USUAL_S + dt))
        self._watched_s += dt
        if self._watched_s < _LEARNING_S:
            return False
        usual_s = min(max(self._usual[0] / (self._usual[1] + 1e-9), 0.0), _MOST_USUAL_S)
        more, share = soaked - usual_s * rocked, dt / (_RECENT_S + dt)
        self._more += (more - self._more) * share
        self._size += (abs(more) - self._size) * share
        gained_s = (self._more / (self._size + _FAINT) - _CHANCE) * dt
        self._evidence_s = min(max(self._evidence_s + gained_s, 0.0), 2 * _EVIDENCE_S)
        return self._evidence_s > _EVIDENCE_S


def _toward(
    now: tuple[float, float], goal: tuple[float, float], share: float
) -> tuple[float, float]:
    return now[0] + (goal[0] - now[0]) * share, now[1] + (goal[1] - now[1]) * share
