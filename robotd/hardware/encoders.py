"""The angles of both wheels, from the kernel's counts."""

import math

from robotd.errors import HardwareError
from robotd.hardware.board import Board
from robotd.hardware.pi.kernel_counter import overlay_line
from robotd.settings.schema import EncoderSettings, EncodersSettings


class _Wheel:
    def __init__(self, board: Board, settings: EncoderSettings, counts_per_rev: float) -> None:
        self.counter = board.counter(settings.a)
        self._steps = self.counter.steps
        self._half = self._steps // 2
        self._rad_per_count = (-math.tau if settings.invert else math.tau) / counts_per_rev
        self._last: int | None = None
        self._total = 0

    def angle(self) -> float:
        count = self.counter.read()
        if self._last is not None:
            self._total += (count - self._last + self._half) % self._steps - self._half
        self._last = count
        return self._total * self._rad_per_count


class Encoders:
    """Warns once, and gives None from then on, if either device is missing or goes away."""

    def __init__(self, board: Board, settings: EncodersSettings) -> None:
        self._settings = settings
        self._warnings = board.warnings
        self._wheels: list[_Wheel] = []
        try:
            for side in (settings.left, settings.right):
                self._wheels.append(_Wheel(board, side, settings.counts_per_rev))
        except HardwareError as error:
            self._give_up(str(error))

    def read(self) -> tuple[float, float] | None:
        """Left and right, in rad turned forward since the first read."""
        if not self._wheels:
            return None
        left, right = self._wheels
        try:
            return left.angle(), right.angle()
        except OSError as error:
            self._give_up(f"an encoder's device has gone ({error.strerror})")
            return None

    def close(self) -> None:
        wheels, self._wheels = self._wheels, []
        for wheel in wheels:
            wheel.counter.close()

    def _give_up(self, cause: str) -> None:
        self.close()
        left, right = self._settings.left, self._settings.right
        self._warnings.append(
            f"Carrying on without encoders: {cause}. /boot/firmware/config.txt needs "
            f"`{overlay_line(left.a, left.b)}` and `{overlay_line(right.a, right.b)}`, "
            "then a reboot."
        )
