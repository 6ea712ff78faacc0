"""Going a distance or turning by an angle, steered from the client's side of the socket.

A trip is only a stream of driving commands. Those expire, so it ends if its caller vanishes.
"""

import math
from typing import NamedTuple

PERIOD_S = 0.04
_NEAR_M, _NEAR_DEG = 0.01, 1.0  # arrived
_SLOW = 0.03  # m/s
_RESTS_S = 0.2
_CHAINED_M, _CHAINED_DEG = 0.1, 10.0
_APPROACH = 1.3  # m/s for each metre left
_BRAKING = 0.3  # m/s²
_COASTS_S = 0.3  # the daemon eases into each new speed
_AIM = 3.0  # °/s for each degree left
_LOOKS_AHEAD_M = 0.4
_STUCK_S = 8.0


class Pose(NamedTuple):
    """From where the daemon started: x ahead and y to the left, in metres."""

    x: float
    y: float
    heading: float  # degrees to the left. It counts on past a whole turn


def departure(pose: Pose, last_goal: Pose | None) -> Pose:
    """Where a trip counts from: the last goal if the robot is still there, so no errors add up."""
    if last_goal is None or math.dist(pose[:2], last_goal[:2]) > _CHAINED_M:
        return pose
    return last_goal if abs(pose.heading - last_goal.heading) < _CHAINED_DEG else pose


class Trip:
    """Call `command` every PERIOD_S, until it has `arrived` or is `stuck`."""

    def __init__(self, start: Pose, metres: float, degrees: float) -> None:
        heading = start.heading + degrees
        self._cos, self._sin = math.cos(math.radians(heading)), math.sin(math.radians(heading))
        self.goal = Pose(start.x + metres * self._cos, start.y + metres * self._sin, heading)
        self._moves = bool(metres)
        self._rested_s = self._idle_s = 0.0
        self._closest = math.inf

    @property
    def arrived(self) -> bool:
        return self._rested_s >= _RESTS_S

    @property
    def stuck(self) -> bool:
        """It has come no closer for a long time."""
        return self._idle_s > _STUCK_S

    def command(self, pose: Pose, speed: float) -> tuple[float, float]:
        """The speed in m/s and the turn in °/s to ask for."""
        to_x, to_y = self.goal.x - pose.x, self.goal.y - pose.y
        ahead_m = to_x * self._cos + to_y * self._sin
        aside_m = to_y * self._cos - to_x * self._sin
        left_deg = self.goal.heading - pose.heading
        if not self._moves:
            self._judge(abs(left_deg) / _NEAR_DEG, 0.0)
            return 0.0, _AIM * left_deg
        self._judge(abs(ahead_m) / _NEAR_M, speed)
        # Steer back onto the line, but straighten up towards the end.
        share = max(-1.0, min(1.0, ahead_m / _LOOKS_AHEAD_M))
        left_deg += share * math.degrees(math.atan2(aside_m, _LOOKS_AHEAD_M))
        ahead_m -= _COASTS_S * speed
        size = min(_APPROACH * abs(ahead_m), math.sqrt(2 * _BRAKING * abs(ahead_m)))
        return math.copysign(size, ahead_m), _AIM * left_deg

    def _judge(self, miss: float, speed: float) -> None:
        """`miss` is in units of what counts as near."""
        self._idle_s += PERIOD_S
        if miss < self._closest - 1.0:
            self._closest, self._idle_s = miss, 0.0
        # A robot that rocks is never quite still, so patience widens what counts as there.
        slack = max(1.0, self._idle_s / 2)
        there = miss < slack and abs(speed) < _SLOW * slack
        self._rested_s = self._rested_s + PERIOD_S if there else 0.0
