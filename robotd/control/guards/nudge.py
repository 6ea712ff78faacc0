"""Finds a hold that gives: a loose hand, or chocks at the wheels.

Such a robot still rocks as a free one does. But a free robot that keeps leaning must roll that way,
and a held one stays put or backs away. So when in doubt the robot is leaned, a little more each
moment, until both its wheels and its IMU say that it rolls.
"""

import math

from robotd.control.guards.touch import Touch
from robotd.control.law.cascade import Cascade
from robotd.control.model import GRAVITY, RobotModel
from robotd.estimation.base import Estimator

_USUAL_S, _SMOOTH_S, _FORGET_S = 0.5, 0.15, 1.5
_CARPET = 0.04  # rolling resistance, which keeps a free robot in place at a small lean too
_NEW_LEAN_DEG, _LABOURING, _UNDER_WAY = 2.0, 0.12, 0.08
_FINDING_S, _FOUND_DEG = 2.5, 6.0  # each run begins by finding its balance point
# How long each kind of doubt must last. Without a speed loop nothing shows such a hold at all.
_LEANING_S, _LABOURING_S, _BLIND_S = 1.2, 2.0, 4.5
_TRUSTED_S = 60.0  # and more as the run goes on: after a nudge, a hint is no reason for another
_FIRST_DEG, _GROWTH_S, _LONGEST_S = 0.5, 0.45, 2.3
_MOST_DEG = (5.0, 10.0)
_ROLLING, _DRIFT = 0.02, 0.02  # m/s, and more for each second of the IMU's drift
_DUE_SHARE, _OVERDUE = 0.25, 0.12  # of the speed that its lean should have given, and m/s of it
_CERTAIN = 0.08  # m/s more, at which the IMU's word alone will do


