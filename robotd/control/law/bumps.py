"""Notices knocks and shoves, and that the robot leans on something and gets nowhere."""

import math

from robotd.control.model import GRAVITY, RobotModel

_STALLED_SHARE, _STALLED_SPEED = 0.25, 0.02  # of the wanted speed, and m/s
_LEANING_DEG = 1.0
# How much more it leans before it gives up. That takes a strong robot up a ramp or over a sill, but
# one that leans on a kerb by more than its motors can hold falls over it.
_STEEPEST, _SHARE_OF_HELD = math.sin(math.radians(11.0)), 0.4
_LEAST_TRY_DEG, _USUAL_TRY_DEG, _MOST_TRY_DEG = 3.0, 5.0, 12.0
_FORGET_S = 2.0
_KNOCK_DPS = 35.0  # a leap of the pitch rate between two looks
_REELING_S = 0.8
_THROWN_SPEED, _UNDER_WAY = 0.05, 0.12  # m/s; in setting off, every robot first rolls back
_SHOVE, _SHOVE_S, _UNREST_S = 0.05, 0.1, 1.0  # m/s gained, within about that time
_BRACING = 3.0  # a shove is rarely over when it is first felt, so it counts this much more
_SHOWN_S = 1.0  # after the command has ended
_TURNED_AWAY_DEG = 30.0


class Bumps:
    def __init__(self, model: RobotModel) -> None:
        moment = model.body_mass * model.com_height * GRAVITY
        held_deg = math.degrees(2 * model.stall_torque / moment)
        slope_deg = math.degrees(model.mass * GRAVITY * _STEEPEST * model.radius / moment)
        wanted_deg = min(max(slope_deg, _USUAL_TRY_DEG), _MOST_TRY_DEG)
        self._try_deg = max(_LEAST_TRY_DEG, min(wanted_deg, _SHARE_OF_HELD * held_deg))
        self.reset()

    def reset(self) -> None:
        self.way = 0.0  # 1 or -1 while commands forward or backward are refused
        self.stalled = False
        self.knock_dps = self.reeling_s = self._rate_dps = self._usual_dps = 0.0
        self._tried = self._shown_s = self._heading_deg = self._slip = self._unrest = 0.0
        self.least_slip, self.most_slip = -math.inf, math.inf  # outside these, it is shoved

    @property
    def blocked(self) -> bool:
        return self._shown_s > 0.0

    def feel(self, rate_dps: float, shaken: bool, dt: float) -> None:
        """Sets `knock_dps`, which is 0 unless something has just struck it."""
        leap, self._rate_dps = rate_dps - self._rate_dps, rate_dps
        self.knock_dps = (
            leap if abs(leap) > _KNOCK_DPS + 2.0 * self._usual_dps and not shaken else 0.0
        )
        self.reeling_s = _REELING_S if self.knock_dps else max(0.0, self.reeling_s - dt)
        self._usual_dps += 0.1 * (abs(leap) - self._usual_dps)  # a robot may rock by itself

    def expect(self, slip: float, standing: bool, dt: float) -> None:
        """`slip` is the speed that the motors do not explain. Only a standing robot braces."""
        self._unrest += (abs(slip - self._slip) - self._unrest) * dt / (_UNREST_S + dt)
        self._slip += (slip - self._slip) * dt / (_SHOVE_S + dt)
        room = _SHOVE + 2.0 * self._unrest if standing else math.inf
        self.least_slip, self.most_slip = self._slip - room, self._slip + room

    def brace(self, slip: float) -> float:
        """The speed that a shove is likely to add yet."""
        return _BRACING * (slip - max(self.least_slip, min(self.most_slip, slip)))

    def hits(
        self, wanted: float, speed: float, surplus_deg: float, leaned_deg: float, dt: float
    ) -> float:
        """1 or -1 at the moment when it gives up, and 0 otherwise.

        `surplus_deg` is the lean that gives no acceleration, and `leaned_deg` is how much
        the robot has just leaned further because of it.
        """
        way = math.copysign(1.0, wanted or surplus_deg)
        progress = way * speed if wanted else abs(speed)
        slow = progress < _STALLED_SHARE * abs(wanted) + _STALLED_SPEED
        self.stalled = slow and bool(wanted) and way * surplus_deg > _LEANING_DEG
        if slow:
            self._tried += leaned_deg
        else:
            self._tried -= self._tried * dt / (_FORGET_S + dt)
        thrown_back = self.reeling_s and progress < -_THROWN_SPEED and abs(wanted) > _UNDER_WAY
        if self.way or not (thrown_back or way * self._tried > self._try_deg):
            return 0.0
        self.way, self._tried, self._shown_s = way, 0.0, _SHOWN_S
        return way

    def wait(self, asked_speed: float, heading_deg: float, dt: float) -> None:
        """The way is open again once the command ends or reverses, or the robot turns away."""
        if not self.way:
            self._heading_deg = heading_deg
            self._shown_s = max(0.0, self._shown_s - dt)
        elif self.way * asked_speed <= 0.0 or (
            abs(heading_deg - self._heading_deg) > _TURNED_AWAY_DEG
        ):
            self.way = 0.0
