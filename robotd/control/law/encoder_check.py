"""Decides whether one encoder can be believed, by comparing it with the motor's voltage."""

import math

from robotd.settings.schema import Settings

_SILENT_M = 0.08  # of expected travel with no count
_SMOOTHING_S = 0.03
_MEMORY_S = 3.0
_EVIDENCE = 0.0004  # ∫ speed² dt in m²/s: a nudge, or a few seconds of standing
_AGREEMENT = 0.6  # correlation
_SCALE = 3.0  # friction and a roughly known motor account for less than this factor


class EncoderCheck:
    """An encoder is not used until it has agreed with the motor, so a wrong one does no harm."""

    def __init__(self, side: str, settings: Settings) -> None:
        self.trusted = False
        self.problem = ""
        self._side = side
        # With one channel loose, the count flickers by one and goes nowhere.
        self._flicker_m = (
            1.5 * math.tau * settings.robot.wheel_radius_m / settings.encoders.counts_per_rev
        )
        self._silent_m = max(_SILENT_M, 4 * self._flicker_m)
        self._moved_m = self._expected_m = 0.0
        self._forget()

    def _forget(self) -> None:
        self._counted = self._expected = 0.0
        self._counted_power = self._expected_power = self._shared_power = 0.0

    def update(self, counted_m: float, expected_m: float, dt: float) -> None:
        self._moved_m += counted_m
        self._expected_m += abs(expected_m)
        if abs(self._moved_m) > self._flicker_m:
            self._moved_m = self._expected_m = 0.0
        elif self._expected_m > self._silent_m:
            self._expected_m = 0.0
            self._forget()
            self._reject(
                "does not count while its motor turns. Check its plug and the pins "
                f"encoders.{self._side}.a and .b"
            )
        if not self.trusted:
            self._weigh(counted_m, expected_m, dt)

    def _weigh(self, counted_m: float, expected_m: float, dt: float) -> None:
        self._counted += (counted_m - self._counted * dt) / (_SMOOTHING_S + dt)
        self._expected += (expected_m - self._expected * dt) / (_SMOOTHING_S + dt)
        kept = _MEMORY_S / (_MEMORY_S + dt)
        self._counted_power = kept * self._counted_power + self._counted**2 * dt
        self._expected_power = kept * self._expected_power + self._expected**2 * dt
        self._shared_power = kept * self._shared_power + self._counted * self._expected * dt
        if self._expected_power < _EVIDENCE or self._counted_power == 0.0:
            return
        agreement = self._shared_power / math.sqrt(self._counted_power * self._expected_power)
        scale = math.sqrt(self._counted_power / self._expected_power)
        if agreement < -_AGREEMENT:
            self._reject(f"counts backwards. Flip encoders.{self._side}.invert")
        elif agreement > _AGREEMENT and 1 / _SCALE < scale < _SCALE:
            self.trusted, self.problem = True, ""
        elif agreement > _AGREEMENT and self._expected_power > 10 * _EVIDENCE:
            amount = "many" if scale > 1 else "few"
            self._reject(f"gives far too {amount} counts. Check encoders.counts_per_rev")

    def _reject(self, problem: str) -> None:
        self.trusted = False
        self.problem = f"the {self._side} encoder {problem}. Balancing without encoders."
