"""The mean current in a winding with inductance, under PWM.

Currents are given times the winding's resistance, so they are in volts.
"""

import math

_DIODES_VOLTS = 1.4


class Winding:
    """`lag_s` is its L/R, and `drop_volts` what the motor driver takes whenever current flows."""

    def __init__(self, lag_s: float, pwm_hz: float, drop_volts: float) -> None:
        self._lag_s = lag_s
        self._cycle = 1.0 / (pwm_hz * lag_s)  # in units of the lag
        self._drop_volts = drop_volts
        self._current = 0.0

    def run(
        self, step_s: float, duty: float, coasts: bool, volts: float, emf: float
    ) -> tuple[float, float]:
        """The mean current over a step, in the winding and from the battery."""
        if coasts:
            way = -1.0 if duty < 0.0 else 1.0
            steady, drawn, flowing = self._coasting(way * duty, volts, way * emf)
            mean = self._settle(step_s, way * steady, flowing * self._lag_s)
            return mean, drawn
        mean = self._settle(step_s, self._braking(duty, volts, emf), self._lag_s)
        return mean, duty * mean

    def _settle(self, step_s: float, steady: float, lag_s: float) -> float:
        left = self._current - steady
        kept = math.exp(-step_s / lag_s) if lag_s else 0.0
        self._current = steady + kept * left
        return steady + left * (1.0 - kept) * lag_s / step_s

    def _braking(self, duty: float, volts: float, emf: float) -> float:
        current, drop = duty * volts - emf, self._drop_volts
        if not drop:
            return current
        # The drop opposes the current, so a ripple that crosses zero cancels a part of it.
        on, off = abs(duty) * self._cycle, (1.0 - abs(duty)) * self._cycle
        ripple = -0.5 * volts * math.expm1(-on) * math.expm1(-off) / math.expm1(-self._cycle)
        return current - drop * max(-1.0, min(1.0, current / (ripple + drop)))

    def _coasting(self, duty: float, volts: float, emf: float) -> tuple[float, float, float]:
        """Between pulses the current returns to the battery through diodes, and soon dies away.

        Gives both mean currents, and the share of the cycle for which any flows.
        """
        rising = volts - self._drop_volts - emf
        falling = max(volts + _DIODES_VOLTS + emf, _DIODES_VOLTS)
        if rising <= 0.0:
            return 0.0, 0.0, 0.0
        peak = -rising * math.expm1(-duty * self._cycle)
        dying = min(math.log1p(peak / falling) / self._cycle, 1.0 - duty)
        mean = rising * duty - falling * dying
        if dying < 1.0 - duty:
            return mean, 2.0 * (rising * duty - peak / self._cycle) - mean, duty + dying
        return mean, (duty - dying) * mean, 1.0
