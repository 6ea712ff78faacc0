"""The speed over the ground of a robot without encoders, as its IMU feels it."""

import math

from robotd.control.law.speed_filter import SpeedFilter
from robotd.control.model import GRAVITY, RobotModel
from robotd.estimation.base import Estimator
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

_RAD = math.pi / 180
_PERIOD_S = 0.19  # five corrections a second, whatever the jitter
_MISSED_PER_DPS = 0.002  # m/s
_CLIMB_S, _USUAL_UP_S, _LIFTED_M, _ALOFT_S = 0.4, 2.0, 0.02, 1.5
_GRIPPED_SHARE = 0.1  # of top speed: a sudden disagreement this large, at rest, is a hand
_QUICK_S, _SMOOTH_S, _WARY_S = 0.05, 0.2, 1.5
_ALIASED = 0.15  # of each sample: rattle and vibration are too quick to be summed exactly
_URGE_SHOWS = 0.2  # on a driver that brakes, the back-EMF shows rolling anyway
_VIOLENT = 0.002  # (m/s)², in the sum of those samples' squares: gears that hammer are far worse
_LEAN_IS_LOAD = 0.4  # of an unexplained lean; the rest may be the balance point


def felt_lag_s(settings: Settings) -> float:
    """Over times shorter than this, the motor model is the smoother guide, where it is any good."""
    return _QUICK_S if drive_of(settings.motors).coasts else _SMOOTH_S


class GroundSpeed:
    """Call `feel` on every tick, and `review` about 20 times a second."""

    def __init__(self, settings: Settings, model: RobotModel, lag_s: float) -> None:
        self._coasts = coasts = drive_of(settings.motors).coasts
        self._filter = SpeedFilter(model.top_speed, lag_s, coasts)
        self._urge_shows = 1.0 if coasts else _URGE_SHOWS
        # The IMU swings about the point whose speed is the robot's momentum.
        self._swing = (settings.robot.imu_height_m - model.coupling / model.rolling_mass) * _RAD
        moment = model.body_mass * model.com_height * GRAVITY
        self._load_per_deg = moment * _RAD / (2 * model.stall_torque) * model.top_speed
        self._late_s = 1.5 / settings.loop.rate_hz
        self._usual_lag_s = felt_lag_s(settings)
        self._gripped = _GRIPPED_SHARE * model.top_speed
        self.reset()

    def reset(self) -> None:
        self.started = False
        self.lag_s, self._wary_s, self._knocked_s = _QUICK_S, 0.0, 0.0
        self.believed = True
        self._rise = self._usual_up = self._climb = self._height_m = self._aloft_s = 0.0
        self._imu_speed = self._error = self._first_deg = self._mended_deg = self._bias = 0.0
        self._felt_m = self._modelled_m = self._since_s = self._rattle = 0.0

    def start(self, estimate: Estimator, speed: float) -> None:
        self.reset()
        self._filter.reset()
        self.started = True
        self._imu_speed = speed + self._swing * estimate.rate_dps
        self._first_deg, self._mended_deg = estimate.pitch_deg, estimate.mended_deg
        self._bias, self._usual_up = estimate.bias[1], max(-0.5, min(0.5, estimate.up_accel))

    def feel(self, estimate: Estimator, modelled: float, dt: float) -> float:
        """The speed in m/s. `modelled` is the motor model's."""
        # Steady vertical acceleration is the sensor's offset, and a lean turns it forward.
        up = estimate.up_accel
        self._rise += up * dt
        offset = up * (estimate.pitch_deg - self._first_deg) * _RAD
        gained = (estimate.forward_accel - offset + self._error) * dt
        if dt > self._late_s:
            self._filter.doubt(gained, GRAVITY * _RAD * estimate.rate_dps * dt)
        self._rattle += gained * gained
        self._imu_speed = felt = self._imu_speed + gained
        felt -= self._swing * estimate.rate_dps
        self._felt_m += felt * dt
        self._modelled_m += modelled * dt
        return felt

    def knocked(self, dps: float) -> None:
        """The pitch rate leapt by this much."""
        self._wary_s = self._knocked_s = _WARY_S
        self._filter.doubt(_MISSED_PER_DPS * dps)

    def urged(self, speed: float, dt: float) -> None:
        """The motors got this much more than the model was told, to get through their friction.

        If that goes on while the robot seems to stand, it is really rolling.
        """
        self._modelled_m += self._urge_shows * speed * dt

    def review(
        self,
        estimate: Estimator,
        leaned_deg: float,
        held: bool,
        stalled: bool,
        driven: bool,
        dt: float,
    ) -> None:
        """`leaned_deg` is how much the lean at which it keeps still has changed."""
        # The estimator corrects its pitch from this very speed, so its corrections are undone.
        speeds, mended_deg, bias = self._filter, estimate.mended_deg, estimate.bias[1]
        speeds.shift(
            GRAVITY * _RAD * (self._mended_deg - mended_deg),
            GRAVITY * (bias - self._bias),
            _LEAN_IS_LOAD * self._load_per_deg * leaned_deg,
        )
        self._mended_deg, self._bias = mended_deg, bias
        self._since_s = span = self._since_s + dt
        if span > _PERIOD_S:
            felt = self._felt_m / span
            violence = min(self._rattle / _VIOLENT, 4.0) ** 2
            speeds.doubt(_ALIASED * (1.0 + violence) * math.sqrt(self._rattle))
            self._rattle = 0.0
            speeds.predict(felt, estimate.yaw_rate_dps * _RAD, span)
            if held:
                self._imu_speed += speeds.at_rest(felt, span)
            elif not stalled:
                self._imu_speed += self._compare(felt, self._modelled_m / span, driven, span)
            self._felt_m = self._modelled_m = self._since_s = 0.0
        self._error = speeds.accel_error
        self._watch_height(dt)
        self._knocked_s -= dt
        self._wary_s = _WARY_S if held or stalled else self._wary_s - dt
        self.believed = self._aloft_s <= 0.0
        self.lag_s = _QUICK_S if self._wary_s > 0.0 else self._usual_lag_s

    def _compare(self, felt: float, modelled: float, driven: bool, dt: float) -> float:
        correction = self._filter.compare(felt, modelled, dt)
        resting = abs(felt) < self._gripped and not driven and self._knocked_s <= 0.0
        if resting and not self._coasts and abs(self._filter.outlier) > self._gripped:
            self._aloft_s = _ALOFT_S
        return correction

    def _watch_height(self, dt: float) -> None:
        """Off the floor the IMU says nothing of the wheels, whose racing the guards must see."""
        rise, self._rise = self._rise - self._usual_up * dt, 0.0
        self._usual_up += rise / (_USUAL_UP_S + dt)
        kept = _CLIMB_S / (_CLIMB_S + dt)
        self._climb = kept * (self._climb + rise)
        self._height_m = kept * (self._height_m + self._climb * dt)
        self._aloft_s = _ALOFT_S if self._height_m > _LIFTED_M else self._aloft_s - dt
