"""The two textbook filters, which see pitch as one gyro axis and the accelerometer's angle."""

from abc import abstractmethod
from math import atan2, cos, degrees, hypot, radians, sin

from robotd.estimation.base import AID_NONE, GRAVITY, Estimator, Sample, Vector, wrap_deg
from robotd.settings.sections.estimator import EstimatorSettings

ROLL_TIME_CONSTANT_S = 0.5
UNKNOWN_ANGLE_VARIANCE = 10.0**2  # °²
UNKNOWN_BIAS_VARIANCE = 5.0**2  # (°/s)²


class PlanarFilter(Estimator):
    """Derives the other outputs from a subclass's pitch. The speed is not used."""

    def __init__(self) -> None:
        super().__init__()
        self._bias_x = self._bias_y_dps = self._bias_z = 0.0
        self._roll = 0.0

    @abstractmethod
    def _fuse(self, measured_deg: float, gyro_dps: float, dt: float) -> float:
        """Return the new pitch."""

    @property
    def bias(self) -> Vector:
        return self._bias_x, radians(self._bias_y_dps), self._bias_z

    def start(self, sample: Sample, bias: Vector | None = None) -> None:
        ax, ay, az = sample[:3]
        self._bias_x, bias_y, self._bias_z = bias or (0.0, 0.0, 0.0)
        self._bias_y_dps = degrees(bias_y)
        self.pitch_deg = degrees(atan2(-ax, az))
        self._roll = atan2(ay, hypot(ax, az))
        self._publish(sample)

    def update(self, sample: Sample, dt: float, speed: float = 0.0, aid: int = AID_NONE) -> float:
        ax, ay, az, _, gy, _ = sample
        reckoned_deg = self.pitch_deg + (degrees(gy) - self._bias_y_dps) * dt
        self.pitch_deg = self._fuse(degrees(atan2(-ax, az)), degrees(gy), dt)
        self.mended_deg += wrap_deg(self.pitch_deg - reckoned_deg)
        self._roll += (atan2(ay, hypot(ax, az)) - self._roll) * dt / (ROLL_TIME_CONSTANT_S + dt)
        self._publish(sample)
        return self.pitch_deg

    def _publish(self, sample: Sample) -> None:
        ax, ay, az, gx, gy, gz = sample
        pitch = radians(self.pitch_deg)
        sin_pitch, cos_pitch, cos_roll = sin(pitch), cos(pitch), cos(self._roll)
        ux, uy, uz = -sin_pitch * cos_roll, sin(self._roll), cos_pitch * cos_roll
        self.rate_dps = degrees(gy) - self._bias_y_dps
        self.yaw_rate_dps = (
            degrees((gx - self._bias_x) * ux + (gz - self._bias_z) * uz) + self.rate_dps * uy
        )
        self.upright = uz
        self.forward_accel = ax * cos_pitch + az * sin_pitch
        self.up_accel = ax * ux + ay * uy + az * uz - GRAVITY


class ComplementaryFilter(PlanarFilter):
    """Follows the gyro, and leans towards the accelerometer's angle. The bias stays as given."""

    def __init__(self, settings: EstimatorSettings) -> None:
        super().__init__()
        self._time_constant_s = settings.time_constant_s

    def _fuse(self, measured_deg: float, gyro_dps: float, dt: float) -> float:
        angle = self.pitch_deg + (gyro_dps - self._bias_y_dps) * dt
        return wrap_deg(angle + wrap_deg(measured_deg - angle) * dt / (self._time_constant_s + dt))


class ClassicFilter(PlanarFilter):
    """The Kalman filter on (angle, gyro bias), in degrees, unrolled to scalars.

    The formulation is K. S. Lauszus's (TKJ Electronics, 2012).
    """

    def __init__(self, settings: EstimatorSettings) -> None:
        super().__init__()
        self._noise = (settings.q_angle, settings.q_bias, settings.r_measure)
        # The variance of the angle, its covariance with the bias, the variance of the bias.
        self.covariance = (UNKNOWN_ANGLE_VARIANCE, 0.0, UNKNOWN_BIAS_VARIANCE)

    def start(self, sample: Sample, bias: Vector | None = None) -> None:
        super().start(sample, bias)
        unknown = (UNKNOWN_ANGLE_VARIANCE, 0.0, UNKNOWN_BIAS_VARIANCE)
        self.covariance = unknown if bias is None else (0.0, 0.0, 0.0)

    def _fuse(self, measured_deg: float, gyro_dps: float, dt: float) -> float:
        q_angle, q_bias, r_measure = self._noise
        p_aa, p_ab, p_bb = self.covariance

        angle = self.pitch_deg + (gyro_dps - self._bias_y_dps) * dt
        p_aa, p_ab, p_bb = (
            p_aa + dt * (dt * p_bb - 2.0 * p_ab + q_angle),
            p_ab - dt * p_bb,
            p_bb + dt * q_bias,
        )

        innovation = wrap_deg(measured_deg - angle)
        k_angle, k_bias = p_aa / (p_aa + r_measure), p_ab / (p_aa + r_measure)
        self._bias_y_dps += k_bias * innovation
        self.covariance = (p_aa - k_angle * p_aa, p_ab - k_angle * p_ab, p_bb - k_bias * p_ab)
        return wrap_deg(angle + k_angle * innovation)
