"""The balancing loop in the frequency domain. It mirrors robotd.control.

The observer and the estimator know the robot as stated, whichever plant they are put on.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robotd.analysis.estimator_model import linear_estimator
from robotd.analysis.tuning.plant import Complex, Plant, Real
from robotd.analysis.tuning.sensing import respond
from robotd.control.law.odometry import ENCODER_LAG_S, FELT_LAG_S, speed_lag_s
from robotd.control.law.point_finder import LAG_SHARE, SMOOTHING_S, momentum_factors
from robotd.control.model import GRAVITY, robot_model
from robotd.estimation.base import AID_ENCODERS, AID_MODEL
from robotd.settings.schema import Settings

GAIN_KEYS = ("balance.kp", "balance.ki", "balance.kd", "speed.kp", "speed.ki", "speed.learn_s")
_DEG = 180 / math.pi
_ANCHOR = 0.6  # rad/s: below about this, the motor model overrules the accelerometer
_LOWEST = 0.01  # rad/s: below every pole that matters


class Feedback(NamedTuple):
    """What the controller sees, in its own units."""

    pitch_deg: Complex
    rate_dps: Complex
    speed: Complex
    position: Complex


class Closed(NamedTuple):
    """Arrays by gains, plant and frequency."""

    loop_gain: Complex  # cut at the motors, with the observer still fed
    sensitivity: Complex  # effort per effort added to it, which the observer sees too
    stable: NDArray[np.bool_]  # by gains and plant
    pitch_per_torque: Complex  # ° per unit of effort that the controller does not know of
    position_per_tilt: Complex  # m per ° that the balance point is off


class Loop:
    """One stated robot's controller around several plants, for many sets of gains at once."""

    def __init__(
        self, stated: Settings, plants: Sequence[Plant], points: int, extra_delay_s: float = 0.0
    ) -> None:
        self._stated = stated
        self._dt = dt = 1 / stated.loop.rate_hz
        slow = np.geomspace(_LOWEST, 0.3, points // 8, endpoint=False)
        self.omega = omega = np.r_[slow, np.geomspace(0.3, math.pi / dt, points - len(slow))]
        self._back = np.exp(-1j * omega * dt)  # one tick's delay
        self._sum = dt / (1 - self._back)

        self._response = response = respond(stated, plants, omega, extra_delay_s)
        self._estimator = self._estimator_response()
        nothing = np.zeros_like(self._back)
        self._sensed = self.feedback(response.gyro, response.accel, response.wheel, 0.0)
        self._observed = self.feedback(nothing, nothing, nothing, 1.0)
        # With the unstable pole and the integrators divided out of 1 + L, the loop is stable
        # when what is left does not wind around the origin.
        pole = np.array([plant.unstable_pole for plant in plants])[:, None]
        self._unwind = (1j * omega - pole) / (1j * omega + pole)
        self._integrator = 1j * omega / (1j * omega + 1)

    def _estimator_response(self) -> Complex:
        stated = self._stated
        aid = AID_ENCODERS if stated.encoders.enabled else AID_MODEL
        a, b, c, d = linear_estimator(stated.estimator, stated.robot.imu_height_m, self._dt, aid)
        response = c @ np.linalg.inv(np.eye(len(a)) / self._back[:, None, None] - a) @ b + d
        return np.moveaxis(response, 0, -1).astype(complex)

    def feedback(self, gyro: Complex, accel: Complex, wheel: Complex, effort: float) -> Feedback:
        """The estimator's and the odometry's answer to these sensors and this effort."""
        model, dt, back = robot_model(self._stated), self._dt, self._back
        lever = model.coupling / model.rolling_mass
        pitching = lever + model.radius
        follow = _lag(dt / (speed_lag_s(model) + 0.5 * dt), back)
        driven = follow * model.top_speed * back * effort
        counted = wheel * model.radius / self._sum
        encoders = self._stated.encoders.enabled
        # Without encoders, the IMU's own reckoning stands in for them, less its slow drift.
        quick = (1 - _lag(_ANCHOR * dt, back)) ** 2 * (self._stated.estimator.type == "kalman")
        felt = self._sum * (accel + GRAVITY * self._sum * gyro)
        felt = felt - (self._stated.robot.imu_height_m - lever) * gyro
        travel = counted if encoders else quick * felt + (1 - quick) * driven
        per_rate = pitching if encoders else (1 - quick) * follow * pitching
        # The axle's speed aids the estimator a tick later, and itself depends on the rate.
        to_pitch, to_rate = self._estimator
        rate = to_rate[0] * gyro + to_rate[1] * accel + to_rate[2] * back * travel
        rate = rate / (1 - to_rate[2] * back * (per_rate - lever))
        travel = travel + per_rate * rate
        axle = travel - lever * rate
        pitch = to_pitch[0] * gyro + to_pitch[1] * accel + to_pitch[2] * back * axle
        speed = driven + follow * pitching * rate
        lag_s = ENCODER_LAG_S if encoders else FELT_LAG_S
        speed = speed + _lag(dt / (lag_s + 0.5 * dt), back) * (travel - speed)
        return Feedback(pitch * _DEG, rate * _DEG, speed, travel * self._sum)

    def effort(self, gains: Real, seen: Feedback) -> Complex:
        """The cascade's answer. Each row of `gains` holds the values of GAIN_KEYS."""
        kp, ki, kd, speed_kp, speed_ki, learn_s = gains.T[:, :, None, None]
        angle = kp + ki * self._sum
        per_speed, per_rate = momentum_factors(robot_model(self._stated))
        gained = (per_speed * seen.speed + per_rate * seen.rate_dps) / self._sum
        point = (seen.pitch_deg - gained) * self._finder(learn_s)
        lean = speed_kp * seen.speed + speed_ki * seen.position - point
        answer: Complex = angle * (seen.pitch_deg + lean) + kd * seen.rate_dps
        return answer

    def _finder(self, learn_s: Real) -> Complex:
        """The share of an unexplained lean that is taken for the balance point."""
        lag_s = LAG_SHARE * learn_s
        step = self._sum * _lag(self._dt / SMOOTHING_S, self._back)
        return np.asarray((learn_s > 0) * step / (lag_s + step), dtype=complex)

    def close(self, gains: Real) -> Closed:
        sensed = self.effort(gains, self._sensed)
        observed = self.effort(gains, self._observed)
        difference = 1 - sensed - observed
        sensitivity = 1 / difference
        integrators = (gains[:, [1, 4]] > 0).sum(1)[:, None, None]
        rest = difference * self._unwind * self._integrator**integrators
        winding = np.angle(rest[..., 1:] * rest[..., :-1].conj()).sum(-1)
        angle = gains[:, 0, None, None] + gains[:, 1, None, None] * self._sum
        unlearned = 1 - self._finder(gains[:, 5, None, None])
        return Closed(
            sensed / (observed - 1),
            sensitivity,
            np.abs(winding) < math.pi / 2,
            self._response.pitch * _DEG * (1 - observed) * sensitivity,
            self._response.position * angle * unlearned * sensitivity,
        )


def _lag(share: float, back: Complex) -> Complex:
    """A filter that moves `share` of the way to its input on each tick."""
    return np.asarray(share / (1 - (1 - share) * back), dtype=complex)
