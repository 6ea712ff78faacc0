"""What every pitch filter takes and offers."""

from abc import ABC, abstractmethod

GRAVITY = 9.80665

Vector = tuple[float, float, float]
# ax, ay, az in m/s² and gx, gy, gz in rad/s; x forward, y left, z up.
Sample = tuple[float, float, float, float, float, float]

# Where the speed given to `update` came from.
AID_NONE = 0  # nowhere: lying, carried, or a bare log. The speed is ignored
AID_MODEL = 1  # the motor model
AID_ENCODERS = 2


class Estimator(ABC):
    """A pitch filter.

    Instance attributes are floats, ints, bools and tuples of those, so a copy of `vars()` is a
    complete snapshot from which a replay continues bit for bit.
    """

    def __init__(self) -> None:
        self.pitch_deg = 0.0  # positive leaning forward, within ±180°
        self.rate_dps = 0.0  # about the axle, bias removed
        self.yaw_rate_dps = 0.0  # about the vertical, bias removed; positive turning left
        self.upright = 1.0  # cosine of the whole tilt from vertical, roll included
        self.forward_accel = 0.0  # m/s², horizontal, at the IMU
        self.up_accel = 0.0  # m/s², vertical, less standard gravity
        self.mended_deg = 0.0  # the sum of its corrections to the gyro's pitch

    @property
    @abstractmethod
    def bias(self) -> Vector:
        """The gyro bias in rad/s."""

    @abstractmethod
    def start(self, sample: Sample, bias: Vector | None = None) -> None:
        """Start, or start again, from the measured angle. `bias` is None when it is unknown."""

    @abstractmethod
    def update(self, sample: Sample, dt: float, speed: float = 0.0, aid: int = AID_NONE) -> float:
        """Advance by `dt` seconds and return the pitch in degrees.

        `speed` is the axle's forward speed in m/s, and `aid` says where it came from.
        """


def wrap_deg(angle_deg: float) -> float:
    """The same angle within ±180°."""
    return angle_deg if -180.0 <= angle_deg <= 180.0 else (angle_deg + 180.0) % 360.0 - 180.0
