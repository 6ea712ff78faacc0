"""How the robot is held or lies while its motors are off, and what to do to make it start."""

import math

from robotd.control.calibration import MAX_TRIM_DEG
from robotd.estimation.base import Estimator
from robotd.settings.schema import BalanceSettings

_STEADY_DPS = 30.0
_LEVEL = math.cos(math.radians(20.0))  # sideways
_MISMOUNTED_DEG = 45.0  # a wrong axis is off by a quarter or a half turn
_STILL_DPS = 4.0  # a hand is never so steady
PROPPED_DEG = 13.0
_PROPPED_S = 0.4
_OVERRULE_S = 0.7  # more than the usual hold, so that passing by on the way up does not count
_STRANDED_S = 2.0


def level(estimate: Estimator) -> bool:
    return estimate.upright > _LEVEL * math.cos(math.radians(estimate.pitch_deg))


class Stance:
    def __init__(self, balance: BalanceSettings) -> None:
        self.tilt_deg = 0.0  # from the balance point
        self.near = False  # it is at an angle at which it may start
        self.down = False  # it lies on the floor, or on a prop
        self.may_overrule = False  # the law can find the balance point anew
        self.advice = ""  # for a robot that is held just outside the angles at which it starts
        self._believed = True
        self.still_s = 0.0
        self.configure(balance)
        self.disturb()

    def configure(self, balance: BalanceSettings) -> None:
        self._arm_deg, self._hold_s = balance.arm_angle, balance.arm_hold_s
        self._target_deg, self._fall_deg = balance.target_angle, balance.fall_angle

    def disturb(self) -> None:
        """The hold must begin again."""
        self._at_point_s = self._at_target_s = self._stranded_s = 0.0

    @property
    def ready(self) -> bool:
        return self._at_point_s > self._hold_s or self.overrules

    @property
    def overrules(self) -> bool:
        """It is held at the target, and not at the balance point, which may well be wrong."""
        return not self._at_point_s and self._at_target_s > self._hold_s + _OVERRULE_S

    def update(self, estimate: Estimator, point_deg: float, believed: bool, dt: float) -> None:
        self._believed = believed
        self.tilt_deg = tilt = estimate.pitch_deg - point_deg
        from_target = abs(estimate.pitch_deg - self._target_deg)
        slow, on_wheels = abs(estimate.rate_dps) < _STEADY_DPS, level(estimate)
        at_point = on_wheels and abs(tilt) <= self._arm_deg
        at_target = on_wheels and from_target <= self._arm_deg and self.may_overrule
        self.near = at_point or at_target
        steady = slow and believed
        self._at_point_s = self._at_point_s + dt if steady and at_point else 0.0
        self._at_target_s = self._at_target_s + dt if steady and at_target else 0.0

        still = abs(estimate.rate_dps) + abs(estimate.yaw_rate_dps) < _STILL_DPS
        self.still_s = self.still_s + dt if still else 0.0
        aslant = from_target > PROPPED_DEG or not on_wheels
        self.down = abs(tilt) > self._fall_deg or (
            aslant and not self.near and self.still_s > _PROPPED_S
        )

        stranded = steady and on_wheels and not self.near and from_target < MAX_TRIM_DEG
        self._stranded_s = self._stranded_s + dt if stranded else 0.0
        if self._stranded_s < _STRANDED_S:
            self.advice = ""
        elif not self.advice:
            pitch = estimate.pitch_deg
            self.advice = (
                f"it is held at {pitch:+.0f}°, but starts only {self.goal(point_deg)}. If that is "
                f"where it balances, run `robotd set balance.target_angle {pitch:.0f}` and then "
                f"`robotd save`. If not, tilt it {'back' if tilt > 0.0 else 'forward'}."
            )

    def goal(self, point_deg: float) -> str:
        goal = f"within {self._arm_deg:g}° of {point_deg:+.1f}°"
        if self.may_overrule and abs(point_deg - self._target_deg) > self._arm_deg:
            return f"{goal}, where it last balanced, or of {self._target_deg:+.1f}°"
        return goal

    def reason(self, estimate: Estimator, point_deg: float) -> str:
        pitch = estimate.pitch_deg
        axes = "If it is upright now, correct imu.forward and imu.up."
        if not self.near and abs(pitch - point_deg) > self._arm_deg:
            near = "If it balances where it is, run `robotd calibrate --balance-point`."
            hint = near if abs(pitch) < _MISMOUNTED_DEG else axes
            return f"pitch is {pitch:+.1f}°. Hold it {self.goal(point_deg)}. {hint}"
        if not level(estimate):
            tilt = math.degrees(math.acos(max(-1.0, min(1.0, estimate.upright))))
            return f"it is tilted {tilt:.0f}° sideways. Stand it on both wheels. {axes}"
        if not self._believed:
            return (
                "the gyro and the accelerometer disagree about the pitch. Keep it still a moment."
            )
        return f"pitch is {pitch:+.1f}°. Hold it steady there for {self._hold_s:g} s."
