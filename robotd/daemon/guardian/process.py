"""The guardian itself. It sleeps until its parent dies or freezes, and then applies the claim.

The parent sends one claim a line, and each is answered with one byte once it could be applied
without delay. They also share two numbers in memory: see `MotorGate.signs`.
"""

import contextlib
import math
import mmap
import os
import select
import time

from robotd.daemon import realtime
from robotd.hardware.board import Board
from robotd.hardware.drives.claim import Claim, decode, make_safe
from robotd.hardware.pi.board import PiBoard

NAME = "motor-guardian"  # without "robotd" or "python", so that `pkill -9 robotd` spares it
FROZEN_S = 0.15  # no robot stands after a stall this long
_LOOK_EVERY_S = 0.01
_RETRY_EVERY_S = 0.002
_RETRY_FOR_S = 2.0
_SIGKILL = 9


def main(parent: int, link: int, memory: int, priority: int) -> None:
    with contextlib.suppress(OSError), open("/proc/self/comm", "w") as name:
        name.write(NAME)
    realtime.outrank(priority)
    board, signs = PiBoard(), memoryview(mmap.mmap(memory, 0)).cast("d")
    claim, frozen = _wait(board, parent, link, signs)
    if frozen:
        # Before the pins change hands: see the order in `make_safe`.
        make_safe(board, Claim(pwm_paths=claim.pwm_paths))
        with contextlib.suppress(ProcessLookupError):  # it died just now
            os.kill(parent, _SIGKILL)
    failures = _insist(board, claim, parent)
    if failures or signs[0] != math.inf:
        _report(parent, frozen, failures)
    os._exit(1 if failures else 0)  # no library's clean-up may undo the pins


def _wait(board: Board, parent: int, link: int, signs: "memoryview[float]") -> tuple[Claim, bool]:
    """The claim in force at the end, and whether the parent has frozen rather than gone."""
    claim, unread = Claim(), b""
    seen, still_s, looked_at = signs.tolist(), 0.0, time.monotonic()
    poller = select.poll()
    poller.register(link, select.POLLIN)
    while still_s < FROZEN_S:
        if poller.poll(1000 * _LOOK_EVERY_S):
            if not (received := _receive(link)):
                return claim, False
            *lines, unread = (unread + received).split(b"\n")
            for line in lines:
                claim = decode(line)
                _prepare(board, claim)
                with contextlib.suppress(OSError):
                    os.write(link, b"\n")
        elif os.getppid() != parent:  # a child that it forked keeps the link open
            return claim, False
        before, seen, now = seen, signs.tolist(), time.monotonic()
        # If the whole machine stood still, this process did too, and that time does not count.
        waited_s, looked_at = min(now - looked_at, 3 * _LOOK_EVERY_S), now
        still_s = still_s + waited_s if seen == before and seen[0] != math.inf else 0.0
    return claim, True


def _receive(link: int) -> bytes:
    try:
        return os.read(link, 4096)
    except ConnectionError:  # it died with an answer unread
        return b""


def _prepare(board: Board, claim: Claim) -> None:
    """Load the libraries now. This touches no pin, and `make_safe` reports what fails."""
    with contextlib.suppress(Exception):
        if claim.gpio_pins or claim.gpio_high:
            board.gpio()
    with contextlib.suppress(Exception):
        if claim.i2c_writes:
            board.i2c(claim.i2c_writes[0].bus).close()


def _insist(board: Board, claim: Claim, parent: int) -> list[str]:
    """Apply the claim until that has worked with the parent gone.

    Until then lgpio keeps other processes off its pins, and a last write of its own may land.
    """
    give_up_at = time.monotonic() + _RETRY_FOR_S
    while any(claim):
        gone = os.getppid() != parent
        failures = make_safe(board, claim)
        if (gone and not failures) or time.monotonic() > give_up_at:
            return failures
        time.sleep(_RETRY_EVERY_S)
    return []


def _report(parent: int, frozen: bool, failures: list[str]) -> None:
    what = "froze, so the guardian ended it" if frozen else "ended abruptly"
    outcome = "The guardian has turned the motors off."
    if failures:
        causes = "; ".join(failures)
        outcome = f"If a motor is turning, cut its power. The guardian could not set {causes}"
    # The hardware lock is held until this process ends, so it must not wait for a reader.
    with contextlib.suppress(OSError):
        if select.select([], [2], [], 0.1)[1]:
            os.write(2, f"robotd: process {parent} {what}. {outcome}\n".encode(errors="replace"))
