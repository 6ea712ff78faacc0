"""One deterministic step from a reading to two duties. Robot, simulator and replay all run it."""

import math

from robotd.control.attitude import LONGEST_GAP_S, Attitude
from robotd.control.balance_point import BalancePoint
from robotd.control.blend import BLEND_S, blend
from robotd.control.calibration import Calibration
from robotd.control.guards.battery import Battery
from robotd.control.guards.footing import Footing
from robotd.control.guards.imu_check import ImuCheck
from robotd.control.guards.nudge import Nudge
from robotd.control.guards.runaway import LIFTED
from robotd.control.guards.strain import STRAINED, Strain
from robotd.control.guards.supervisor import Supervisor
from robotd.control.kit import kit_for
from robotd.control.manoeuvres.runner import Runner
from robotd.control.model import robot_model
from robotd.control.signals import POWERED, Action, Command, Fault, ImuSample, Reading, State
from robotd.settings.schema import Settings

OFF = (0.0, 0.0)
_BALANCING = State.BALANCING
_CHECK_S, _REVIEW_S = 0.048, 0.14  # every 50 and 150 ms, whatever the jitter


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
        kit = kit_for(settings)
        self.cascade = kit.cascade(settings, model, calibration)
        self.guard = kit.guard(settings, model)
        self.footing = Footing(model)
        self.nudge = Nudge(model, settings.robot.imu_height_m, self.cascade)
        self.strain = Strain(model)
        self.imu_check = ImuCheck(settings)
        self.point = BalancePoint(self.cascade.speed_loop.trim_deg)
        self.battery = Battery(settings)
        self.runner = Runner(settings, model)
        self.duties = OFF
        self.balanced_s = 0.0  # since it last armed
        self._limit_s = stall_limit_s(settings)
        self._unseen_s = self._blend_s = self._gap_s = 0.0
        self._unchecked_s = self._unreviewed_s = 0.0
        self._forward = self._up = 0.0  # the speeds that the IMU has felt since the last review
        self._checked_forward = 0.0
        self._sample: ImuSample = (0.0,) * 6  # the last one that it balanced on
        self._before = self._sample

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
        found += [self.imu_check.warning, self.supervisor.warning]
        if self.attitude.bias_source == "stored":
            found.append("the robot never kept still, so the stored gyro bias is in use.")
        return [warning for warning in found if warning]

    @property
    def balance_point_deg(self) -> float:
        """As it was a few seconds ago, before whatever may be toppling the robot now."""
        return self.settings.balance.target_angle + self.point.trim_deg

    @property
    def learned(self) -> bool:
        """It has stood freely for long enough to know its balance point."""
        return self.point.settled_deg is not None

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
        """Left and right duty. They are finite, and zero unless the state is a POWERED one."""
        sample, wheels, volts, fault = reading
        supervisor = self.supervisor
        if command.action:
            self._obey(command.action)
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
        if self.battery.fault is not None:
            supervisor.stop(fault := fault or self.battery.fault)
        elif fault is not None:
            supervisor.stop(fault, catch=sample is None and unseen_s < LONGEST_GAP_S)
        elif unseen_s > self._limit_s and supervisor.state in POWERED:
            fault = _stalled(dt, unseen_s)
            supervisor.stop(fault, catch=unseen_s < LONGEST_GAP_S)

        if sample is not None:
            if self.calibration.accel_offset is not None:
                sample = self.calibration.correct(sample)
            if supervisor.state is _BALANCING:
                odometry = self.cascade.odometry
                self.estimator.update(sample, unseen_s, odometry.axle_speed, odometry.aid)
                self._balance(sample, wheels, command, unseen_s)
            elif supervisor.state in POWERED:
                self._manoeuvre(sample, wheels, unseen_s)
            elif supervisor.catching and self._gap_s + unseen_s < LONGEST_GAP_S:
                self._catch(sample, wheels, command, fault, unseen_s)
            else:
                self._idle(sample, fault, unseen_s)
        if supervisor.state not in POWERED:
            self.duties = OFF
        return self.duties

    def _obey(self, action: Action) -> None:
        if action is Action.GET_UP:
            self.supervisor.get_up(self.estimator)
        else:
            self.supervisor.obey(action)

    def _manoeuvre(self, sample: ImuSample, wheels: tuple[float, float] | None, dt: float) -> None:
        supervisor, cascade, axes = self.supervisor, self.cascade, self.imu_check.axes
        duties = self.runner.step(
            self.settings, supervisor, self.estimator, cascade, sample, wheels, dt
        )
        self.duties = duties or self.duties
        axes.follow(sample, 0.0, dt)
        if axes.stuck is not None:
            supervisor.stop(self.imu_check.stuck(axes.stuck, sample))
        elif not math.isfinite(sum(self.duties)):
            supervisor.stop(_NOT_A_NUMBER)
        elif supervisor.state is _BALANCING:
            self._begin_run(sample)
            self.guard.take_over(cascade.odometry.speed)

    def _begin_run(self, sample: ImuSample) -> None:
        self._sample = sample
        self._unchecked_s = self._unreviewed_s = self._forward = self._up = 0.0
        self.strain.reset()
        self.footing.reset(self.estimator.pitch_deg)
        self.nudge.reset(self.cascade)
        self._checked_forward = 0.0

    def _balance(
        self, sample: ImuSample, wheels: tuple[float, float] | None, command: Command, dt: float
    ) -> None:
        estimator, cascade, axes = self.estimator, self.cascade, self.imu_check.axes
        self.balanced_s += dt
        if not self.supervisor.upright(estimator):
            return
        self.duties = left, right = cascade.duties(estimator, wheels, command, dt)
        if axes.following:
            axes.follow(sample, cascade.steer, dt)
        if axes.stuck is not None:
            self.supervisor.stop(self.imu_check.stuck(axes.stuck, sample))
        elif not -3.0 < left + right < 3.0:
            self.supervisor.stop(_NOT_A_NUMBER)
        elif fault := self.guard.check(estimator, cascade, dt):
            axis = axes.pegged(sample)  # an axis stuck at full scale looks like wrong wiring
            self.supervisor.stop(fault if axis is None else self.imu_check.stuck(axis, sample))
        self._forward += estimator.forward_accel * dt
        self._up += estimator.up_accel * dt
        self._unchecked_s += dt
        if self._unchecked_s > _CHECK_S:
            axes.glance(self._before, self._sample, sample)
            self._check()
        self._before = self._sample
        self._sample = sample

    def _check(self) -> None:
        """What need not be looked at on every tick."""
        supervisor, cascade = self.supervisor, self.cascade
        footing, nudge = self.footing, self.nudge
        dt, self._unchecked_s = self._unchecked_s, 0.0
        self._unreviewed_s += dt
        self.runner.watch_catch(supervisor, cascade.seen, dt)
        pitch_deg, speed = self.estimator.pitch_deg, cascade.odometry.speed
        forward, self._checked_forward = self._forward - self._checked_forward, self._forward
        tied = nudge.check(self.estimator, cascade, forward / dt, dt)
        held = footing.check(pitch_deg, speed, cascade.seen.asked_speed, dt)
        if cascade.shake and not footing.shake:
            nudge.doubt.hint()
        cascade.shake, cascade.nudge_deg = footing.shake, nudge.lean_deg
        if held:
            supervisor.stop(LIFTED)
        elif tied:
            supervisor.stop(STRAINED)
        elif self._unreviewed_s > _REVIEW_S and supervisor.state is _BALANCING:
            dt, forward, up = self._unreviewed_s, self._forward, self._up
            self._unreviewed_s = self._forward = self._up = self._checked_forward = 0.0
            free = footing.sure and nudge.sure
            supervisor.ran(free and self.strain.easy, dt)
            self.point.follow(cascade, free, dt)
            point_deg, balance = cascade.balance_point_deg, self._eased.balance
            if fault := self.imu_check.running(forward / dt, up / dt, dt):
                supervisor.stop(fault)
            elif self.strain.check(cascade.effort, cascade.seen, point_deg, balance, dt):
                supervisor.stop(STRAINED)
            else:
                supervisor.check_prop(self.estimator, cascade.effort / balance.max_duty, dt)

    def _catch(
        self,
        sample: ImuSample,
        wheels: tuple[float, float] | None,
        command: Command,
        fault: Fault | None,
        dt: float,
    ) -> None:
        """After a short gap the same run goes on: its speed, its place and its guards' doubts."""
        odometry = self.cascade.odometry
        for each in (self._sample, sample):  # the rate changed somewhere in between
            self.estimator.update(each, dt / 2, odometry.axle_speed, odometry.aid)
        self._sample = sample
        self._gap_s += dt
        if fault is None:
            self.supervisor.advance(self.estimator, self.cascade.balance_point_deg, True, dt)
        if self.supervisor.state is _BALANCING:
            dt, self._gap_s = self._gap_s, 0.0
            self._balance(sample, wheels, command, dt)

    def _idle(self, sample: ImuSample, fault: Fault | None, dt: float) -> None:
        cascade, attitude, supervisor = self.cascade, self.attitude, self.supervisor
        supervisor.catching = False
        self.runner.finish(supervisor)
        if self.balanced_s:
            self.point.run_ended(cascade)
            cascade.reset()
            self.guard.reset()
            attitude.forget_stillness()
            self.balanced_s = self._gap_s = 0.0
        attitude.observe_idle(sample, dt)
        if flaw := self.imu_check.idle(sample, self.estimator, dt):
            attitude.distrust()
            supervisor.stop(fault or flaw)
        elif fault is None:
            calibrated, believed = bool(attitude.bias_source), self.imu_check.agrees
            supervisor.stance.may_overrule = cascade.speed_loop.learns
            supervisor.advance(self.estimator, cascade.balance_point_deg, calibrated, dt, believed)
        if supervisor.state is _BALANCING:
            self._begin_run(sample)
            if supervisor.stance.overrules:
                self.point.overrule(cascade)
            elif not supervisor.stance.ready:  # it topples already, or a hand is tipping it
                self.guard.take_over(0.0)

    def _ease(self, dt: float) -> None:
        target_before = self._eased.balance.target_angle
        self._blend_s = max(0.0, self._blend_s - dt)
        self._eased = settings = blend(self._eased_from, self.settings, 1 - self._blend_s / BLEND_S)
        self.supervisor.configure(settings.balance)
        self.cascade.configure(settings)
        self.guard.configure(settings)
        self.battery.configure(settings)
        shift = settings.balance.target_angle - target_before
        wanted = self.settings.speed
        if not (wanted.kp or wanted.ki) or (shift and self.state is not _BALANCING):
            self.point.overrule(self.cascade, kept=self._blend_s / (self._blend_s + dt))
        elif shift:
            self.point.target_moved(self.cascade, shift)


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
