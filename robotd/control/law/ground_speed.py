"""The speed over the ground of a robot without encoders, as its IMU feels it."""

import math

from robotd.control.law.shaping import Shaper
from robotd.control.law.speed_filter import SpeedFilter
from robotd.control.model import GRAVITY, RobotModel
from robotd.estimation.base import Estimator
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

_RAD = math.pi / 180
_PERIOD_S = 0.19  # five corrections a second, whatever the jitter
_MISSED_PER_DPS = 0.0005  # m/s
_CLIMB_S, _USUAL_UP_S, _LIFTED_M, _ALOFT_S = 0.4, 2.0, 0.02, 1.5
_GRIPPED_SHARE = 0.1  # of top speed: a sudden disagreement this large, at rest, is a hand
_KNOCKED_S = 1.5
_ARRIVING_S = 2.5  # after a drive, hindsight still mends the distance; at rest it would only fidget
# Gears that hammer shake the IMU too quickly for its readings to be summed.
_HAMMERING, _MOST_ALIASED = 3.0, 0.3  # RMS m/s², and the m/s that it may then miss
_URGE_SHOWS = (0.44, 0.76)  # on a driver that brakes, and on one that coasts
_MAKING_UP_S = 0.3
_SWUNG_SPEED, _SWUNG_SHARE = 0.15, 0.05  # m/s, and of the angle: what a swing leaves unknown
_SWUNG_S = 1.0  # the IMU goes on rising and sinking for this long, with the tyres on the floor
_LEAN_IS_LOAD = 0.4  # of an unexplained lean; the rest may be the balance point


class GroundSpeed:
    """Call `slip` on every tick, and `review` about 20 times a second."""

    def __init__(self, settings: Settings, model: RobotModel, lag_s: float) -> None:
        self._coasts = coasts = drive_of(settings.motors).coasts
        friction = Shaper(settings, model).friction
        self._filter = SpeedFilter(model.top_speed, lag_s, coasts, friction)
        self._urge_shows = _URGE_SHOWS[coasts]
        # The IMU swings about the point whose speed is the robot's momentum.
        self._swing = (settings.robot.imu_height_m - model.coupling / model.rolling_mass) * _RAD
        moment = model.body_mass * model.com_height * GRAVITY
        self._load_per_deg = moment * _RAD / (2 * model.stall_torque) * model.top_speed
        self._late_s = 1.5 / settings.loop.rate_hz
        self._gripped = _GRIPPED_SHARE * model.top_speed
        self.reset()

    def reset(self) -> None:
        self.started = False
        self._knocked_s = self._arriving_s = self._swung_s = 0.0
        self._believed = True
        self._missed_m = 0.0
        self._rise = self._usual_up = self._climb = self._height_m = self._aloft_s = 0.0
        self._imu_speed = self._error = self._first_deg = self._mended_deg = self._bias = 0.0
        self._felt_m = self._modelled_m = self._turned_deg = self._rattle = self._since_s = 0.0

    def start(self, estimate: Estimator, speed: float) -> None:
        self.reset()
        self._filter.reset()
        self.started = True
        self._imu_speed = speed + self._swing * estimate.rate_dps
        self._first_deg, self._mended_deg = estimate.pitch_deg, estimate.mended_deg
        self._bias, self._usual_up = estimate.bias[1], max(-0.5, min(0.5, estimate.up_accel))

    def start_swung(self, estimate: Estimator, speed: float, swung_deg: float) -> None:
        """`start`, in the middle of a swing up from a prop."""
        self.start(estimate, speed)
        self._filter.doubt(_SWUNG_SPEED, _SWUNG_SHARE * GRAVITY * _RAD * swung_deg)
        self._usual_up, self._swung_s = 0.0, _SWUNG_S

    def slip(self, estimate: Estimator, modelled: float, dt: float) -> float:
        """How much faster the robot goes than the motor model says, in m/s."""
        gained = (estimate.forward_accel + self._error) * dt
        if dt > self._late_s:
            self._filter.doubt(gained, GRAVITY * _RAD * estimate.rate_dps * dt)
        self._imu_speed = felt = self._imu_speed + gained
        felt -= self._swing * estimate.rate_dps
        self._felt_m += felt * dt
        self._modelled_m += modelled * dt
        self._rise += estimate.up_accel * dt
        return felt - modelled if self._believed else 0.0

    def make_up(self, dt: float) -> float:
        """Part of the distance that hindsight has added, so that the robot does not lurch."""
        part_m = self._missed_m * dt / (_MAKING_UP_S + dt)
        self._missed_m -= part_m
        return part_m

    def knocked(self, dps: float) -> None:
        """The pitch rate leapt by this much."""
        self._knocked_s = _KNOCKED_S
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
        turned_deg: float,
        held: bool,
        stalled: bool,
        driven: bool,
        dt: float,
    ) -> None:
        """Since the last review it has `turned_deg`, and its lean at rest has `leaned_deg`."""
        # The estimator corrects its pitch from this very speed, so its corrections are undone.
        speeds, mended_deg, bias = self._filter, estimate.mended_deg, estimate.bias[1]
        speeds.shift(
            GRAVITY * _RAD * (self._mended_deg - mended_deg),
            GRAVITY * (bias - self._bias),
            _LEAN_IS_LOAD * self._load_per_deg * leaned_deg,
        )
        self._mended_deg, self._bias = mended_deg, bias
        self._turned_deg += turned_deg
        self._rattle += estimate.forward_accel**2 * dt
        self._since_s = span = self._since_s + dt
        if span > _PERIOD_S:
            felt = self._felt_m / span
            speeds.doubt(_MOST_ALIASED * min(1.0, self._rattle / span / _HAMMERING**2) ** 2)
            speeds.predict(felt, self._turned_deg * _RAD / span, span)
            if held:
                self._imu_speed += speeds.at_rest(felt, span)
            elif not stalled:
                self._imu_speed += self._compare(felt, self._modelled_m / span, driven, span)
            self._felt_m = self._modelled_m = self._turned_deg = self._rattle = self._since_s = 0.0
        # Steady vertical acceleration is the sensor's offset, and a lean turns it forward.
        offset = self._usual_up * (estimate.pitch_deg - self._first_deg) * _RAD
        self._error = speeds.accel_error - offset
        self._watch_height(dt)
        self._knocked_s -= dt
        self._arriving_s = _ARRIVING_S if driven else self._arriving_s - dt
        self._believed = self._aloft_s <= 0.0

    def _compare(self, felt: float, modelled: float, driven: bool, dt: float) -> float:
        correction = self._filter.compare(felt, modelled, dt)
        if self._arriving_s > 0.0:
            self._missed_m += self._filter.missed_m
        resting = abs(felt) < self._gripped and not driven and self._knocked_s <= 0.0
        if resting and not self._coasts and abs(self._filter.outlier) > self._gripped:
            self._aloft_s = _ALOFT_S
        return correction

    def _watch_height(self, dt: float) -> None:
        """Off the floor the IMU says nothing of the wheels, whose racing the guards must see."""
        rise, self._rise = self._rise - self._usual_up * dt, 0.0
        if self._swung_s > 0.0:
            self._swung_s -= dt
            self._usual_up += rise / (_CLIMB_S + dt)
            return
        self._usual_up += rise / (_USUAL_UP_S + dt)
        kept = _CLIMB_S / (_CLIMB_S + dt)
        self._climb = kept * (self._climb + rise)
        self._height_m = kept * (self._height_m + self._climb * dt)
        self._aloft_s = _ALOFT_S if self._height_m > _LIFTED_M else self._aloft_s - dt
