"""The signs of a hold that gives. None is proof, so they only say when a nudge is due.

In such a hold a speed loop winds up to a new lean, or makes the motors labour. Without a speed loop
nothing shows it at all, so then time alone is a reason.
"""

import math

from robotd.control.guards.touch import Touch
from robotd.control.law.cascade import Cascade
from robotd.control.model import GRAVITY, RobotModel
from robotd.estimation.base import Estimator

_USUAL_S = 0.5
_CARPET = 0.04  # rolling resistance
_NEW_LEAN_DEG, _LABOURING = 2.0, 0.11
_LEANING_S, _LABOURING_S, _BLIND_S = 1.2, 2.0, 4.5  # how long each kind of doubt must last
_FINDING_S, _FOUND_DEG = 2.5, 6.0  # each run begins by finding its balance point
_SETTLING_S = 2.5  # after a drive or a jolt
_UNDER_WAY, _CALM = 0.08, 0.04  # m/s: its speed, and how far that strays
_SLOPE_DEG, _BORNE = 2.5, 0.5  # a lean, and the least share of its weight that the motors bear
_JOLT_S = 0.22
_JUST_FOUND = 0.2
_TRUSTED_S = 60.0  # after a nudge, a hint is no reason for another; more as the run goes on


def carpet_deg(model: RobotModel) -> float:
    """The lean up to which a carpet keeps even a free robot in place."""
    return math.degrees(_CARPET * model.radius * model.mass / (model.body_mass * model.com_height))


class Doubt:
    def __init__(self, model: RobotModel, cascade: Cascade) -> None:
        moment = model.body_mass * model.com_height * GRAVITY
        self._borne_per_deg = math.radians(_BORNE * moment / (2 * model.stall_torque))
        self._new_lean_deg = max(_NEW_LEAN_DEG, 1.5 * carpet_deg(model))
        self._touch = Touch(model)
        self.reset(cascade)

    def reset(self, cascade: Cascade) -> None:
        self._touch.reset()
        self.usual_deg = self._point_deg = cascade.balance_point_deg
        self.usual_speed = self.restless = self._effort = self._labour = 0.0
        self._free_deg, self._free_labour = self.usual_deg, 0.0  # when it was last found free
        self._ran_s = self._settling_s = self._laboured_s = self._turned_deg = 0.0
        self._trusted_s, self._excused = _FINDING_S, False
        self._blind = not cascade.speed_loop.active
        self._level = 0.5 if self._blind else 0.0  # a nudge is due at 1

    @property
    def none(self) -> bool:
        """With no speed loop, that is so only just after it was found free."""
        return self._level < _JUST_FOUND if self._blind else not self._level

    def hint(self) -> None:
        """Something suggests a hold, such as that it was too still until it was shaken."""
        if self._ran_s > self._trusted_s and not self._excused:
            self._level = 2.0

    @property
    def labours(self) -> bool:
        """For longer than a push takes to show as a jolt."""
        return self._laboured_s > _JOLT_S

    def pushed(self) -> None:
        """That is reason enough for a lean, unless it is only hammering against its hold."""
        if self._ran_s > _FINDING_S and not self.labours:
            self._settling_s = _SETTLING_S

    def settled(self) -> None:
        """It has been found free."""
        self._free_deg, self._free_labour, self._level = self.usual_deg, self._labour, 0.0
        self._laboured_s = 0.0
        self._trusted_s = 2 * self._ran_s + _TRUSTED_S

    def way(
        self, estimate: Estimator, cascade: Cascade, speed: float, forward: float, dt: float
    ) -> float:
        """1 or -1 if it should be nudged that way now, and otherwise 0."""
        self._follow(estimate.pitch_deg, cascade.effort, speed, dt)
        before_deg, self._turned_deg = self._turned_deg, estimate.pitch_deg - estimate.mended_deg
        self._blind = not cascade.speed_loop.active
        if self._blind:
            self._level += dt / _BLIND_S
            return -math.copysign(1.0, self.usual_speed) if self._level > 1.0 else 0.0

        started, lean_deg = self._ran_s > _FINDING_S, self.usual_deg - self._point_deg
        self._settling_s = _SETTLING_S if cascade.speed_loop.wanted_speed else self._settling_s - dt
        # On a slope the motors bear the lean. In a hand they need not, or even work against it.
        borne = abs(lean_deg) > _SLOPE_DEG and self._effort / lean_deg > self._borne_per_deg
        self._excused = borne or self._settling_s > 0.0
        if borne or (not started and abs(lean_deg) < _FOUND_DEG):
            self._free_deg = self.usual_deg
        rate_dps = (self._turned_deg - before_deg) / dt
        if started and not self._excused and self._touch.felt(rate_dps, forward, dt):
            self.hint()

        if self._settling_s > 0.0 or abs(self.usual_speed) > _UNDER_WAY + self.restless:
            self._level = 0.0
        elif abs(self.usual_deg - self._free_deg) > self._new_lean_deg:
            self._level += dt / _LEANING_S
        elif self._laboured_s:
            self._level += dt / _LABOURING_S
        elif self._level:
            self._level = max(0.0, self._level - dt / _LEANING_S)
        due = self._level > 1.0 and (self.labours or self.restless < _CALM)
        return math.copysign(1.0, self.usual_deg - self._free_deg) if due else 0.0

    def _follow(self, pitch_deg: float, effort: float, speed: float, dt: float) -> None:
        share = dt / (_USUAL_S + dt)
        off_effort, off_speed = effort - self._effort, speed - self.usual_speed
        self.usual_deg += (pitch_deg - self.usual_deg) * share
        self._effort += off_effort * share
        self._labour += (abs(off_effort) - self._labour) * share
        self.usual_speed += off_speed * share
        self.restless += (abs(off_speed) - self.restless) * share
        self._ran_s += dt
        labouring = self._labour > _LABOURING + self._free_labour
        self._laboured_s = self._laboured_s + dt if labouring else 0.0
