"""How far `kalman` trusts each sensor. docs/estimation.md gives the reasons for the figures."""

from math import radians

from robotd.estimation.base import AID_ENCODERS
from robotd.estimation.error_filter import Noise
from robotd.settings.sections.estimator import EstimatorSettings

# Standard deviations at the start.
TILT_AT_REST = radians(0.3)  # the noise of one sample
TILT_IN_MOTION = radians(10.0)
BIAS_CALIBRATED = radians(0.05)
BIAS_UNKNOWN = radians(3.0)
LEAK = 0.05  # the MPU-6050's accelerometer offset is up to 50 mg
# Standing a robot up turns it 90° on a gyro whose scale is ±3%, and shows the offset of another
# accelerometer axis, up to 80 mg.
TILT_AFTER_TUMBLE = radians(5.0)

UNREST_S = 0.3  # how long a slip, a push or a jerk of the hand lasts
_CALM_RATE = 0.2  # rad/s
_CALM_UNREST = 0.3**2  # (m/s²)²

_VIBRATION = radians(0.05) ** 2  # gyro noise that appears in motion, per √Hz
_PER_RATE = 0.003**2  # and that grows with the rate, from errors of scale and alignment
_WARMING = radians(0.005) ** 2  # bias walk in use, per √s, which a still bench does not show
_LEAK_WALK = 0.0005**2  # per √s: offsets follow temperature
_OFF_CENTRE_M = 0.03  # an IMU this far from the turning axis moves when the axle does not
# The noise of "the speed is zero", m/s/√Hz: at rest, at most, and for each m/s² of unrest.
_RESTING, _CARRIED, _PER_UNREST = 0.005**2, 0.3**2, 0.5**2

# The settings' accelerometer, gyro, bias walk, model and encoder figures: SI, and squared.
Densities = tuple[float, float, float, float, float]


def densities(settings: EstimatorSettings) -> Densities:
    return (
        settings.accel_noise**2,
        radians(settings.gyro_noise_dps) ** 2,
        radians(settings.bias_walk_dps) ** 2,
        settings.model_speed_noise**2,
        settings.encoder_speed_noise**2,
    )


def calm(rate: float, unrest: float) -> bool:
    return rate < _CALM_RATE and unrest < _CALM_UNREST


def noise(base: Densities, aid: int, tipping: float, turning: float, unrest: float) -> Noise:
    """The noises for one correction.

    `tipping` and `turning` are rates in rad/s. `unrest` is the variance of the acceleration that
    the known speed does not explain.
    """
    accel, gyro, bias_walk, model, encoders = base
    gyro += _PER_RATE * tipping * tipping
    if aid or not calm(tipping, unrest):
        gyro += _VIBRATION
        bias_walk += _WARMING
    if not aid:
        return accel, gyro, bias_walk, 0.0, _RESTING + min(_PER_UNREST * unrest, _CARRIED)
    # Slip and pushes leave a lasting step between the two velocities. Taken as process noise,
    # the step goes into the velocity and leaves the tilt alone.
    swing = _OFF_CENTRE_M * turning
    speed = (encoders if aid == AID_ENCODERS else model) + swing * swing
    return accel + unrest * UNREST_S, gyro, bias_walk, _LEAK_WALK, speed
