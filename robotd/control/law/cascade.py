"""The balancing law: speed loop, angle PID, steering, shaping."""

from robotd.control.calibration import Calibration, limit_trim
from robotd.control.law.angle_loop import AngleLoop
from robotd.control.law.heading import HeadingLoop
from robotd.control.law.odometry import Odometry
from robotd.control.law.point_finder import PointFinder
from robotd.control.law.shaping import Shaper
from robotd.control.law.speed_loop import SpeedLoop
from robotd.control.model import RobotModel
from robotd.control.signals import Command
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings


class Cascade:
    def __init__(self, settings: Settings, model: RobotModel, calibration: Calibration) -> None:
        target_deg = settings.balance.target_angle
        self.odometry = Odometry(settings, model)
        self.speed_loop = SpeedLoop(settings, model, calibration.trim_deg(target_deg))
        self.finder = PointFinder(
            model, settings.encoders.enabled and not calibration.knows_balance_point(target_deg)
        )
        self.angle_loop = AngleLoop(settings.balance)
        self.heading_loop = HeadingLoop(settings, model)
        self.shaper = Shaper(settings, model)
        self._top_speed = model.top_speed
        self.configure(settings)
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._target_deg = settings.balance.target_angle
        self._max_duty = settings.balance.max_duty
        self.speed_loop.configure(settings)
        self.angle_loop.configure(settings.balance)
        self.heading_loop.configure(settings)
        self.shaper.configure(settings)

    def reset(self) -> None:
        """Forget everything but the balance point."""
        self.odometry.reset()
        self.speed_loop.reset()
        self.finder.reset()
        self.angle_loop.reset()
        self.heading_loop.reset()
        self.effort = self.steer = 0.0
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
        odometry, speed_loop = self.odometry, self.speed_loop
        rate, yaw_rate = estimate.rate_dps, estimate.yaw_rate_dps
        odometry.update(self.effort, rate, yaw_rate, wheels, dt)
        if self.finder.searching and speed_loop.learns:
            step_deg = self.finder.step_deg(
                self.balance_point_deg, estimate.pitch_deg, rate, odometry.speed, dt
            )
            speed_loop.trim_deg = limit_trim(speed_loop.trim_deg + step_deg)
        lean = speed_loop.lean(command.speed, odometry.speed, odometry.travel, dt)
        self.setpoint_deg = setpoint = self._target_deg + lean
        feedforward = speed_loop.wanted_speed / self._top_speed + command.excitation
        effort = self.angle_loop.effort(estimate.pitch_deg - setpoint, rate, feedforward, dt)
        steer = self.heading_loop.steer(
            command.turn_dps, yaw_rate, self._max_duty - abs(effort), dt
        )
        self.effort, self.steer = effort, steer
        return self.shaper.duties(effort, steer, odometry.rim_speed)
