"""From efforts to the speeds of the two wheels, within what the motors' torque allows."""

import math

from robotd.control.law.shaping import Shaper
from robotd.control.model import RobotModel
from robotd.control.steppers.body import FULL_ACCEL, Body
from robotd.settings.schema import Settings
from robotd.settings.steppers import curve

TORQUE_SHARE = 0.8  # the rest is for wrong figures, and for the rotor's swing about its step
_TURN_ACCEL = 3.0  # m/s², of each tyre
GIVE = 0.3
_AFTER_SLIP = 0.8
_LEAST_SHARE = 0.5


class Wheels(Shaper):
    """Speeds are the tyres' against the body, in m/s: `speed` forward, and `turn` to the left."""

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        super().__init__(settings, model)
        self._body = Body(model)
        self._force = 2 * model.stall_torque / model.radius
        self._corner = curve(settings).corner_speed * model.radius
        self._mass = model.rolling_mass
        self._give = GIVE / self._body.kick
        self.reset()

    def reset(self) -> None:
        self.speed = self.turn = 0.0
        self._share = 1.0
        self._lean = self._rate = self._dt = self._gained = 0.0

    def feel(self, lean_deg: float, rate_dps: float, dt: float) -> None:
        """Call it before `duties`."""
        rate = math.radians(rate_dps)
        self._gained = rate - self._rate if self._dt else 0.0
        self._lean, self._rate, self._dt = math.radians(lean_deg), rate, dt
        self._share += (1.0 - self._share) * dt

    def rejoin(self, speed: float, turn: float) -> None:
        """A motor that has slipped grips again only at the speed that its wheel has."""
        self.speed, self.turn = speed, turn
        self._share = max(_LEAST_SHARE, _AFTER_SLIP * self._share)

    def duties(self, effort: float, steer: float, rim_speed: float) -> tuple[float, float]:
        top, dt, speed = self._top_speed, self._dt, self.speed
        fading = math.hypot(1.0, (abs(speed) + abs(self.turn)) * self.boost / self._corner)
        force = TORQUE_SHARE * self._share * self._force / fading
        steady, per_accel = self._body.force(self._lean, self._rate)
        least = force / self._mass
        change = (effort * top - speed) * min(
            1.0, FULL_ACCEL * dt / top
        ) - self._give * self._gained
        most_forward = max(least, (force - steady) / per_accel) * dt
        most_back = max(least, (force + steady) / per_accel) * dt
        limit = self._limit * top
        self.speed = speed = _within(speed + min(max(change, -most_back), most_forward), limit)
        turn = self.turn + _within(steer * top - self.turn, _TURN_ACCEL * dt)
        self.turn = turn = _within(turn, limit - abs(speed))
        return (speed - turn) / top, (speed + turn) / top


def _within(value: float, limit: float) -> float:
    """NaN stays NaN, which the controller stops for."""
    return min(max(value, -limit), limit)
