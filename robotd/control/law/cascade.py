"""From the estimate to two duties: odometry, then the law that the settings name, then shaping."""

from robotd.control.calibration import Calibration, limit_trim
from robotd.control.law.base import Law, Observation
from robotd.control.law.loops import CascadeLaw
from robotd.control.law.odometry import Odometry
from robotd.control.law.point_finder import PointFinder
from robotd.control.law.shaping import Shaper
from robotd.control.model import RobotModel
from robotd.control.signals import Command
from robotd.estimation.base import Estimator
from robotd.parts.law import LAWS
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings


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
        self.finder = PointFinder(
            model, settings.encoders.enabled and not calibration.knows_balance_point(target_deg)
        )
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
        self.finder.reset()
        self._loops.reset()
        self.law.reset()
        self.effort = self.steer = self.seen.distance_m = 0.0
        self.setpoint_deg = self.balance_point_deg

    @property
    def balance_point_deg(self) -> float:
        return self._target_deg + self.speed_loop.trim_deg

    def duties(
        self,
        estimate: Estimator,
        wheels: tuple[float, float] | None,
        command: Command,
        dt: float,
    ) -> tuple[float, float]:
        odometry, speed_loop, seen = self.odometry, self.speed_loop, self.seen
        seen.pitch_deg = estimate.pitch_deg
        seen.rate_dps = rate = estimate.rate_dps
        seen.yaw_rate_dps = yaw_rate = estimate.yaw_rate_dps
        odometry.update(self.effort, rate, yaw_rate, wheels, dt)
        seen.speed = odometry.speed
        seen.distance_m += odometry.travel
        if self.finder.searching and speed_loop.learns:
            step_deg = self.finder.step_deg(
                self.balance_point_deg, estimate.pitch_deg, rate, odometry.speed, dt
            )
            speed_loop.trim_deg = limit_trim(speed_loop.trim_deg + step_deg)
        seen.balance_point_deg = self._target_deg + speed_loop.trim_deg
        speed, turn, _, seen.excitation = command
        seen.asked_speed = speed and _within(speed, speed_loop.max_speed)
        seen.asked_turn_dps = turn = turn and _within(turn, self.heading_loop.max_turn)

        left, right = self.law.step(seen, dt)
        effort, steer = 0.5 * (left + right), 0.5 * (right - left)
        if self.law is not self._loops:
            # Balance comes before steering, and the guards let a law take its time over a turn.
            effort = _within(effort, self._max_duty)
            steer = _within(steer, self._max_duty - abs(effort))
            self.heading_loop.wanted_dps = 0.5 * turn + _within(yaw_rate - turn / 2, abs(turn) / 2)
        self.effort, self.steer, self.setpoint_deg = effort, steer, self._loops.setpoint_deg
        return self.shaper.duties(effort, steer, odometry.rim_speed)


def _within(value: float, limit: float) -> float:
    """What is not finite becomes NaN, which the controller stops for."""
    return max(-limit, min(limit, value)) + 0.0 * value
