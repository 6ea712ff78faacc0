"""Whether the IMU can be believed: every axis alive, gravity near 1 g, both sensors agreeing."""

import math

from robotd.control.guards.stuck_axes import StuckAxes
from robotd.control.model import GRAVITY
from robotd.control.signals import Fault, ImuSample
from robotd.estimation.base import Estimator
from robotd.estimation.stillness import GRAVITY_RANGE_G, OFFSET_GRAVITY_RANGE_G
from robotd.parts.imu import mode_of
from robotd.settings.schema import Settings

_SMOOTHING_S = 0.15
_LASTING_S = 0.6  # no push, bump or jerk of the hand lasts so long
_AGREED_DEG = 12.0  # to start
_DISAGREED_DEG = 25.0  # while balancing: 0.47 g of acceleration, which no such robot keeps up
_RESTING = 0.1 * GRAVITY  # the most that a resting accelerometer strays from its mean
_DIRECTIONS = ("forward", "along the axle", "up")
_REPLACE = "Switch the power off and on. If that does not cure it, replace the IMU."


class ImuCheck:
    def __init__(self, settings: Settings) -> None:
        self.axes = StuckAxes(mode_of(settings.imu).gyro_range_dps)
        self.agrees = False  # with the motors off: gravity is where the estimate says it is
        self.warning = ""
        forward, up = settings.imu.forward[1].upper(), settings.imu.up[1].upper()
        self._letters = (forward, "XYZ".replace(forward, "").replace(up, ""), up)
        self._force = (0.0, 0.0, 0.0)
        self._forward, self._up = 0.0, GRAVITY
        self._rested_s = self._odd_s = 0.0

    def idle(self, sample: ImuSample, estimate: Estimator, dt: float) -> Fault | None:
        """Take every sample while the motors are off."""
        self.axes.listen(sample, dt)
        share = dt / (_SMOOTHING_S + dt)
        x, y, z = self._force
        self._force = x, y, z = (
            x + (sample[0] - x) * share,
            y + (sample[1] - y) * share,
            z + (sample[2] - z) * share,
        )
        self._forward, self._up, self._odd_s = 0.0, GRAVITY, 0.0
        size_g = math.hypot(x, y, z) / GRAVITY
        apart_deg = math.remainder(math.degrees(math.atan2(-x, z)) - estimate.pitch_deg, 360.0)
        self.agrees = _within(size_g, OFFSET_GRAVITY_RANGE_G) and abs(apart_deg) < _AGREED_DEG
        resting = math.dist(sample[:3], self._force) < _RESTING
        self._rested_s = self._rested_s + dt if resting else 0.0
        if self.axes.stuck is not None:
            return self.stuck(self.axes.stuck, sample)
        if self._rested_s < _LASTING_S:
            return None
        if not _within(size_g, OFFSET_GRAVITY_RANGE_G):
            axes = ", ".join(
                f"{letter} {abs(force) / GRAVITY:.1f}"
                for letter, force in sorted(zip(self._letters, self._force, strict=True))
            )
            return _not_gravity(f"{size_g:.1f} g at rest ({axes})")
        if not self.warning and not _within(size_g, GRAVITY_RANGE_G):
            self.warning = (
                f"the accelerometer reads {size_g:.1f} g at rest, not 1 g. Many cheap chips do. "
                "Stop robotd and run `robotd calibrate --accel`, which corrects it."
            )
        return None

    def running(self, forward: float, up: float, dt: float) -> Fault | None:
        """With the motors on: take the estimate's mean `forward_accel` and `up_accel` over `dt`."""
        share = dt / (_SMOOTHING_S + dt)
        self._forward = forward = self._forward + (forward - self._forward) * share
        self._up = up = self._up + (up + GRAVITY - self._up) * share
        size_g = math.hypot(forward, up) / GRAVITY
        apart_deg = abs(math.degrees(math.atan2(forward, up)))
        if apart_deg < _DISAGREED_DEG and _within(size_g, OFFSET_GRAVITY_RANGE_G):
            self._odd_s = 0.0
            return None
        self._odd_s += dt
        if self._odd_s < _LASTING_S:
            return None
        if not _within(size_g, OFFSET_GRAVITY_RANGE_G):
            return _not_gravity(f"{size_g:.1f} g along its {self._letters[2]} axis")
        return Fault(
            "imu_disagrees",
            f"the gyro's {self._letters[1]} axis and the accelerometer disagreed about the pitch "
            f"by {apart_deg:.0f}°. Check that the IMU is fixed firmly. If it is, replace it.",
        )

    def stuck(self, axis: int, sample: ImuSample) -> Fault:
        gyro, index = divmod(axis, 3)
        value = abs(sample[axis])
        seen = f"{math.degrees(value):.1f} °/s" if gyro else f"{value / GRAVITY:.2f} g"
        return Fault(
            "imu_axis_stuck",
            f"the {'gyro' if gyro else 'accelerometer'}'s {self._letters[index]} axis, which "
            f"points {_DIRECTIONS[index]}, is stuck at {seen}. {_REPLACE}",
        )


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _not_gravity(seen: str) -> Fault:
    return Fault("imu_gravity", f"the accelerometer reads {seen}, where 1 g is due. {_REPLACE}")
