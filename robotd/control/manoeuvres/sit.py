"""Sitting down: come to a stand, then tip towards the prop, braking the fall with the wheels."""

import math

from robotd.control.law.cascade import Cascade
from robotd.control.manoeuvres.base import Duties, Manoeuvre, Wheels
from robotd.control.model import GRAVITY, RobotModel
from robotd.control.signals import Command
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

_SLOW_SPEED, _UNDRIVEN_SPEED, _STOPPING_S = 0.3, 0.03, 1.5
_LOWERING_S = 3.0
_PACE = 0.08  # at the prop, of the rate at which it would meet it, falling without friction
# Each moment at a lean speeds the wheels up, so it hurries while the prop is still far off.
_HURRY = 3.5
_TIPPED_DEG = 4.0  # it sets off as fast as it would fall from here
_LEAD_DEG = 2.5  # the aim runs no further ahead, or the robot would rush to catch up
_FIRMNESS = 0.5
_LOSSES = 1.25  # in the gears
_MORE_DAMPING = 1.5  # while it sinks too fast
_ON_PROP_DEG = 12.0  # no prop is met sooner
_SINKING_DEG, _RESTED_S = 1.0, 0.25  # sinking less than this, it rests on the prop
_HELD_S, _FLAT_OUT_S = 1.0, 0.4  # it does not sink, or does not stop: it was picked up
_LOWEST_DEG = 60.0


class Sit(Manoeuvre):
    def __init__(self, settings: Settings, model: RobotModel, prop_deg: float) -> None:
        """`prop_deg` is the pitch at which it expects to come to rest."""
        super().__init__(settings, model, math.copysign(1.0, prop_deg))
        self._prop_deg = prop_deg
        weight_nm = model.body_mass * GRAVITY * model.com_height
        self._holding = _LOSSES * weight_nm / (2 * model.stall_torque)
        self._integral = 0.0  # makes up for friction, and for motors weaker than stated
        self._lowest_deg = self._rested_s = self._flat_out_s = 0.0
        self._aim_deg: float | None = None

    def _duties(
        self, estimate: Estimator, cascade: Cascade, wheels: Wheels, dt: float
    ) -> Duties | None:
        side, gains = self._side, self._balance
        lean = side * (estimate.pitch_deg - cascade.balance_point_deg)
        rate = side * estimate.rate_dps
        if lean > _LOWEST_DEG or lean < -gains.fall_angle:
            return None
        if self._aim_deg is None:
            return self._stand(lean, estimate, cascade, wheels, dt)
        left_deg = max(0.0, side * (self._prop_deg - estimate.pitch_deg))
        wanted = _PACE * self._toppling * (abs(self._prop_deg) + _HURRY * left_deg)
        wanted = min(wanted, self._toppling * (max(self._aim_deg, 0.0) + _TIPPED_DEG))
        self._aim_deg = min(self._aim_deg + wanted * dt, lean + _LEAD_DEG)
        if lean > self._lowest_deg + _SINKING_DEG:
            self._lowest_deg, self._rested_s = lean, 0.0
        self._rested_s += dt
        on_prop = self._lowest_deg > _ON_PROP_DEG - _SINKING_DEG
        if on_prop and self._rested_s > _RESTED_S:
            if side * self.axle_speed < 0.0:
                return None  # braking now would swing it up again
            self._begin_braking()
            return self._drive(0.0, estimate, cascade)
        if self._rested_s > _HELD_S or self._elapsed_s > _LOWERING_S:
            return None
        self._integral += _FIRMNESS * gains.kp * self._toppling * (lean - self._aim_deg) * dt
        emf = side * self._rim_speed(estimate) / self._model.top_speed
        effort = self._integral + emf + self._holding * math.sin(math.radians(lean))
        effort += gains.kp * (lean - self._aim_deg) + gains.kd * (rate - wanted)
        # As the wheels turn round their gears stick, and the body falls until they are freed.
        effort += _MORE_DAMPING * gains.kd * max(0.0, rate - wanted)
        if on_prop:  # it cannot sink further, and trying to would drag it away
            effort = max(effort, min(emf, 0.0))
        return self._drive(effort, estimate, cascade)

    def _stand(
        self, lean: float, estimate: Estimator, cascade: Cascade, wheels: Wheels, dt: float
    ) -> Duties | None:
        duties = cascade.duties(estimate, wheels, Command(), dt)
        self.axle_speed = cascade.odometry.axle_speed
        self._imu_speed = self.axle_speed + self._imu_swing(estimate)
        driven = abs(cascade.speed_loop.wanted_speed) > _UNDRIVEN_SPEED
        if (abs(self.axle_speed) < _SLOW_SPEED and not driven) or self._elapsed_s > _STOPPING_S:
            self._aim_deg, self._lowest_deg, self._elapsed_s = lean, lean, 0.0
        flat_out = abs(cascade.effort) >= self._balance.max_duty
        self._flat_out_s = self._flat_out_s + dt if flat_out else 0.0
        return duties if self._flat_out_s < _FLAT_OUT_S else None
