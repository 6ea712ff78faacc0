"""One deterministic step from a reading to two duties. Robot, simulator and replay all run it."""

import math

from robotd.control.attitude import LONGEST_GAP_S, Attitude
from robotd.control.blend import BLEND_S, blend
from robotd.control.calibration import Calibration, limit_trim
from robotd.control.guards.battery import Battery
from robotd.control.guards.runaway import RunawayGuard
from robotd.control.guards.supervisor import Supervisor
from robotd.control.law.cascade import Cascade
from robotd.control.model import robot_model
from robotd.control.signals import Command, Fault, ImuSample, Reading, State
from robotd.settings.schema import Settings

OFF = (0.0, 0.0)
_BALANCING = State.BALANCING
_CHECKPOINT_S = 2.0
_LEARNED_S = 15.0


def stall_limit_s(settings: Settings) -> float:
    """The longest that the motors may run on one sample."""
    return max(0.045, 2.5 / settings.loop.rate_hz)


class Controller:
    def __init__(self, settings: Settings, calibration: Calibration | None = None) -> None:
        self.settings = self._eased = self._eased_from = settings
        self.calibration = calibration = calibration or Calibration()
        model = robot_model(settings)
        self.attitude = Attitude(settings, calibration)
        self.estimator = self.attitude.estimator
        self.supervisor = Supervisor(settings.balance)
        self.cascade = Cascade(settings, model, calibration)
        self.guard = RunawayGuard(settings, model)
        self.battery = Battery(settings)
        self.duties = OFF
        self.balanced_s = 0.0  # since it last armed
        self.learned = False  # it has stood long enough to know its balance point
        self._limit_s = stall_limit_s(settings)
        self._unseen_s = self._blend_s = self._checkpoint_s = self._learning_s = 0.0
        self._old_trim = self._new_trim = self.cascade.speed_loop.trim_deg

    @property
    def state(self) -> State:
        return self.supervisor.state

    @property
    def reason(self) -> str:
        if self.state is State.CALIBRATING:
            return self.attitude.explain_wait()
        return self.supervisor.reason(self.estimator, self.cascade.balance_point_deg)

    @property
    def warnings(self) -> list[str]:
        """What is amiss but does not stop the robot."""
        found = [self.battery.warning, *(check.problem for check in self.cascade.odometry.checks)]
        if self.attitude.bias_source == "stored":
            found.append("the robot never kept still, so the stored gyro bias is in use.")
        return [warning for warning in found if warning]

    @property
    def balance_point_deg(self) -> float:
        """As it was a few seconds ago, before whatever may be toppling the robot now."""
        return self.settings.balance.target_angle + self._old_trim

    @property
    def drive_limits(self) -> dict[str, object]:
        cascade = self.cascade
        return {
            "max_speed": cascade.speed_loop.max_speed,
            "max_turn": cascade.heading_loop.max_turn,
        }

    def configure(self, settings: Settings) -> None:
        """Take new values for the live keys, over the next half second."""
        self._eased_from, self.settings, self._blend_s = self._eased, settings, BLEND_S

    def halt(self, fault: Fault) -> None:
        """Stop for a fault found outside the step."""
        self.supervisor.stop(fault)
        self.duties = OFF

    def step(self, reading: Reading, command: Command, dt: float) -> tuple[float, float]:
        """Left and right duty. They are finite, and zero unless the state is BALANCING."""
        sample, wheels, volts, fault = reading
        supervisor = self.supervisor
        if command.action:
            supervisor.obey(command.action)
        if not 1e-6 < dt < 3600.0:
            dt = 1e-6 if dt <= 1e-6 else 3600.0
        if self._blend_s:
            self._ease(dt)
        if volts is not None or self.battery.volts is not None:
            self.battery.update(volts, dt)
            self.cascade.shaper.boost = self.battery.boost
        if sample is not None and not math.isfinite(sum(sample)):
            sample = None

        # A failed read is ridden out on the last duties; its time goes to the next good sample.
        unseen_s = self._unseen_s + dt
        self._unseen_s = unseen_s if sample is None else 0.0
        fault = fault or self.battery.fault
        if fault is not None:
            supervisor.stop(fault)
        elif unseen_s > self._limit_s and supervisor.state is _BALANCING:
            fault = _stalled(dt, unseen_s)
            supervisor.stop(fault, catch=unseen_s < LONGEST_GAP_S)

        if sample is not None:
            sample = self.calibration.correct(sample)
            if supervisor.state is _BALANCING:
                self._balance(sample, wheels, command, unseen_s)
            else:
                self._idle(sample, fault, unseen_s)
        if supervisor.state is not _BALANCING:
            self.duties = OFF
        return self.duties

    def _balance(
        self, sample: ImuSample, wheels: tuple[float, float] | None, command: Command, dt: float
    ) -> None:
        estimator, cascade = self.estimator, self.cascade
        odometry = cascade.odometry
        estimator.update(sample, dt, odometry.axle_speed, odometry.aid)
        if not self.supervisor.upright(estimator):
            return
        self.duties = left, right = cascade.duties(estimator, wheels, command, dt)
        if not -3.0 < left + right < 3.0:
            self.supervisor.stop(_NOT_A_NUMBER)
        elif fault := self.guard.check(estimator, cascade, dt):
            self.supervisor.stop(fault)
        self.balanced_s += dt
        if self.balanced_s > self._checkpoint_s:
            self._checkpoint()

    def _checkpoint(self) -> None:
        speed_loop = self.cascade.speed_loop
        self._old_trim, self._new_trim = self._new_trim, speed_loop.trim_deg
        if self._checkpoint_s:
            self.supervisor.has_stood()
        self._checkpoint_s += _CHECKPOINT_S
        self._learning_s = self._learning_s + _CHECKPOINT_S if speed_loop.active else 0.0
        self.learned |= self._learning_s > _LEARNED_S

    def _idle(self, sample: ImuSample, fault: Fault | None, dt: float) -> None:
        cascade, attitude = self.cascade, self.attitude
        if self.balanced_s:
            # Whatever ended the run also misled the learning of the balance point.
            cascade.speed_loop.trim_deg = self._new_trim = self._old_trim
            cascade.reset()
            self.guard.reset()
            attitude.forget_stillness()
            self.balanced_s = self._checkpoint_s = self._learning_s = 0.0
        attitude.observe_idle(sample, dt)
        if fault is None:
            calibrated = bool(attitude.bias_source)
            self.supervisor.advance(self.estimator, cascade.balance_point_deg, calibrated, dt)

    def _ease(self, dt: float) -> None:
        target_before = self._eased.balance.target_angle
        self._blend_s = max(0.0, self._blend_s - dt)
        self._eased = settings = blend(self._eased_from, self.settings, 1 - self._blend_s / BLEND_S)
        self.supervisor.configure(settings.balance)
        self.cascade.configure(settings)
        self.guard.configure(settings)
        self.battery.configure(settings)
        shift = settings.balance.target_angle - target_before
        speed_loop, wanted = self.cascade.speed_loop, self.settings.speed
        if not (wanted.kp or wanted.ki) or (shift and self.state is not _BALANCING):
            # The target now overrules what was learned.
            speed_loop.trim_deg *= self._blend_s / (self._blend_s + dt)
            self._old_trim = self._new_trim = speed_loop.trim_deg
            self.learned, self._learning_s = False, 0.0
        elif shift:
            # A standing robot is at its balance point, and a new target does not move that.
            speed_loop.trim_deg, self._old_trim, self._new_trim = (
                limit_trim(trim - shift)
                for trim in (speed_loop.trim_deg, self._old_trim, self._new_trim)
            )


_NOT_A_NUMBER = Fault(
    "not_a_number",
    "the control law gave a duty that is not a number. Please report this, with the recording.",
    latched=True,
)


def _stalled(dt: float, unseen_s: float) -> Fault:
    if dt < 0.5 * unseen_s:
        return Fault(
            "imu_silent",
            f"no good IMU sample for {unseen_s * 1000:.0f} ms. Check its wires, and keep them "
            "away from the motors'.",
        )
    return Fault(
        "loop_stalled",
        f"the loop stood still for {unseen_s * 1000:.0f} ms. Run `robotd doctor`, and check "
        "real-time priority and what else loads the machine.",
    )
