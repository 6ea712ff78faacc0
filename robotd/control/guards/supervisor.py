"""The state machine: whether the robot may balance, and if not, why."""

import math

from robotd.control.guards.landing import Landing
from robotd.control.guards.runaway import LIFTED
from robotd.control.signals import Action, Fault, State
from robotd.estimation.base import Estimator
from robotd.settings.schema import BalanceSettings

_STEADY_DPS = 30.0
_LEVEL = math.cos(math.radians(20.0))  # sideways
_CATCH_DEG = 12.0
_MISMOUNTED_DEG = 45.0  # a wrong axis is off by a quarter or a half turn
_GUESSES = 2  # that a lifted robot is down again: each wrong one spins the wheels briefly
_FAULT_SHOWN_S = 1.0  # also keeps a flickering fault from pulsing the motors


class Supervisor:
    """`stop` is the only way out of BALANCING, and `advance` the only way in."""

    def __init__(self, balance: BalanceSettings) -> None:
        self.state = State.CALIBRATING
        self.fault: Fault | None = None
        self.armed = balance.auto_arm
        self.landing: Landing | None = None  # while lifted
        self._held_s = self._fault_s = 0.0
        self._fallen = self._was_up = self._catching = False
        self._guesses = 0
        self.configure(balance)

    def configure(self, balance: BalanceSettings) -> None:
        self._arm_deg, self._hold_s = balance.arm_angle, balance.arm_hold_s
        self._target_deg, self._fall_deg = balance.target_angle, balance.fall_angle
        furthest = min(89.0, balance.fall_angle + abs(balance.target_angle) + 5.0)
        self._least_upright = math.cos(math.radians(furthest))

    def has_stood(self) -> None:
        """It is really balancing, so guesses about the last lift no longer count."""
        self._guesses = 0

    def obey(self, action: Action) -> None:
        if action is Action.DISARM:
            self.armed = False
            self.stop()
            self._was_up = False
        elif action is Action.ARM:
            self.armed, self.fault, self.landing = True, None, None

    def stop(self, fault: Fault | None = None, *, catch: bool = False) -> None:
        """Leave BALANCING. With `catch`, a robot still near upright resumes at the next step."""
        self._was_up |= self.state is State.BALANCING
        self._catching = catch and self.state is State.BALANCING
        self._held_s = 0.0
        if fault == LIFTED:
            self.landing = Landing()
        elif fault is not None:
            self._fault_s = 0.0
            if self.fault is None or not self.fault.latched:
                self.fault = fault
        self.state = self._resting_state(self.state is not State.CALIBRATING)

    def upright(self, estimate: Estimator) -> bool:
        """While balancing: false, and stopped, once past the limit."""
        tilt = estimate.pitch_deg - self._target_deg
        if -self._fall_deg < tilt < self._fall_deg and estimate.upright > self._least_upright:
            return True
        self._fallen = True
        self.stop()
        return False

    def advance(
        self, estimate: Estimator, balance_point_deg: float, calibrated: bool, dt: float
    ) -> None:
        """While not balancing, on a step with a good sample and no new fault."""
        tilt = estimate.pitch_deg - balance_point_deg
        catching, self._catching = self._catching and abs(tilt) < _CATCH_DEG, False
        self._fault_s += dt
        over = catching or self._fault_s > _FAULT_SHOWN_S
        if over and self.fault is not None and not self.fault.latched:
            self.fault = None
        near = abs(tilt) <= self._arm_deg and _level(estimate)
        down = abs(tilt) > self._fall_deg
        self._fallen = not near and (self._fallen or (down and self._was_up))
        if (landing := self.landing) is not None:
            may_guess = self._guesses < _GUESSES
            catching = landing.let_go(estimate, tilt, dt) and abs(tilt) < _CATCH_DEG and may_guess
            guessing = catching or (near and landing.waited and not self._guesses)
            if guessing or down or landing.touched(estimate, dt):
                self.landing = None
                self._guesses += guessing

        self.state = self._resting_state(calibrated)
        if self.state is not State.WAITING or self.landing is not None:
            self._held_s = 0.0
            return
        steady = near and abs(estimate.rate_dps) < _STEADY_DPS
        self._held_s = self._held_s + dt if steady else 0.0
        if (steady and self._held_s >= self._hold_s) or (catching and _level(estimate)):
            self.state = State.BALANCING

    def _resting_state(self, calibrated: bool) -> State:
        if self.fault is not None:
            return State.FAULT
        if not self.armed:
            return State.DISARMED
        if not calibrated:
            return State.CALIBRATING
        return State.FALLEN if self._fallen else State.WAITING

    def reason(self, estimate: Estimator, balance_point_deg: float) -> str:
        """What blocks a calibrated robot from balancing, with the value seen and what to do."""
        if self.state is State.BALANCING:
            return ""
        if self.fault is not None:
            clear = " Then restart, or run `robotd arm`." if self.fault.latched else ""
            return f"{self.fault.code}: {self.fault.reason}{clear}"
        if not self.armed:
            return "disarmed, so the motors stay off. Run `robotd arm`."
        if self.landing is not None:
            return LIFTED.reason
        pitch = estimate.pitch_deg
        goal = f"within {self._arm_deg:g}° of {balance_point_deg:+.1f}°"
        if self._fallen:
            return f"fell over, to {pitch:+.0f}°. Stand it up {goal}. `robotd explain` says why."
        axes = "If it is upright now, correct imu.forward and imu.up."
        if abs(pitch - balance_point_deg) > self._arm_deg:
            near = "If it balances where it is, run `robotd calibrate --balance-point`."
            hint = near if abs(pitch) < _MISMOUNTED_DEG else axes
            return f"pitch is {pitch:+.1f}°. Hold it {goal}. {hint}"
        if not _level(estimate):
            tilt = math.degrees(math.acos(max(-1.0, min(1.0, estimate.upright))))
            return f"it is tilted {tilt:.0f}° sideways. Stand it on both wheels. {axes}"
        return f"pitch is {pitch:+.1f}°. Hold it steady there for {self._hold_s:g} s."


def _level(estimate: Estimator) -> bool:
    return estimate.upright > _LEVEL * math.cos(math.radians(estimate.pitch_deg))
