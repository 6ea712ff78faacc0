"""Every way of stopping setup unwinds like Ctrl-C."""

import math
import signal
import time
from typing import Self

from robotd.daemon.signals import STOP_SIGNALS

_CLEAN_UP_S = 2.0


class Interruption:
    """A second signal must not cut short the stopping of the motors: a hang-up sends two."""

    def __init__(self) -> None:
        self.allowed = True
        self._raised_at = -math.inf

    def __enter__(self) -> Self:
        numbers = (*STOP_SIGNALS, signal.SIGHUP)
        self._before = {number: signal.signal(number, self._interrupt) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _interrupt(self, *_: object) -> None:
        if self.allowed and time.monotonic() > self._raised_at + _CLEAN_UP_S:
            self._raised_at = time.monotonic()
            raise KeyboardInterrupt
