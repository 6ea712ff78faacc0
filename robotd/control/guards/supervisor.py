"""The state machine: whether the robot may balance, and if not, why."""

import math

from robotd.control.guards.landing import Landing, Sign
from robotd.control.guards.restarts import Restarts
from robotd.control.guards.rising import Rising
from robotd.control.guards.runaway import LIFTED
from robotd.control.guards.stance import PROPPED_DEG, Stance, level
from robotd.control.guards.strain import STRAINED
from robotd.control.signals import POWERED, Action, Fault, State
from robotd.estimation.base import Estimator
from robotd.settings.schema import BalanceSettings

_CATCH_DEG = 12.0
_FLAT_OUT, _RISING_DPS, _STUCK_S = 0.95, 15.0, 0.4
_FAULT_SHOWN_S = 1.0  # also keeps a flickering fault from pulsing the motors
_GAVE_UP = (
    "it started several times without really standing, so the motors stay off. "
    "Lay it down and stand it up again, or run `robotd arm`."
)


class Supervisor:
    """`advance` is the only way into the POWERED states, and `stop` the only way out of them."""

    def __init__(self, balance: BalanceSettings) -> None:
        self.state = State.CALIBRATING
        self.fault: Fault | None = None
        self.armed = balance.auto_arm
        self.landing: Landing | None = None  # while lifted
        self.catching = False  # the run is only interrupted, and may yet go on
        self.restarts = Restarts()
        self.rising = Rising(balance.auto_get_up)
        self.stance = Stance(balance)
        self._fault_s = self._stuck_s = 0.0
        self._fallen = self._was_up = False
        self.configure(balance)

    def configure(self, balance: BalanceSettings) -> None:
        self.stance.configure(balance)
        self._target_deg, self._fall_deg = balance.target_angle, balance.fall_angle
        furthest = min(89.0, balance.fall_angle + abs(balance.target_angle) + 5.0)
        self._least_upright = math.cos(math.radians(furthest))

    def has_stood(self) -> None:
        """It is really balancing, so the starts before no longer count."""
        self.restarts.clear()

    def obey(self, action: Action) -> None:
        if action is Action.SIT and self.state in (State.BALANCING, State.SITTING):
            self.state = State.SITTING
        elif action in (Action.DISARM, Action.SIT):
            self.armed = False
            self.stop()
            self._was_up = False
        elif action is Action.ARM:
            self.armed, self.fault, self.landing = True, None, None
            self.restarts.clear()
            self.rising.renew()
            self.rising.forget_lift()

    def refusal(self, estimate: Estimator) -> str:
        """Why an order to get up would not be obeyed now, if it would not."""
        if self.state in (State.BALANCING, State.GETTING_UP):
            return ""
        if self.state is State.SITTING:
            return "it is sitting down."
        if self.state is State.CALIBRATING:
            return "it is still measuring its gyro. Keep it still for a second, and ask again."
        if self.state in (State.FAULT, State.DISARMED) or self.landing is not None:
            return self.reason(estimate, 0.0)
        return self.rising.obstacle(estimate)

    def get_up(self, estimate: Estimator) -> None:
        if self.state not in POWERED and not self.refusal(estimate):
            self.rising.renew(asked=True)

    def risen(self) -> None:
        """The swing is done, and the law takes over."""
        self.restarts.started(None)
        self.state = State.BALANCING

    def ran(self, standing: bool, dt: float) -> None:
        """Now and then while balancing. `standing` says that it stands by itself just now."""
        if for_s := self.restarts.ran(standing, dt):
            self.rising.stood(for_s)

    def stop(self, fault: Fault | None = None, *, catch: bool = False) -> None:
        """Motors off. With `catch`, a robot still near upright resumes once the cause ends."""
        balancing = self.state is State.BALANCING
        self._was_up |= self.state in POWERED
        self.armed &= self.state is not State.SITTING
        if fault == LIFTED:
            self.rising.lifted()
        elif not self.armed or (fault is not None and not self.catching):
            self.rising.interrupted()
        self.catching = catch and (balancing or self.catching)
        self.stance.disturb()
        self.stance.still_s = 0.0
        if fault is not None and fault.code in (LIFTED.code, "saturation"):
            self.landing = Landing()  # starting again where it is would only repeat this
        if fault == STRAINED:
            self.restarts.strained()
        if fault is not None and fault != LIFTED:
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

    def check_prop(self, estimate: Estimator, effort: float, dt: float) -> None:
        """Now and then while balancing: stop if a prop has ended a fall short of the limit.

        `effort` is a share of the most that is allowed.
        """
        side = math.copysign(1.0, effort)
        stuck = (
            side * effort > _FLAT_OUT
            and side * (estimate.pitch_deg - self._target_deg) > PROPPED_DEG
            and side * estimate.rate_dps > -_RISING_DPS
        )
        self._stuck_s = self._stuck_s + dt if stuck else 0.0
        if self._stuck_s > _STUCK_S:
            self._fallen, self._stuck_s = True, 0.0
            self.stop()

    def advance(
        self,
        estimate: Estimator,
        balance_point_deg: float,
        calibrated: bool,
        dt: float,
        believed: bool = True,
    ) -> None:
        """While not balancing, on a step with a good sample and no new fault.

        `believed` says that the accelerometer bears the estimate out.
        """
        stance = self.stance
        stance.update(estimate, balance_point_deg, believed, dt)
        within_reach = abs(stance.tilt_deg) < _CATCH_DEG and level(estimate)
        caught, self.catching = self.catching and within_reach, False
        self._fault_s += min(dt, _FAULT_SHOWN_S / 10)  # a long gap was part of the fault
        over = caught or self._fault_s > _FAULT_SHOWN_S
        if over and self.fault is not None and not self.fault.latched:
            self.fault = None
        self._fallen = not stance.near and (self._fallen or (stance.down and self._was_up))
        if stance.down:
            self.landing = None
            self.restarts.clear()
        sign = self.landing.sign(estimate, stance.tilt_deg, dt) if self.landing else None

        self.state = self._resting_state(calibrated)
        free = self.state in (State.WAITING, State.FALLEN) and self.landing is None
        if self.rising.due(estimate, free and believed and not stance.near, stance.still_s, dt):
            self.state = State.GETTING_UP
        elif self.state is not State.WAITING:
            stance.disturb()
        elif caught:
            self.state = State.BALANCING
        elif (sign or self.landing is None) and self.restarts.allow(sign):
            toppling = sign is Sign.LET_GO and within_reach
            if toppling or stance.ready:
                self.restarts.started(sign)
                self.state, self.landing = State.BALANCING, None

    def _resting_state(self, calibrated: bool) -> State:
        if self.fault is not None:
            return State.FAULT
        if not self.armed:
            return State.DISARMED
        if not calibrated:
            return State.CALIBRATING
        return State.FALLEN if self._fallen else State.WAITING

    @property
    def warning(self) -> str:
        """What keeps a waiting robot from starting, if that will not pass by itself."""
        if self.state is not State.WAITING:
            return ""
        return self.stance.advice if self.restarts.allow() else _GAVE_UP

    def reason(self, estimate: Estimator, balance_point_deg: float) -> str:
        """What blocks a calibrated robot from balancing, with the value seen and what to do."""
        if self.state in POWERED:
            return ""
        if self.fault is not None:
            clear = " Then restart, or run `robotd arm`." if self.fault.latched else ""
            return f"{self.fault.code}: {self.fault.reason}{clear}"
        if not self.armed:
            return "disarmed, so the motors stay off. Run `robotd arm`."
        if not self.restarts.allow():
            return _GAVE_UP if self.landing is None else f"it seems lifted or held: {_GAVE_UP}"
        if self.landing is not None:
            return LIFTED.reason
        if self.rising.failure and not self.stance.near:
            return f"it could not get up: {self.rising.failure}"
        if self._fallen:
            return (
                f"fell over, to {estimate.pitch_deg:+.0f}°. Stand it up "
                f"{self.stance.goal(balance_point_deg)}. `robotd explain` says why."
            )
        return self.stance.reason(estimate, balance_point_deg)
