"""The default filter: dead reckoning of attitude and velocity, corrected from a known speed."""

from math import atan2, cos, degrees, dist, hypot, sin
from operator import add

from robotd.estimation import error_filter, trust
from robotd.estimation.base import AID_NONE, GRAVITY, Estimator, Sample, Vector
from robotd.settings.sections.estimator import EstimatorSettings

CORRECTION_PERIOD_S = 0.1

_DUE_S = 0.98 * CORRECTION_PERIOD_S  # so that jitter does not add a tick
_DEGREES = degrees(1.0)
_AT_REST = 0.02  # rad/s
_CLIPPING = 4.0  # rad/s, nearly the MPU-6050's narrowest range
_LYING, _STANDING = 0.5, 0.9  # cosines of the tilt
_ABSURD_SPEED = 1000.0  # m/s
_ABSURD_FLAWS = 2.0
_UNSURE_UNREST = 10.0  # (m/s²)², until some has been measured


class KalmanFilter(Estimator):
    """Every sample turns the attitude and adds to the IMU's horizontal velocity.

    A tilt error makes that velocity drift from the known one. Ten times a second, the Kalman
    filter in `error_filter` turns the mean difference into corrections.

    An accelerometer offset moves the apparent vertical away from the axis that the robot turns
    about, so a half turn would change pitch by twice the offset. The filter learns how much yaw
    leaks into the other two rates, and the offset stays a constant shift.
    """

    def __init__(self, settings: EstimatorSettings, imu_height_m: float = 0.0) -> None:
        super().__init__()
        self._height_m = imu_height_m
        self._densities = trust.densities(settings)
        self._flaws = error_filter.NO_FLAWS
        self.start((0.0, 0.0, GRAVITY, 0.0, 0.0, 0.0))

    @property
    def bias(self) -> Vector:
        return self._flaws[0], self._flaws[1], self._flaws[2]

    def start(self, sample: Sample, bias: Vector | None = None) -> None:
        ax, ay, az = sample[:3]
        pitch, roll = atan2(-ax, az) / 2, atan2(ay, hypot(ax, az)) / 2
        at_rest = bias is not None and dist(sample[3:], bias) < _AT_REST
        # The quaternion, the velocity, and since the last correction: the integral of the known
        # less the reckoned velocity, the angle turned about z, and the time.
        self._reckoning = (
            cos(roll) * cos(pitch), sin(roll) * cos(pitch),
            cos(roll) * sin(pitch), sin(roll) * sin(pitch),
            0.0, 0.0,
            0.0, 0.0, 0.0, 0.0,
        )  # fmt: skip
        self._flaws = error_filter.NO_FLAWS if bias is None else (*bias, *self._flaws[3:])
        self._uncertainty = error_filter.initial(
            trust.TILT_AT_REST if at_rest else trust.TILT_IN_MOTION,
            trust.BIAS_UNKNOWN if bias is None else trust.BIAS_CALIBRATED,
            trust.LEAK,
        )
        # The miss that the last correction left, and the mean and variance of its rate of change.
        self._residual = (0.0, 0.0, 0.0, 0.0, 0.0 if at_rest else _UNSURE_UNREST)
        self._has_lain = self._may_have_clipped = False
        self.mended_deg = 0.0
        self.update(sample, 0.0)

    def update(self, sample: Sample, dt: float, speed: float = 0.0, aid: int = AID_NONE) -> float:
        ax, ay, az, gx, gy, gz = sample
        bias_x, bias_y, bias_z, leak_x, leak_y = self._flaws
        w, x, y, z, vx, vy, gap_x, gap_y, turn, elapsed = self._reckoning
        gz -= bias_z
        gx -= bias_x + leak_x * gz
        gy -= bias_y + leak_y * gz

        rate = hypot(gx, gy, gz) + 1e-12
        half_angle = 0.5 * rate * dt
        if not half_angle < 1e6:  # no gyro reads this, and sin() refuses infinity
            half_angle = 0.0
        c, s = cos(half_angle), sin(half_angle) / rate
        i, j, k = s * gx, s * gy, s * gz
        w, x, y, z = (
            w * c - x * i - y * j - z * k,
            x * c + w * i + y * k - z * j,
            y * c + w * j + z * i - x * k,
            z * c + w * k + x * j - y * i,
        )

        # The world's x (e), y (n) and up (u) in the robot's axes.
        x2, y2, z2 = x + x, y + y, z + z
        xx, yy, zz = x * x2, y * y2, z * z2
        xy, xz, yz = x * y2, x * z2, y * z2
        wx, wy, wz = w * x2, w * y2, w * z2
        ex, ey, ez = 1.0 - yy - zz, xy - wz, xz + wy
        nx, ny, nz = xy + wz, 1.0 - xx - zz, yz - wx
        ux, uy, uz = xz - wy, yz + wx, 1.0 - xx - yy

        accel_x, accel_y = ex * ax + ey * ay + ez * az, nx * ax + ny * ay + nz * az
        vx += accel_x * dt
        vy += accel_y * dt
        # The IMU swings about the axle. The axle points along (ey, ny), so forward is (ny, -ey).
        forward, right = self._height_m * gy * uz, self._height_m * gx
        if aid:
            forward += speed
        gap_x += (forward * ny - right * ey - vx) * dt
        gap_y -= (forward * ey + right * ny + vy) * dt
        elapsed += dt
        self._reckoning = (w, x, y, z, vx, vy, gap_x, gap_y, turn + gz * dt, elapsed)

        self.rate_dps = gy * _DEGREES
        self.yaw_rate_dps = (gx * ux + gy * uy + gz * uz) * _DEGREES
        self.upright = uz
        self.forward_accel = accel_x * ny - accel_y * ey
        self.up_accel = ax * ux + ay * uy + az * uz - GRAVITY
        self.pitch_deg = atan2(-ux, uz) * _DEGREES
        if elapsed > _DUE_S and not self._correct(((ex, ey, ez), (nx, ny, nz)), hypot(gx, gy), aid):
            self.start(sample)
        return self.pitch_deg

    def _correct(self, axes: tuple[Vector, Vector], tipping: float, aid: int) -> bool:
        """False if the samples were such that nothing can be made of them."""
        w, x, y, z, vx, vy, gap_x, gap_y, turn, dt = self._reckoning
        miss = miss_x, miss_y = gap_x / dt, gap_y / dt

        # A tilt error gives a steady unexplained acceleration. What varies is real movement.
        left_x, left_y, mean_x, mean_y, variance = self._residual
        change_x, change_y = (miss_x - left_x) / dt - mean_x, (miss_y - left_y) / dt - mean_y
        share = dt / (dt + trust.UNREST_S)
        latest = change_x * change_x + change_y * change_y
        variance += share * (latest - variance)
        unrest = latest if latest > variance else variance

        self._has_lain |= self.upright < _LYING
        self._may_have_clipped |= tipping > _CLIPPING
        if self._has_lain or self._may_have_clipped:
            self._doubt_once_settled(aid, trust.calm(tipping, unrest))

        # A hand that turns the robot also moves it, so the leak is learned only on the wheels.
        noise = trust.noise(self._densities, aid, tipping, turn / dt, unrest)
        self._uncertainty, (dvx, dvy), (tilt_x, tilt_y), found = error_filter.step(
            self._uncertainty, miss, axes, turn if aid else 0.0, noise, dt
        )

        self._flaws = tuple(map(add, self._flaws, found))
        self._residual = (
            miss_x - dvx,
            miss_y - dvy,
            mean_x + share * change_x - GRAVITY * tilt_x,
            mean_y + share * change_y - GRAVITY * tilt_y,
            variance,
        )
        self.mended_deg += (tilt_x * axes[1][1] - tilt_y * axes[0][1]) * _DEGREES
        i, j = -0.5 * tilt_y, 0.5 * tilt_x
        w, x, y, z = w - i * x - j * y, x + i * w + j * z, y + j * w - i * z, z + i * y - j * x
        norm = hypot(w, x, y, z)
        self._reckoning = (
            w / norm, x / norm, y / norm, z / norm, vx + dvx, vy + dvy, 0.0, 0.0, 0.0, 0.0
        )  # fmt: skip
        return hypot(miss_x, miss_y) < _ABSURD_SPEED and hypot(*self._flaws) < _ABSURD_FLAWS

    def _doubt_once_settled(self, aid: int, calm: bool) -> None:
        """A tumble leaves a tilt error. Admit it once the velocity is good enough to show it."""
        stood_up = self._has_lain and self.upright > _STANDING and (calm or aid != AID_NONE)
        if stood_up or (self._may_have_clipped and calm):
            self._has_lain = self._may_have_clipped = False
            self._uncertainty = error_filter.doubt(self._uncertainty, trust.TILT_AFTER_TUMBLE)
