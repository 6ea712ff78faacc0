"""Notices wheels that do not carry the robot as their steps say: stalled, skidding or lifted."""

import math

from robotd.control.model import RobotModel
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

_MEMORY_S = 0.4  # over longer, the accelerometer's errors would pile up
_SMOOTHING_S = 0.01
_SLIP = 0.22  # m/s
_DOUBT = 0.3  # of any speed that is worked out from a measurement of the robot


class Grip:
    """Follows the wheels' speeds with the IMU alone. They are as `Wheels` has them."""

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self._imu_height, self._radius = settings.robot.imu_height_m, model.radius
        self._half_track = model.track / 2
        self._above_centre = self._imu_height - model.coupling / model.rolling_mass
        self.reset()

    def reset(self) -> None:
        self.speed = self.turn = self.accel = self._rate = 0.0
        self._imu_speed: float | None = None
        self._slip = self._twist = 0.0

    def slips(self, estimate: Estimator, speed: float, turn: float, dt: float) -> bool:
        """`speed` and `turn` are what the motors were asked for over the last `dt`."""
        rate = math.radians(estimate.rate_dps)
        swing = self._imu_height * estimate.upright * rate
        pitching = swing + self._radius * rate
        if self._imu_speed is None:
            self._imu_speed = speed + pitching
            self._rate = rate
        self._imu_speed += estimate.forward_accel * dt
        swinging, self._rate = self._above_centre * (rate - self._rate) / dt, rate
        self.accel = estimate.forward_accel - swinging
        self.speed = self._imu_speed - pitching
        self.turn = self._half_track * math.radians(estimate.yaw_rate_dps)
        self._imu_speed += (speed - self.speed) * dt / (_MEMORY_S + dt)
        share = dt / (_SMOOTHING_S + dt)
        self._slip += (speed - self.speed - self._slip) * share
        self._twist += (turn - self.turn - self._twist) * share
        allowed = _SLIP + _DOUBT * (abs(swing) + abs(self.turn))
        if abs(self._slip) + abs(self._twist) < allowed:
            return False
        self._slip = self._twist = 0.0
        return True
