"""One try at getting up: run up away from the prop, then drive back under the body to swing it."""

import math

from robotd.control.guards.stance import level
from robotd.control.law.cascade import Cascade
from robotd.control.law.odometry import speed_lag_s
from robotd.control.manoeuvres.base import Duties, Manoeuvre, Wheels
from robotd.control.model import RobotModel
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

NO_TRACTION = (
    "the wheels did not move it. Check that both tyres touch the floor while it rests on its "
    "prop, and that the motors have power."
)
BACKWARDS = "the wheels turned the wrong way. Run `robotd setup`."
TOO_LOW = "it did not swing far enough."
_RAMP_S, _RUN_UP_S, _SWING_S = 0.35, 0.55, 0.7
_RUN_UP_EFFORT = 0.65  # more would spin the tyres
_MOST_RUN_UP = 0.8  # m/s
_GATHERING_S = 0.06  # a swing lasts this much longer than a fall played backwards
_SWING_ACCEL = 12.0  # m/s², by the model. Gears lose some of it, and more would spin the tyres
_TAKE_UP_S = 0.03  # gears that slam through their play jolt the accelerometer
_FASTER = 0.25  # with each further try
_MOVED_SPEED = 0.04  # m/s
_SINKING_DEG = 3.0
_FURTHEST_M = 0.5  # in one try
_PLOUGHING, _RISING_DPS = 0.25, 20.0  # of top speed: still on its prop by then, it will stay there


class GetUp(Manoeuvre):
    MOST_STEER = 0.35  # when one tyre slips, the other turns the robot

    def __init__(self, settings: Settings, model: RobotModel, side: float, tried: int) -> None:
        super().__init__(settings, model, side)
        self._vigour = 1 + _FASTER * tried
        self._swinging = False
        self._highest_deg = math.inf
        self._run_up = 0.0  # m/s

    def give_up(self) -> None:
        if not self.failure:
            self.failure = TOO_LOW
            self._begin_braking()

    def _duties(
        self, estimate: Estimator, cascade: Cascade, wheels: Wheels, dt: float
    ) -> Duties | None:
        if not level(estimate):
            self.failure = "it tipped sideways."
            return None
        lean = self._side * (estimate.pitch_deg - cascade.balance_point_deg)
        if not self._run_up:
            self._run_up = self._vigour * min(self._speed_gained(lean), _MOST_RUN_UP)
            cascade.heading_loop.reset()
        self._steer = cascade.heading_loop.steer(0.0, estimate.yaw_rate_dps, self.MOST_STEER, dt)
        if not self._swinging:
            away = -self._side * self.axle_speed
            if self._elapsed_s < _RUN_UP_S and abs(away) < self._run_up:
                effort = _RUN_UP_EFFORT * self._vigour * min(1.0, self._elapsed_s / _RAMP_S)
                return self._drive(-effort, estimate, cascade)
            if away < _MOVED_SPEED:
                self.failure = BACKWARDS if away < -_MOVED_SPEED else NO_TRACTION
                return None
            self._swinging, self._elapsed_s = True, 0.0
        return self._swing(lean, estimate, cascade)

    def _speed_gained(self, lean_deg: float) -> float:
        """What a swing from that lean adds. After a run-up as fast, it comes upright at rest."""
        seconds = 1.0 / self._toppling + _GATHERING_S
        return math.radians(lean_deg) * seconds / self._model.lean_per_accel

    def _swing(self, lean: float, estimate: Estimator, cascade: Cascade) -> Duties | None:
        rate = self._side * estimate.rate_dps
        if lean + rate / self._toppling <= 0.0:
            return None  # left to itself, it would now just come upright
        self._highest_deg = min(self._highest_deg, lean)
        ploughing = (
            self._side * self.axle_speed > _PLOUGHING * self._model.top_speed
            and rate > -_RISING_DPS
        )
        spent = self._elapsed_s > _SWING_S or abs(self.travel_m) > _FURTHEST_M
        if ploughing or spent or lean > self._highest_deg + _SINKING_DEG:
            self.give_up()
            return self._drive(0.0, estimate, cascade)
        return self._drive(self._swing_effort(estimate), estimate, cascade)

    def _swing_effort(self, estimate: Estimator) -> float:
        accel = _SWING_ACCEL * self._vigour * min(1.0, self._elapsed_s / _TAKE_UP_S)
        aim = self._side * self._rim_speed(estimate) + accel * speed_lag_s(self._model)
        return min(1.0, aim / self._model.top_speed)
