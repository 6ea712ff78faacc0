"""Interrupts a law that takes too long, so that the loop lives on to stop the motors and say so."""

import signal
import threading
import time
from collections.abc import Callable
from typing import TypeVar

LIMIT_S = 0.03
_SECOND_CHANCE_S = 0.01

Result = TypeVar("Result")


class Interrupted(BaseException):
    """Not an Exception, so that a law's own `except Exception` does not swallow it."""


def in_time(work: Callable[[], Result]) -> Result:
    """Raises Interrupted after LIMIT_S.

    The alarm must ring twice. A busy machine can hold up any step, but a quick one then ends
    as soon as it runs again.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()  # Python gives signals to the main thread only
    rings, working = 0, True

    def ring(*_: object) -> None:
        nonlocal rings
        if working:
            rings += 1
            signal.setitimer(signal.ITIMER_REAL, _SECOND_CHANCE_S)
            if rings > 1:
                raise Interrupted

    began_s = time.thread_time()
    handler = signal.signal(signal.SIGALRM, ring)
    timer = signal.setitimer(signal.ITIMER_REAL, LIMIT_S - _SECOND_CHANCE_S)
    try:
        result = work()
    finally:
        working = False
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
    # It may have caught the interruption, or sat in compiled code that hears no signals.
    if rings > 1 or (rings and time.thread_time() - began_s > LIMIT_S):
        raise Interrupted
    return result
