"""The one stop path. Duties reach the motors only through this gate."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Protocol

from robotd.daemon import realtime

_LONGEST_NAP_S = 0.05  # well within the guardian's patience


class Switchable(Protocol):
    """What the gate needs of a drive."""

    def drive(self, left: float, right: float, /) -> None: ...
    def off(self) -> Exception | None: ...


class MotorGate:
    """`signs` holds when the duties in force expire, which is never while the motors are off, and
    when `watch` last ran. The guardian takes a process in which neither changes to be frozen.
    """

    def __init__(self, motors: Switchable, limit_s: float) -> None:
        self.open = False  # the motors may be powered
        self.motors = motors
        self.signs: list[float] | memoryview[float] = [math.inf, 0.0]
        self._limit_s = limit_s
        self._tripped = False

    def drive(self, duties: tuple[float, float], sampled_at: float) -> Exception | None:
        """Apply duties worked out from a sample taken at `sampled_at`. Returns a pin's error."""
        if not self._tripped:
            self.open = True
            self.signs[0] = sampled_at + self._limit_s
            try:
                self.motors.drive(duties[0], duties[1])
            except Exception as error:  # each GPIO library has its own kinds
                self.stop()
                return error
        # Asked again, since `watch` may have tripped during that write.
        return self.stop() if self._tripped else None

    def stop(self) -> Exception | None:
        """Motors off. If a pin fails, the gate stays `open`, so that the caller tries again."""
        error = self.motors.off()
        self.open = error is not None
        self.signs[0] = math.inf
        self._tripped = False
        return error

    def watch(self, now: float) -> float:
        """Stop the motors if the loop is stuck, as in an I2C read, which can block for a second.

        Called from outside the loop. Returns when to call again.
        """
        valid_until, self.signs[1] = self.signs[0], now
        if now >= valid_until:
            self._tripped = True
            self.motors.off()
        elif valid_until != math.inf:
            return min(valid_until, now + _LONGEST_NAP_S)
        return now + min(0.8 * self._limit_s, _LONGEST_NAP_S)


@contextlib.contextmanager
def watch_thread(gate: MotorGate, now: Callable[[], float] = time.monotonic) -> Iterator[None]:
    """A second thread that calls `watch`. Leaving stops the motors."""
    done = threading.Event()

    def watch() -> None:
        realtime.rank_this_thread(+1)
        while not done.wait(gate.watch(now()) - now()):
            pass

    watcher = threading.Thread(target=watch, name="watch", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        gate.stop()
        done.set()
        watcher.join()
