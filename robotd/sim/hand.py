"""A person's hand on the simulated robot."""

import math

_QUICKNESS = 9.0  # rad/s: a move is mostly done in half a second
_TREMOR_PACE = math.tau * 7.3
_BOB_M = 0.015
_FOOTFALL, _FOOTFALL_S = 2.5, 0.05  # m/s²


class Hand:
    """Where the hand wants the robot. It gets there smoothly, whatever the motors do."""

    def __init__(
        self,
        pitch_deg: float,
        height_m: float = 0.0,
        sway_deg: float = 0.0,
        roll_deg: float = 0.0,
        steps_hz: float = 0.0,
        tremor_deg: float = 0.0,
    ) -> None:
        self.pitch_deg = pitch_deg
        self.roll_deg = roll_deg  # only a hand can tip the robot sideways
        self.height_m = height_m  # of the tyres above the floor
        self.sway_deg = sway_deg  # rocking, as when it is carried
        self.steps_hz = steps_hz  # the person walks, so it bobs and feels each footfall
        self.tremor_deg = tremor_deg
        self._time_s = 0.0

    def pitch_accel(self, step_s: float, pitch: float, rate: float) -> float:
        self._time_s += step_s
        sway = 0.7 * math.sin(5.3 * self._time_s) + 0.3 * math.sin(12.1 * self._time_s)
        tremor = self.tremor_deg * _TREMOR_PACE**2 * math.cos(_TREMOR_PACE * self._time_s)
        goal = math.radians(self.pitch_deg + self.sway_deg * sway)
        return _approach(goal - pitch, rate) + math.radians(tremor)

    def climb_accel(self, height_m: float, climb: float) -> float:
        # Aim a little below the floor, so that setting it down ends in a touch.
        accel = _approach((self.height_m or -0.01) - height_m, climb)
        if self.steps_hz:
            pace, step = math.tau * self.steps_hz, self._time_s * self.steps_hz % 1.0
            accel += _BOB_M * (pace**2 + _QUICKNESS**2) * math.sin(math.tau * step)
            accel += _FOOTFALL if step < _FOOTFALL_S * self.steps_hz else 0.0
        return accel


def _approach(distance: float, speed: float) -> float:
    return _QUICKNESS * (_QUICKNESS * distance - 2.0 * speed)
