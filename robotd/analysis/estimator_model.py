"""The pitch filters as linear systems, for a model of the closed loop."""

from functools import lru_cache

import numpy as np

from robotd.analysis.linear_kalman import Array, LinearKalman
from robotd.estimation import error_filter, trust
from robotd.estimation.base import AID_NONE, GRAVITY, Vector
from robotd.estimation.kalman import CORRECTION_PERIOD_S
from robotd.settings.sections.estimator import EstimatorSettings

StateSpace = tuple[Array, Array, Array, Array]

_SETTLING_S = 200.0


def linear_estimator(
    settings: EstimatorSettings, imu_height_m: float, dt: float, aid: int
) -> StateSpace:
    """(A, B, C, D) of the settled filter, in the pitch plane and about upright.

    x[k+1] = A x[k] + B u[k] and y[k] = C x[k] + D u[k], where u[k] is this tick's
    (gy rad/s, ax m/s², speed m/s) and y[k] is what `update` then gives: (pitch rad, rate rad/s).
    """
    if settings.type == "complementary":
        gain = dt / (settings.time_constant_s + dt)
        a = np.array([[1 - gain]])
        b = np.array([[(1 - gain) * dt, -gain / GRAVITY, 0.0]])
        return _with_outputs(a, b, np.array([[1.0], [0.0]]))
    if settings.type == "classic":
        return _classic(settings, dt)
    return _kalman(settings, imu_height_m, dt, aid)


def _classic(settings: EstimatorSettings, dt: float) -> StateSpace:
    """The states are pitch and bias. The gain is the same in degrees as in radians."""
    a, b, c = np.array([[1, -dt], [0, 1]]), np.array([[dt, 0, 0], [0, 0, 0]]), np.array([[1.0, 0]])
    q = np.diag([settings.q_angle, settings.q_bias]) * dt
    gain = LinearKalman(a=a, c=c, q=q, r=settings.r_measure).steady_state_gain()
    return _corrected(a, b, c, gain, np.array([[0, -1 / GRAVITY, 0]]))


def _kalman(settings: EstimatorSettings, imu_height_m: float, dt: float, aid: int) -> StateSpace:
    """The states are pitch, bias and the IMU's velocity. Corrections are spread over the ticks."""
    fall = GRAVITY * dt
    a = np.array([[1, -dt, 0], [0, 1, 0], [fall, -fall * dt, 1]])
    b = np.array([[dt, 0, 0], [0, 0, 0], [fall * dt, dt, 0]])
    c = np.array([[0, imu_height_m, 1]])
    share = min(dt / CORRECTION_PERIOD_S, 1.0)
    gain = share * np.array(_settled_gain(settings, dt / share, aid)).reshape(3, 1)
    return _corrected(a, b, c, gain, np.array([[imu_height_m, 0, float(aid != AID_NONE)]]))


@lru_cache(maxsize=32)
def _settled_gain(settings: EstimatorSettings, period_s: float, aid: int) -> Vector:
    """What the real filter adds to pitch, bias and velocity for a miss of 1 m/s, when calm."""
    noise = trust.noise(trust.densities(settings), aid, 0.0, 0.0, 0.0)
    uncertainty = error_filter.initial(trust.TILT_AT_REST, trust.BIAS_CALIBRATED, trust.LEAK)
    level = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))
    for _ in range(round(_SETTLING_S / CORRECTION_PERIOD_S)):
        uncertainty, velocity, tilt, flaws = error_filter.step(
            uncertainty, (1.0, 0.0), level, 0.0, noise, period_s
        )
    return tilt[0], flaws[1], velocity[0]


def _corrected(a: Array, b: Array, c: Array, gain: Array, measurement: Array) -> StateSpace:
    """Predict with a and b, then correct c @ (pitch, bias, ...) towards `measurement` @ inputs."""
    keep = np.eye(len(a)) - gain @ c
    outputs = np.zeros((2, len(a)))
    outputs[0, 0], outputs[1, 1] = 1.0, -1.0
    return _with_outputs(keep @ a, keep @ b + gain @ measurement, outputs)


def _with_outputs(a: Array, b: Array, outputs: Array) -> StateSpace:
    """The outputs are read from the updated state; the rate adds the gyro itself."""
    return a, b, outputs @ a, outputs @ b + np.array([[0.0, 0, 0], [1, 0, 0]])
