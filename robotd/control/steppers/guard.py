"""The guards on steppers, which also stop a robot whose wheels keep slipping."""

from robotd.control.guards.runaway import LIFTED, RunawayGuard
from robotd.control.law.cascade import Cascade
from robotd.control.signals import Fault
from robotd.control.steppers.cascade import StepperCascade
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

LOST_STEPS = Fault(
    "lost_steps",
    "the wheels did not follow their steps: the motors stalled, or the tyres skidded. After a hard "
    "push that is normal. Otherwise check the motors' power, their drivers' current limit and "
    "motors.stepper.microsteps.",
)
_BOUT_S = 0.25  # slips closer together than this are one bout
_PATIENCE_S = 0.4
_RECENT_S = 1.0
_LAST_DEG = 8.0  # before the fall angle, where the fall would be reported with no cause
_HELD_DEG, _HELD_DPS = 15.0, 60.0
_PROOF = 0.002  # m²/s: 0.1 m/s for 0.2 s
_IN_STEP, _BACKWARDS = 0.7, 0.65  # a motor that only stands still gives half of the turn


class StepperGuard(RunawayGuard):
    def configure(self, settings: Settings) -> None:
        super().configure(settings)
        self._target_deg = settings.balance.target_angle
        self._lost_deg = settings.balance.fall_angle - _LAST_DEG

    def reset(self) -> None:
        super().reset()
        self._bout_s = self._wildest_dps = 0.0
        self._driven = self._turned = self._together = 0.0  # sums of products of speeds

    def check(self, estimate: Estimator, cascade: Cascade, dt: float) -> Fault | None:
        assert isinstance(cascade, StepperCascade)
        if not cascade.trusted and (fault := self._check_sides(cascade, dt)):
            return fault
        if fault := super().check(estimate, cascade, dt):
            stalled = cascade.trusted and cascade.gripped_s < _BOUT_S and fault is not LIFTED
            return LOST_STEPS if stalled else fault
        tilt = estimate.pitch_deg - self._target_deg
        if abs(tilt) > self._lost_deg and cascade.gripped_s < _RECENT_S:
            return LOST_STEPS if tilt * estimate.rate_dps > 0.0 else None
        if cascade.gripped_s > _BOUT_S:
            self._bout_s = self._wildest_dps = 0.0
            return None
        self._bout_s += dt
        self._wildest_dps = max(self._wildest_dps, abs(estimate.rate_dps))
        if self._bout_s < _PATIENCE_S or cascade.gripped_s:
            return None
        return LIFTED if abs(tilt) < _HELD_DEG and self._wildest_dps < _HELD_DPS else LOST_STEPS

    def _check_sides(self, cascade: StepperCascade, dt: float) -> Fault | None:
        """With one motor backwards, the robot turns exactly as fast as it should have driven."""
        speed, turn = cascade.wheels.speed, cascade.grip.turn
        self._driven += speed * speed * dt
        self._turned += turn * turn * dt
        self._together += speed * turn * dt
        in_step = self._together**2 > _IN_STEP * self._driven * self._turned
        if not in_step or abs(self._together) < max(_PROOF, _BACKWARDS * self._driven):
            return None
        side = "left" if self._together > 0.0 else "right"
        return Fault(
            "wrong_sign",
            "the robot spun instead of driving, so one motor is backwards. Flip "
            f"motors.{side}.invert, or run `robotd setup`.",
            latched=True,
        )
