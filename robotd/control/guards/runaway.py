"""Notices motors that are not balancing the robot: wired backwards, in the air, or flat out."""

import math

from robotd.control.law.cascade import Cascade
from robotd.control.model import RobotModel
from robotd.control.signals import Fault
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

LIFTED = Fault(
    "lifted",
    "the motors ran without moving the robot: it is lifted or held, or they have no power. "
    "Set it down and let go, or run `robotd arm`.",
)
_AXES = "imu.forward and imu.up"
_PROOF_S = 5.0  # no robot with a wrong sign stands this long
_MEMORY_S = 1.0
_DIVING_DEG = 12.0
_DIVING_EFFORT = 0.2  # a robot that is let go on a slope leans as far, but on purpose and gently
_BACKWARDS_SPEED = 0.06  # m/s, against the motors
_SIDEWAYS = math.cos(math.radians(35.0))
_TOPPLE_S = 1.5  # a backwards robot is on the floor by then
_TWIST_DEG = 40.0
_FLAT_OUT = 0.97  # an integral that stops at the limit keeps the effort just short of it
_SPINNING_S = 0.35
_UNFELT_SHARE = 0.45  # of top speed: more than wrong motor figures and friction explain


class RunawayGuard:
    """Compares the change of speed that the motors should give with the one the IMU feels."""

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.proven = False
        self._top_speed = model.top_speed
        self._imu_height_per_deg = math.radians(settings.robot.imu_height_m)
        self._lever_per_deg = math.radians(model.coupling / model.rolling_mass)
        self.configure(settings)
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._saturation_s = settings.balance.saturation_s
        self._max_duty = settings.balance.max_duty
        self._flat_out = _FLAT_OUT * self._max_duty

    def reset(self) -> None:
        self._felt = self._usual_speed = self._twist_deg = self._excused_s = 0.0
        self._stood_s = self._flat_out_s = self._one_way_s = self._way = 0.0
        self._swung = False  # it has been flat out both ways: too lively, but not backwards

    def take_over(self, speed: float) -> None:
        """From a swing up or a topple, either of which can look like wrong wiring."""
        self._usual_speed, self._excused_s = speed, _TOPPLE_S

    def check(self, estimate: Estimator, cascade: Cascade, dt: float) -> Fault | None:
        # Both speeds forget at the same pace, so that the accelerometer's errors cannot pile up.
        fading = dt / _MEMORY_S
        self._felt += estimate.forward_accel * dt - self._felt * fading
        self._usual_speed += (cascade.odometry.speed - self._usual_speed) * fading
        if not self.proven and (fault := self._check_signs(estimate, cascade, dt)):
            return fault
        if abs(cascade.effort) < self._flat_out:
            if self._flat_out_s:
                self._flat_out_s = max(0.0, self._flat_out_s - 2.0 * dt)
                self._one_way_s = min(self._one_way_s, self._flat_out_s)
            return None
        self._flat_out_s += dt
        way = math.copysign(1.0, cascade.effort)
        if way == -self._way:
            self._swung, self._one_way_s = True, 0.0
        self._way = way
        self._one_way_s += dt
        felt, expected = self._speed_changes(estimate, cascade)
        spinning = way * (expected - felt) > _UNFELT_SHARE * self._top_speed * self._max_duty
        if spinning and self._one_way_s > _SPINNING_S:
            return LIFTED
        if self._flat_out_s > self._saturation_s:
            return Fault(
                "saturation",
                f"the motors were at full duty for {self._saturation_s:g} s. Check the battery "
                "and balance.target_angle, then run `robotd tune`.",
            )
        return None

    def _speed_changes(self, estimate: Estimator, cascade: Cascade) -> tuple[float, float]:
        swing = (self._imu_height_per_deg - self._lever_per_deg) * estimate.rate_dps
        return self._felt - swing, cascade.odometry.speed - self._usual_speed

    def _check_signs(self, estimate: Estimator, cascade: Cascade, dt: float) -> Fault | None:
        self._stood_s += dt
        self.proven = self._stood_s > _PROOF_S
        if self._swung or self._stood_s < self._excused_s:
            return None
        straight = abs(self._twist_deg) < _TWIST_DEG / 4  # or else only one motor is backwards
        if self._stood_s < _TOPPLE_S and straight and self._dives(estimate, cascade):
            return _wrong_sign(
                "the wheels drove away from the fall. Flip both motors.left.invert and "
                f"motors.right.invert, or correct {_AXES}"
            )
        level = math.cos(math.radians(estimate.pitch_deg))
        if self._stood_s < _TOPPLE_S and estimate.upright < _SIDEWAYS * level:
            return _wrong_sign(
                "the robot seemed to fall sideways, so the IMU's forward axis is along the axle. "
                f"Correct {_AXES}; `invert` cannot mend this"
            )
        slip = estimate.yaw_rate_dps - cascade.heading_loop.wanted_dps
        self._twist_deg += (slip - self._twist_deg / _MEMORY_S) * dt
        if abs(self._twist_deg) < _TWIST_DEG:
            return None
        if abs(cascade.effort) < 0.9 * self._max_duty:
            return _wrong_sign(
                "the robot spun against its steering. Swap the pins of motors.left and "
                f"motors.right, or check each `invert`, and {_AXES}"
            )
        side_name = "left" if self._twist_deg * cascade.effort > 0.0 else "right"
        return _wrong_sign(
            "the robot spun instead of driving, so one motor is backwards. Flip "
            f"motors.{side_name}.invert; if that is not it, check {_AXES}"
        )

    def _dives(self, estimate: Estimator, cascade: Cascade) -> bool:
        """It falls one way, is driven that way, and yet gathers speed the other way."""
        tilt = estimate.pitch_deg - cascade.balance_point_deg
        side = math.copysign(1.0, tilt)
        driven = side * cascade.effort > _DIVING_EFFORT * self._max_duty
        if abs(tilt) < _DIVING_DEG or side * estimate.rate_dps < 0.0 or not driven:
            return False
        felt, expected = self._speed_changes(estimate, cascade)
        # A robot tipped about its IMU, in the hand, also swings its mass back. That is allowed for.
        swing = max(0.0, self._imu_height_per_deg - self._lever_per_deg) * abs(estimate.rate_dps)
        return side * expected > 0.0 and side * felt < -_BACKWARDS_SPEED - 0.5 * swing


def _wrong_sign(what: str) -> Fault:
    return Fault("wrong_sign", f"{what}. `robotd setup` finds them all.", latched=True)
