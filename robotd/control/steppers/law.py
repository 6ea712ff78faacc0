"""The default law, as it is on steppers: the PID asks for an acceleration."""

import math

from msgspec.structs import replace

from robotd.control.law.base import Observation
from robotd.control.law.loops import CascadeLaw
from robotd.control.model import GRAVITY, RobotModel
from robotd.control.steppers.body import ROCKING
from robotd.settings.schema import Settings

_LEAN_SHARE = 0.3  # of the lean that the motors can hold; the rest is for coming out of it
_LEANING_DPS = 40.0  # a leap in the setpoint would spend torque that catching a push needs
_MOST_ACCEL = 7.0  # m/s², at which most tyres skid


class StepperLaw(CascadeLaw):
    """An effort is a speed for the wheels to approach, as a gearmotor's is.

    So the PID's output is added to the speed that they have, and `balance.ki` can be 0.
    """

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.rim_speed = 0.0  # whoever steps the wheels keeps this up to date
        accel = min(2 * model.stall_torque / model.radius / model.rolling_mass, _MOST_ACCEL)
        self._most_lean = _LEAN_SHARE * math.degrees(accel / GRAVITY)
        super().__init__(settings, model)

    def configure(self, settings: Settings) -> None:
        speed = replace(settings.speed, max_lean=min(settings.speed.max_lean, self._most_lean))
        super().configure(replace(settings, speed=speed))

    def step(self, seen: Observation, dt: float) -> tuple[float, float]:
        travel, self._distance_m = seen.distance_m - self._distance_m, seen.distance_m
        lean = self.speed_loop.lean(seen.asked_speed, seen.speed, travel, dt)
        most = _LEANING_DPS * dt
        self.setpoint_deg += min(max(self._target_deg + lean - self.setpoint_deg, -most), most)
        setpoint = self.setpoint_deg
        rolling = self.rim_speed / self._top_speed
        effort = self.angle_loop.effort(
            seen.pitch_deg - setpoint, seen.rate_dps, rolling + ROCKING * seen.excitation, dt
        )
        steer = self.heading_loop.steer(
            seen.asked_turn_dps, seen.yaw_rate_dps, self._max_duty - abs(effort), dt
        )
        return effort - steer, effort + steer
