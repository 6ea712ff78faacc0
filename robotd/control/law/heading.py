"""Heading hold and turning, from the gyro."""

import math

from robotd.control.model import RobotModel
from robotd.settings.schema import Settings

_LEASH_DEG = 20.0  # twisted further than this, it takes the new heading
_MAX_STEER = 0.35
_TURN_ACCEL_DPS2 = 480.0


class HeadingLoop:
    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self._effort_per_dps = math.radians(model.track / 2) / model.top_speed
        self.configure(settings)
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._kp, self._kd = settings.heading.kp, settings.heading.kd
        self.max_turn = min(settings.drive.max_turn_dps, 0.25 / self._effort_per_dps)

    def reset(self) -> None:
        self.wanted_dps = self._error_deg = 0.0

    def steer(self, asked_dps: float, yaw_rate_dps: float, room: float, dt: float) -> float:
        """Effort to add on the right and take off the left, within the `room` balance leaves."""
        wanted = self.wanted_dps
        if asked_dps or wanted:
            goal = max(-self.max_turn, min(self.max_turn, asked_dps))
            change = _TURN_ACCEL_DPS2 * dt
            self.wanted_dps = wanted = max(wanted - change, min(wanted + change, goal))
        slip = wanted - yaw_rate_dps
        error = self._error_deg + slip * dt
        if -_LEASH_DEG < error < _LEASH_DEG:
            self._error_deg = error
        steer = self._kp * error + self._kd * slip + self._effort_per_dps * wanted
        if room > _MAX_STEER:
            room = _MAX_STEER
        return room if steer > room else -room if steer < -room else steer
