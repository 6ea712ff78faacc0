"""The default law: a speed loop asks for a lean, a PID holds it, and a heading loop steers."""

from robotd.control.law.angle_loop import AngleLoop
from robotd.control.law.base import Law, Observation
from robotd.control.law.heading import HeadingLoop
from robotd.control.law.speed_loop import SpeedLoop
from robotd.control.model import RobotModel
from robotd.settings.schema import Settings


class CascadeLaw(Law):
    """Its settings are the gains under `balance`, `speed` and `heading`."""

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        super().__init__(settings, model)
        self.speed_loop = SpeedLoop(settings, model, 0.0)
        self.angle_loop = AngleLoop(settings.balance)
        self.heading_loop = HeadingLoop(settings, model)
        self._top_speed = model.top_speed
        self.configure(settings)
        self.reset()

    def configure(self, settings: Settings) -> None:
        super().configure(settings)
        self._target_deg = settings.balance.target_angle
        self._max_duty = settings.balance.max_duty
        self.speed_loop.configure(settings)
        self.angle_loop.configure(settings.balance)
        self.heading_loop.configure(settings)

    def reset(self) -> None:
        self.speed_loop.reset()
        self.angle_loop.reset()
        self.heading_loop.reset()
        self.setpoint_deg = self._target_deg + self.speed_loop.trim_deg
        self._distance_m = 0.0

    def step(self, seen: Observation, dt: float) -> tuple[float, float]:
        speed_loop = self.speed_loop
        travel, self._distance_m = seen.distance_m - self._distance_m, seen.distance_m
        lean = speed_loop.lean(seen.asked_speed, seen.speed, travel, dt)
        self.setpoint_deg = setpoint = self._target_deg + lean
        feedforward = speed_loop.wanted_speed / self._top_speed + seen.excitation
        effort = self.angle_loop.effort(seen.pitch_deg - setpoint, seen.rate_dps, feedforward, dt)
        steer = self.heading_loop.steer(
            seen.asked_turn_dps, seen.yaw_rate_dps, self._max_duty - abs(effort), dt
        )
        return effort - steer, effort + steer
