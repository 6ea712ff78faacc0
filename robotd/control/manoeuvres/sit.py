"""Sitting down: roll away from the prop, then tip towards it, braking the fall with the wheels."""

import math

from robotd.control.law.cascade import Cascade
from robotd.control.manoeuvres.base import Duties, Manoeuvre, Wheels
from robotd.control.model import GRAVITY, RobotModel
from robotd.control.signals import Command
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

_RUN_UP_SHARE = 0.3  # of top speed. Braking the fall speeds the wheels up the other way
_MOST_RUN_UP = 0.3  # m/s
_RUN_UP_S = 1.5
_LOWERING_S = 3.0
_PACE = 0.16  # of the rate at which it would meet the prop, falling without friction
_LEAD_DEG = 2.0  # the aim runs no further ahead, or the robot would rush to catch up
_FIRMNESS = 0.5
_ON_PROP_DEG = 12.0  # no prop is met sooner
_SINKING_DEG, _RESTED_S = 1.0, 0.25  # sinking less than this, it rests on the prop
_HELD_S, _FLAT_OUT_S = 1.0, 0.4  # it does not sink, or does not roll: it was picked up
_LOWEST_DEG = 60.0


class Sit(Manoeuvre):
    def __init__(self, settings: Settings, model: RobotModel, prop_deg: float) -> None:
        """`prop_deg` is the pitch at which it expects to come to rest."""
        super().__init__(settings, model, math.copysign(1.0, prop_deg))
        self._run_up = min(_RUN_UP_SHARE * model.top_speed, _MOST_RUN_UP)
        self._most_dps = _PACE * self._toppling * abs(prop_deg)
        weight_nm = model.body_mass * GRAVITY * model.com_height
        self._holding = weight_nm / (2 * model.stall_torque)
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
            duties = cascade.duties(estimate, wheels, Command(-side * self._run_up), dt)
            self.axle_speed = cascade.odometry.axle_speed
            self._imu_speed = self.axle_speed + self._imu_swing(estimate)
            if abs(side * self.axle_speed + self._run_up) < 0.1 * self._run_up or (
                self._elapsed_s > _RUN_UP_S
            ):
                self._aim_deg, self._lowest_deg, self._elapsed_s = lean, lean, 0.0
            flat_out = abs(cascade.effort) >= gains.max_duty
            self._flat_out_s = self._flat_out_s + dt if flat_out else 0.0
            return duties if self._flat_out_s < _FLAT_OUT_S else None
        wanted = min(self._most_dps, self._toppling * (max(self._aim_deg, 0.0) + _LEAD_DEG))
        self._aim_deg = min(self._aim_deg + wanted * dt, lean + _LEAD_DEG)
        if lean > self._lowest_deg + _SINKING_DEG:
            self._lowest_deg, self._rested_s = lean, 0.0
        self._rested_s += dt
        patience_s = _RESTED_S if self._lowest_deg > _ON_PROP_DEG - _SINKING_DEG else _HELD_S
        if self._rested_s > patience_s or self._elapsed_s > _LOWERING_S:
            return None
        self._integral += _FIRMNESS * gains.kp * self._toppling * (lean - self._aim_deg) * dt
        effort = self._integral + side * self._rim_speed(estimate) / self._model.top_speed
        effort += self._holding * math.sin(math.radians(lean))
        effort += gains.kp * (lean - self._aim_deg) + gains.kd * (rate - wanted)
        return self._drive(effort, estimate, cascade)
