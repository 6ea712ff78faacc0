"""What the manoeuvres share."""

import math
from abc import ABC, abstractmethod

from robotd.control.law.cascade import Cascade
from robotd.control.model import RobotModel
from robotd.control.rise import toppling_rate
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

Duties = tuple[float, float]
Wheels = tuple[float, float] | None
_BRAKING_S, _STOPPED_SPEED = 0.5, 0.08


class Manoeuvre(ABC):
    """Tyres slip and props drag, so the speed is reckoned from the accelerometer alone."""

    def __init__(self, settings: Settings, model: RobotModel, side: float) -> None:
        self.axle_speed = self.travel_m = 0.0
        self.failure = ""  # once it has ended
        self._side = side  # of the prop: 1 in front, -1 behind
        self._model = model
        self._balance = settings.balance
        self._toppling = toppling_rate(model)
        self._imu_height = settings.robot.imu_height_m
        self._imu_speed = self._elapsed_s = self._steer = 0.0
        self._braking = 0.0  # 1 or -1: the way that it rolled as it began to brake

    def step(
        self, estimate: Estimator, cascade: Cascade, wheels: Wheels, dt: float
    ) -> Duties | None:
        """The left and right duty, or None once it has ended."""
        self._elapsed_s += dt
        self._imu_speed += estimate.forward_accel * dt
        self.axle_speed = self._imu_speed - self._imu_swing(estimate)
        self.travel_m += self.axle_speed * dt
        if not self._braking:
            return self._duties(estimate, cascade, wheels, dt)
        if self._elapsed_s > _BRAKING_S or self._braking * self.axle_speed < _STOPPED_SPEED:
            return None
        return self._drive(0.0, estimate, cascade)

    @abstractmethod
    def _duties(
        self, estimate: Estimator, cascade: Cascade, wheels: Wheels, dt: float
    ) -> Duties | None: ...

    def _begin_braking(self) -> None:
        """The last part of a manoeuvre, since on a smooth floor it would coast for metres."""
        self._braking = math.copysign(1.0, self.axle_speed)
        self._elapsed_s = self._steer = 0.0

    def _imu_swing(self, estimate: Estimator) -> float:
        pitch, rate = math.radians(estimate.pitch_deg), math.radians(estimate.rate_dps)
        return self._imu_height * rate * math.cos(pitch)

    def _rim_speed(self, estimate: Estimator) -> float:
        """The tyres' speed against the body, if they do not slip."""
        return self.axle_speed - self._model.radius * math.radians(estimate.rate_dps)

    def _drive(self, effort: float, estimate: Estimator, cascade: Cascade) -> Duties:
        """`effort` is towards the prop's side."""
        return cascade.shaper.duties(self._side * effort, self._steer, self._rim_speed(estimate))
