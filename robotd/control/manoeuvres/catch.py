"""The seconds after a swing, in which the law has yet to show that it has caught the robot."""

import math

from robotd.control.law.base import Observation

_LASTS_S = 3.0
_SMOOTHING_S = 0.15
_CALM_SPEED, _CALM_DEG, _CALM_S = 0.12, 3.0, 0.8
_ON_PROP_DEG, _ON_PROP_S = 1.5, 0.18


class Catch:
    def __init__(self, rest_deg: float) -> None:
        """`rest_deg` is the pitch at which it lay."""
        self.travel_m = self.speed = 0.0
        self.over = False  # it stands, or is being driven
        self._rest_deg = rest_deg
        self._elapsed_s = self._propped_s = self._calm_s = 0.0

    @property
    def propped(self) -> bool:
        """It is back on its prop, which the law would only push along the floor."""
        return self._propped_s > _ON_PROP_S

    def follow(self, seen: Observation, dt: float) -> None:
        self.travel_m = seen.distance_m
        self.speed += (seen.speed - self.speed) * dt / (_SMOOTHING_S + dt)
        self._elapsed_s += dt
        lean_deg = seen.pitch_deg - seen.balance_point_deg
        calm = abs(self.speed) < _CALM_SPEED and abs(lean_deg) < _CALM_DEG
        self._calm_s = self._calm_s + dt if calm else 0.0
        self.over = self._calm_s > _CALM_S or self._elapsed_s > _LASTS_S or bool(seen.asked_speed)
        clear_deg = math.copysign(1.0, self._rest_deg) * (self._rest_deg - seen.pitch_deg)
        self._propped_s = self._propped_s + dt if clear_deg < _ON_PROP_DEG else 0.0
