"""Turns what clients ask for into each tick's Command. Whatever moves the robot expires."""

import math

from robotd.control.signals import Action, Command

EXPIRY_S = 0.5
_IDLE = Command()
_PRECEDENCE = (Action.NONE, Action.GET_UP, Action.ARM, Action.SIT, Action.DISARM)
# Spread over the band in which a balancer's dynamics show, with no common period to speak of.
_EXCITATION_HZ = (0.43, 0.79, 1.31, 2.11, 3.37, 5.23, 7.93)


class Pilot:
    def __init__(self) -> None:
        self._action = Action.NONE
        self._speed = self._turn_dps = self._amplitude = 0.0
        self._drive_until = self._excite_until = self._busy_until = -math.inf

    def act(self, action: Action) -> None:
        """Act at the next tick. Asked for two things at once, it does the safer."""
        self._action = max(self._action, action, key=_PRECEDENCE.index)
        if action is Action.DISARM:
            self._drive_until = self._excite_until = -math.inf
        self._busy_until = math.inf

    def drive(self, speed: float, turn_dps: float, now: float) -> None:
        self._speed, self._turn_dps, self._drive_until = speed, turn_dps, now + EXPIRY_S
        self._busy_until = math.inf

    def excite(self, amplitude: float, now: float) -> None:
        """Shake the motors, with an RMS duty of `amplitude`."""
        self._amplitude, self._excite_until = amplitude, now + EXPIRY_S
        self._busy_until = math.inf

    def command(self, now: float) -> Command:
        if now > self._busy_until:
            return _IDLE
        self._busy_until = max(self._drive_until, self._excite_until)
        action, self._action = self._action, Action.NONE
        excitation = self._amplitude * _multisine(now) if now <= self._excite_until else 0.0
        if now <= self._drive_until:
            return Command(self._speed, self._turn_dps, action, excitation)
        return Command(0.0, 0.0, action, excitation)


def _multisine(time_s: float) -> float:
    total = sum(math.sin(math.tau * hz * time_s + k * k) for k, hz in enumerate(_EXCITATION_HZ))
    return total * math.sqrt(2 / len(_EXCITATION_HZ))
