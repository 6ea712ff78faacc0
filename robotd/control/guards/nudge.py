"""Finds a hold that gives: a loose hand, or chocks at the wheels.

Such a robot still rocks as a free one does. But a free robot that keeps leaning must roll that way,
and a held one stays put or backs away. So when in doubt the robot is leaned, a little more each
moment, until both its wheels and its IMU say that it rolls.
"""

import math

from robotd.control.guards.doubt import Doubt, carpet_deg
from robotd.control.law.cascade import Cascade
from robotd.control.model import GRAVITY, RobotModel
from robotd.estimation.base import Estimator

_SMOOTH_S = 0.15
_JOLT = 0.1  # m/s, gained at once
_FIRST_DEG, _GROWTH_S, _SHORTEST_S, _LONGEST_S = 0.5, 0.45, 0.9, 2.3
_MOST_DEG = (5.0, 10.0)
_ROLLING, _DRIFT = 0.02, 0.02  # m/s, and more for each second of the IMU's drift
_DUE_SHARE, _OVERDUE = 0.25, 0.12  # of the speed that its lean should have given, and m/s of it
_AWAY = 0.14  # m/s: no hold lets it roll so fast, unless it thrashes
_CERTAIN = 0.08  # m/s more, at which the IMU's word alone will do


class Nudge:
    """`check` it about 20 times a second, and add `lean_deg` to the lean that the law aims at."""

    def __init__(self, model: RobotModel, imu_height_m: float, cascade: Cascade) -> None:
        self.doubt = Doubt(model, cascade)
        self._stuck_deg = 2 * carpet_deg(model)
        self._most_deg = min(_MOST_DEG[0] + self._stuck_deg, _MOST_DEG[1])
        self._accel_per_deg = 1 / math.degrees(model.lean_per_accel)
        # The IMU swings about the point whose speed is the robot's momentum.
        self._swing = math.radians(imu_height_m - model.coupling / model.rolling_mass)
        self.reset(cascade)

    def reset(self, cascade: Cascade) -> None:
        self.doubt.reset(cascade)
        self.lean_deg = self._leaned_s = self._owed = self._due = self._mended_deg = 0.0
        self._speed = self._reckoned = self._felt = 0.0  # the odometry's; the IMU's, raw and smooth
        self._spoiled = False  # a knock cut the last nudge short

    @property
    def sure(self) -> bool:
        """That no such hold misleads it just now."""
        return not self.lean_deg and self.doubt.none

    def check(self, estimate: Estimator, cascade: Cascade, forward: float, dt: float) -> bool:
        """True if it is held. `forward` is the mean `forward_accel` over `dt`."""
        speed, doubt = cascade.odometry.ground_speed, self.doubt
        self._speed += (speed - self._speed) * dt / (_SMOOTH_S + dt)
        jolted = abs(speed - self._speed) > _JOLT + 2 * doubt.restless
        if self._leaned_s:
            knocked = jolted and not (self._spoiled or doubt.labours)
            if not (knocked or cascade.speed_loop.wanted_speed):
                self._feel(estimate, forward, dt)
                return self._lean(estimate.pitch_deg, cascade.speed_loop.active, dt)
            self.lean_deg, self._leaned_s, self._spoiled = 0.0, 0.0, knocked
        if self.lean_deg:
            self._owed -= abs(self.lean_deg) * dt
            self.lean_deg *= self._owed > 0.0
        if jolted:
            doubt.pushed()
        if way := doubt.way(estimate, cascade, self._speed, forward, dt):
            self.lean_deg, self._leaned_s, self._owed, self._due = way * _FIRST_DEG, dt, 0.0, 0.0
            self._reckoned = speed - doubt.usual_speed + self._swing * estimate.rate_dps
            self._felt, self._mended_deg = self._speed - doubt.usual_speed, estimate.mended_deg
        return False

    def _feel(self, estimate: Estimator, forward: float, dt: float) -> None:
        """The estimator corrects its pitch from the wheels' speed, which a hold makes wrong."""
        mended = math.radians(estimate.mended_deg - self._mended_deg)
        self._reckoned += (forward - GRAVITY * mended) * dt
        felt = self._reckoned - self._swing * estimate.rate_dps
        self._felt += (felt - self._felt) * dt / (_SMOOTH_S + dt)

    def _lean(self, pitch_deg: float, speed_loop: bool, dt: float) -> bool:
        doubt, way, size_deg = self.doubt, math.copysign(1.0, self.lean_deg), abs(self.lean_deg)
        self._leaned_s += dt
        self._owed += size_deg * dt
        past_deg = way * (pitch_deg - doubt.usual_deg) - self._stuck_deg
        self._due = max(0.0, self._due + past_deg * self._accel_per_deg * dt)
        felt, counted = way * self._felt, way * (self._speed - doubt.usual_speed)
        rolled = max(min(felt, counted), felt - _CERTAIN)
        least = _ROLLING + _DRIFT * self._leaned_s + 2 * doubt.restless
        # A push the other way leaves a free robot short of the speed that is due.
        away = counted > _AWAY + 2 * doubt.restless * doubt.labours and felt > _AWAY / 3
        if rolled < least + _DUE_SHARE * self._due and not away:
            self.lean_deg = way * min(size_deg * (1.0 + dt / _GROWTH_S), self._most_deg)
            overdue = self._due > _OVERDUE + 2 * least and counted < least
            return self._leaned_s > (_SHORTEST_S if overdue else _LONGEST_S)
        doubt.settled()
        self._leaned_s, self._spoiled = 0.0, False
        # With no speed loop to stop it again, it leans back for as long.
        self.lean_deg = 0.0 if speed_loop else -self.lean_deg
        return False
