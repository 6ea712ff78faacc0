"""From the estimate to two duties: odometry, then the law that the settings name, then shaping."""

from robotd.control.calibration import Calibration
from robotd.control.law.base import Law, Observation
from robotd.control.law.bearing import Bearing
from robotd.control.law.loops import CascadeLaw
from robotd.control.law.odometry import Odometry
from robotd.control.law.shaping import Shaper
from robotd.control.model import RobotModel
from robotd.control.signals import Command
from robotd.estimation.base import Estimator
from robotd.parts.law import LAWS
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

_REVIEW_S = 0.048  # every 50 ms, whatever the jitter
_SPARE_DUTY = 0.2  # of `balance.max_duty`: with less left for balance, it slows down
_EASING_PER_S, _RECOVERY_PER_S, _LEAST_PACE = 2.0, 0.2, 0.3
_GENTLE_SPEED = 0.15  # m/s: after a knock at more than this, it slows right down


def make_law(settings: Settings, model: RobotModel) -> Law:
    if settings.balance.law not in LAWS.built_in:
        from robotd.control.law.outside.host import Host

        return Host(settings, model)
    kind = LAWS[settings.balance.law]
    if kind is CascadeLaw and drive_of(settings.motors).steps:
        from robotd.control.steppers.law import StepperLaw

        kind = StepperLaw
    assert issubclass(kind, Law)
    return kind(settings, model)