class Nudge:
    """`check` it about 20 times a second, and add `lean_deg` to the lean that the law aims at."""

    def __init__(self, model: RobotModel, imu_height_m: float, cascade: Cascade) -> None:
        moment = model.body_mass * model.com_height
        carpet_deg = math.degrees(_CARPET * model.radius * model.mass / moment)
        self._new_lean_deg = max(_NEW_LEAN_DEG, 1.5 * carpet_deg)
        self._stuck_deg, self._accel_per_deg = (
            2 * carpet_deg,
            1 / math.degrees(model.lean_per_accel),
        )
        self._most_deg = min(_MOST_DEG[0] + self._stuck_deg, _MOST_DEG[1])
        # The IMU swings about the point whose speed is the robot's momentum.
        self._swing = math.radians(imu_height_m - model.coupling / model.rolling_mass)
        self._touch = Touch(model)
        self.reset(cascade)

    def reset(self, cascade: Cascade) -> None:
        self._touch.reset()
        self.lean_deg = self._turned_deg = 0.0
        self._point_deg, self._ran_s, self._trusted_s = cascade.balance_point_deg, 0.0, _FINDING_S
        # The lean and the effort: of late, and when it was last found free.
        self._usual_deg = self._free_deg = self._point_deg
        self._effort = self._free_effort = 0.0
        self._speed = self._usual_speed = self._restless = 0.0  # the odometry's
        self._reckoned = self._felt = 0.0  # the IMU's speed, and the same made smooth
        self._leaned_s = self._owed = self._due = self._mended_deg = 0.0
        self._winds_up = cascade.speed_loop.active
        self._doubt = 0.0 if self._winds_up else 0.5  # it nudges at 1

    @property
    def sure(self) -> bool:
        """That no such hold misleads it just now."""
        return not (self.lean_deg or (self._doubt and self._winds_up))

    def suspect(self) -> None:
        """Something hints at a hold, such as that it was too still until it was shaken."""
        if self._ran_s > self._trusted_s:
            self._doubt = 2.0

    def check(self, estimate: Estimator, cascade: Cascade, forward: float, dt: float) -> bool:
        """True if it is held. `forward` is the mean `forward_accel` over `dt`."""
        self._winds_up = cascade.speed_loop.active
        before_deg, self._turned_deg = self._turned_deg, estimate.pitch_deg - estimate.mended_deg
        settled = self._ran_s > _FINDING_S and not self.lean_deg
        if cascade.speed_loop.wanted_speed:
            self.lean_deg = self._leaned_s = self._doubt = 0.0
        elif settled and self._touch.felt((self._turned_deg - before_deg) / dt, forward, dt):
            self.suspect()
        if self._leaned_s:
            # The estimator corrects its pitch from the wheels' speed, which a hold makes wrong.
            forward -= GRAVITY * math.radians(estimate.mended_deg - self._mended_deg)
        else:
            forward -= self._reckoned / _FORGET_S
        share = dt / (_SMOOTH_S + dt)
        self._reckoned += forward * dt
        self._felt += (self._reckoned - self._swing * estimate.rate_dps - self._felt) * share
        self._speed += (cascade.odometry.ground_speed - self._speed) * share
        if self._leaned_s:
            return self._lean(estimate.pitch_deg, dt)
        self._watch(estimate.pitch_deg, cascade.effort, dt)
        if self._doubt > 1.0:
            ahead = self._usual_deg - self._free_deg if self._winds_up else -self._usual_speed
            self.lean_deg, self._leaned_s = math.copysign(_FIRST_DEG, ahead), dt
            self._mended_deg, self._owed, self._due = estimate.mended_deg, 0.0, 0.0
        return False

    def _watch(self, pitch_deg: float, effort: float, dt: float) -> None:
        """In such a hold a speed loop winds up to a new lean, or makes the motors labour."""
        share = dt / (_USUAL_S + dt)
        off_speed = self._speed - self._usual_speed
        self._usual_deg += (pitch_deg - self._usual_deg) * share
        self._effort += (abs(effort) - self._effort) * share
        self._usual_speed += off_speed * share
        self._restless += (abs(off_speed) - self._restless) * share
        self._ran_s += dt
        if self._ran_s < _FINDING_S and abs(self._usual_deg - self._point_deg) < _FOUND_DEG:
            self._free_deg = self._usual_deg
        if self.lean_deg:
            self._owed -= abs(self.lean_deg) * dt
            self.lean_deg *= self._owed > 0.0
        if not self._winds_up:
            self._doubt += dt / _BLIND_S
        elif abs(self._usual_speed) > _UNDER_WAY + self._restless:
            self._doubt = 0.0
        elif abs(self._usual_deg - self._free_deg) > self._new_lean_deg:
            self._doubt += dt / _LEANING_S
        elif self._effort > _LABOURING + self._free_effort:
            self._doubt += dt / _LABOURING_S
        elif self._doubt:
            self._doubt = max(0.0, self._doubt - dt / _LEANING_S)

    def _lean(self, pitch_deg: float, dt: float) -> bool:
        way, size_deg = math.copysign(1.0, self.lean_deg), abs(self.lean_deg)
        self._leaned_s += dt
        self._owed += size_deg * dt
        past_deg = way * (pitch_deg - self._usual_deg) - self._stuck_deg
        self._due = max(0.0, self._due + past_deg * self._accel_per_deg * dt)
        felt, counted = way * self._felt, way * (self._speed - self._usual_speed)
        rolled = max(min(felt, counted), felt - _CERTAIN)
        least = _ROLLING + _DRIFT * self._leaned_s + 2 * self._restless
        if rolled < least + _DUE_SHARE * self._due:
            self.lean_deg = way * min(size_deg * (1.0 + dt / _GROWTH_S), self._most_deg)
            return self._leaned_s > _LONGEST_S or self._due > _OVERDUE + 2 * least
        self._free_deg, self._free_effort = self._usual_deg, self._effort
        self._trusted_s = 2 * self._ran_s + _TRUSTED_S
        self._leaned_s = self._doubt = 0.0
        # With no speed loop to stop it again, it leans back for as long.
        self.lean_deg = 0.0 if self._winds_up else -self.lean_deg
        return False
