"""From efforts to the speeds of the two wheels, within what the motors' torque allows."""

import math

from robotd.control.law.shaping import Shaper
from robotd.control.model import RobotModel
from robotd.control.steppers.body import FULL_ACCEL, Body
from robotd.settings.schema import Settings
from robotd.settings.steppers import curve

TORQUE_SHARE = 0.8  # the rest is for wrong figures, and for the rotor's swing about its step
# A stepper is a stiff spring, on which the body rings at 15 to 50 Hz, and a PID that answers late
# feeds that. So the wheels yield to this share of each change in the pitch rate, which damps it.
GIVE = 0.3
_OWN_ACCEL = 5.0  # m/s²; more is a push or a bump, and the wheels must go with it or lose steps
_AFTER_SLIP, _REGRIP_S = 0.5, 0.02  # the share of the torque asked for then, and its recovery
_TURN_ACCEL = 3.0  # m/s², of each tyre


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
        self._lean = self._rate = self._dt = self._gained = self._accel = 0.0

    def feel(self, lean_deg: float, rate_dps: float, accel: float, dt: float) -> None:
        """Call it before `duties`. `accel` is the centre of mass's, in m/s²."""
        rate = math.radians(rate_dps)
        self._gained = rate - self._rate if self._dt else 0.0
        self._lean, self._rate, self._accel, self._dt = math.radians(lean_deg), rate, accel, dt
        self._share += (1.0 - self._share) * dt / (_REGRIP_S + dt)

    def rejoin(self, speed: float, turn: float) -> None:
        """A motor that has slipped grips again only at the speed that its wheel has."""
        self.speed, self.turn = speed, turn
        self._share = _AFTER_SLIP

    def duties(self, effort: float, steer: float, rim_speed: float) -> tuple[float, float]:
        top, dt, speed = self._top_speed, self._dt, self.speed
        fading = math.hypot(1.0, (abs(speed) + abs(self.turn)) * self.boost / self._corner)
        force = TORQUE_SHARE * self._share * self._force / fading
        steady, per_accel = self._body.force(self._lean, self._rate)
        least = force / self._mass  # at a lean that it cannot hold, it must still try
        most_forward = max(least, (force - steady) / per_accel)
        most_back = max(least, (force + steady) / per_accel)
        accel = (effort * top - speed) * min(FULL_ACCEL / top, 1.0 / dt)
        if abs(effort) >= self._limit:
            accel = math.copysign(max(most_forward, most_back), accel)
        accel = min(max(accel - self._give * self._gained / dt, -most_back), most_forward)
        accel += self._accel - _within(self._accel, _OWN_ACCEL)
        limit = self._limit * top
        self.speed = speed = _within(speed + accel * dt, limit)
        turn = self.turn + _within(steer * top - self.turn, _TURN_ACCEL * dt)
        self.turn = turn = _within(turn, limit - abs(speed))
        return (speed - turn) / top, (speed + turn) / top


def _within(value: float, limit: float) -> float:
    """NaN stays NaN, which the controller stops for."""
    return min(max(value, -limit), limit)