class Cascade:
    """Under another law the default one's loops stand idle, and keep the balance point and the
    drive limits. A `law` that is passed in takes the place of `balance.law`."""

    def __init__(
        self,
        settings: Settings,
        model: RobotModel,
        calibration: Calibration,
        law: Law | None = None,
    ) -> None:
        target_deg = settings.balance.target_angle
        self.odometry = Odometry(settings, model)
        self.law = law = law or make_law(settings, model)
        self._loops = loops = law if isinstance(law, CascadeLaw) else CascadeLaw(settings, model)
        self.speed_loop, self.angle_loop = loops.speed_loop, loops.angle_loop
        self.heading_loop = loops.heading_loop
        self.speed_loop.trim_deg = calibration.trim_deg(target_deg)
        self.bearing = Bearing(model, self.speed_loop, settings.estimator.type == "kalman")
        self.bearing.knows_point = calibration.knows_balance_point(target_deg)
        self.finder, self.bumps = self.bearing.finder, self.bearing.bumps
        self.shaper = Shaper(settings, model)
        self.seen = Observation()
        self.configure(settings)
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._target_deg = settings.balance.target_angle
        self._max_duty = settings.balance.max_duty
        self.law.configure(settings)
        if self.law is not self._loops:
            self._loops.configure(settings)
        self.shaper.configure(settings)

    def reset(self, speed: float = 0.0) -> None:
        """Forget everything but the balance point and the pose. It starts at `speed`, in m/s."""
        self.odometry.reset(speed)
        self.bearing.reset(held=self.law is self._loops and not speed)
        self._loops.reset()
        self.law.reset()
        self.effort = self.steer = self.seen.distance_m = 0.0
        self.shake = 0.0  # effort that the guards add, to see whether the robot is free to rock
        self.nudge_deg = 0.0  # lean that they add, to see whether it is free to roll
        self._pace, self._unreviewed_s, self._begun, self._rolls = 1.0, 0.0, False, False
        self._idle: Command | None = None  # the last command, if it need not be read again
        self.setpoint_deg = self.balance_point_deg

    @property
    def balance_point_deg(self) -> float:
        return self._target_deg + self.speed_loop.trim_deg

    @property
    def blocked(self) -> bool:
        """It met an obstacle, and goes no further that way until the command ends or it turns."""
        return self.bumps.blocked

    @property
    def free(self) -> bool:
        """It stands by itself: not held, driven, pushed or blocked."""
        return self.bearing.free

    def duties(
        self,
        estimate: Estimator,
        wheels: tuple[float, float] | None,
        command: Command,
        dt: float,
    ) -> tuple[float, float]:
        odometry, seen = self.odometry, self.seen
        seen.pitch_deg = estimate.pitch_deg - self.nudge_deg
        seen.rate_dps = rate = estimate.rate_dps
        seen.yaw_rate_dps = yaw_rate = estimate.yaw_rate_dps
        odometry.update(self.effort, rate, yaw_rate, wheels, dt)
        speed = odometry.feel(estimate, dt)
        if self._rolls or self._lets_go(estimate, speed, dt):
            bumps = self.bumps
            if not bumps.least_slip < odometry.slip < bumps.most_slip:
                speed += bumps.brace(odometry.slip)
            seen.speed = speed
            seen.distance_m = odometry.distance_m
        if command is not self._idle:
            self._heed(command)

        left, right = self.law.step(seen, dt)
        effort = 0.5 * (left + right)
        steer = right - effort
        if self.law is not self._loops:
            # Balance comes before steering, and the guards let a law take its time over a turn.
            effort = _within(effort, self._max_duty)
            steer = _within(steer, self._max_duty - abs(effort))
            turn = seen.asked_turn_dps
            self.heading_loop.wanted_dps = 0.5 * turn + _within(yaw_rate - turn / 2, abs(turn) / 2)
        self.effort, self.steer, self.setpoint_deg = effort, steer, self._loops.setpoint_deg
        duties = self.shaper.duties(effort + self.shake, steer, odometry.rim_speed)
        self._unreviewed_s = waited_s = self._unreviewed_s + dt
        if waited_s > _REVIEW_S:
            self._review(estimate, command, 0.5 * (duties[0] + duties[1]))
        return duties

    def _lets_go(self, estimate: Estimator, speed: float, dt: float) -> bool:
        """At the start of a run the law is told that it keeps still, until the hand has gone."""
        if not self._begun:
            self._begin(estimate)
        bearing = self.bearing
        self._rolls = not (bearing.held and bearing.still_held(speed, bool(self.shake), dt))
        return self._rolls

    def _heed(self, command: Command) -> None:
        seen = self.seen
        speed, turn, _, seen.excitation = command
        seen.asked_speed = speed and self._allowed(speed)
        seen.asked_turn_dps = turn and _within(turn, self.heading_loop.max_turn)
        self._idle = None if speed or turn else command

    def _begin(self, estimate: Estimator) -> None:
        self._begun = True
        self.bearing.begin(estimate, self.balance_point_deg)
        self.seen.speed = 0.0
        self.seen.balance_point_deg = self.balance_point_deg + self.speed_loop.load_deg

    def _allowed(self, speed: float) -> float:
        if speed * self.bumps.way > 0.0:
            return 0.0
        return self._pace * _within(speed, self.speed_loop.max_speed)

    def _review(self, estimate: Estimator, command: Command, duty: float) -> None:
        """What need not be done on every tick."""
        dt, self._unreviewed_s = self._unreviewed_s, 0.0
        odometry, bearing, loop, seen = self.odometry, self.bearing, self.speed_loop, self.seen
        turned_deg = odometry.locate(dt)
        if self.law is not self._loops:
            loop.wanted_speed = seen.asked_speed
        driven = bool(loop.wanted_speed or command.speed or command.turn_dps or command.excitation)
        point_deg = self._target_deg + loop.trim_deg
        bumps = self.bumps
        bumps.feel(estimate.rate_dps, bool(self.shake or command.excitation), dt)
        standing = self.law is self._loops and not (driven or bearing.held or bumps.blocked)
        bumps.expect(odometry.slip, standing, dt)
        leaned_deg = bearing.review(estimate, point_deg, odometry.ground_speed, driven, dt)
        bumps.wait(command.speed, odometry.pose.heading_deg, dt)
        seen.balance_point_deg = self._target_deg + loop.trim_deg + loop.load_deg
        if odometry.ground.started:
            if bumps.knock_dps:
                odometry.ground.knocked(bumps.knock_dps)
            stalled = bumps.stalled or abs(self.effort) >= self._max_duty
            odometry.ground.urged(self.shaper.unearned(self.effort, odometry.rim_speed), dt)
            odometry.ground.review(
                estimate, leaned_deg, turned_deg, bearing.held, stalled, driven, dt
            )
        left_alone = loop.active and not (driven or bearing.held)
        sway_deg = seen.pitch_deg - seen.balance_point_deg if left_alone else None
        self.shaper.review(odometry.rim_speed, sway_deg, dt)
        if bumps.knock_dps and abs(loop.wanted_speed) > _GENTLE_SPEED:
            self._pace = _LEAST_PACE
        elif loop.wanted_speed or self._pace < 1.0:
            spare = 1.0 - (duty if loop.wanted_speed > 0.0 else -duty) / self._max_duty
            pace = self._pace + min((spare - _SPARE_DUTY) * _EASING_PER_S, _RECOVERY_PER_S) * dt
            self._pace = max(_LEAST_PACE, min(1.0, pace))


def _within(value: float, limit: float) -> float:
    """What is not finite becomes NaN, which the controller stops for."""
    return max(-limit, min(limit, value)) + 0.0 * value
