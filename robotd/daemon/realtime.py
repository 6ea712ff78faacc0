"""Asks the kernel and the interpreter to keep out of the loop's way."""

import contextlib
import gc
import os
import resource
import sys

_MCL_CURRENT, _MCL_FUTURE, _MCL_ONFAULT = 1, 2, 4
_ENOUGH_LOCKED_BYTES = 256 << 20
_STACK_BYTES = 1 << 20
_SWITCH_S = 0.0001
_USUAL_PRIORITY = 49


def prepare(priority: int) -> str:
    """Call before any thread starts: software PWM's must inherit the loop's priority.

    Returns a warning with the remedy, or nothing.
    """
    import threading  # not at the top: the guardian loads this module, and has no threads

    # By default another thread keeps the interpreter for 5 ms, a whole tick.
    sys.setswitchinterval(_SWITCH_S)
    threading.stack_size(_STACK_BYTES)
    if not priority:
        return ""
    _keep_cores_awake()
    missing = []
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    except OSError:
        missing.append("real-time priority")
    if not _lock_memory():
        missing.append("locked memory")
    if not missing:
        return ""
    return (
        f"running without {' and '.join(missing)}, so ticks may be late under load. The service "
        "has both; from a shell, raise `ulimit -r` and `ulimit -l`."
    )


def _keep_cores_awake() -> None:
    """Waking from a deep idle state can take milliseconds, so forbid those where we may."""
    with contextlib.suppress(OSError):
        # The request stands for as long as this stays open, which is until the process ends.
        os.write(os.open("/dev/cpu_dma_latency", os.O_WRONLY), bytes(4))


def _lock_memory() -> bool:
    # Under a low limit, locking future pages would make later allocations fail.
    limit, _ = resource.getrlimit(resource.RLIMIT_MEMLOCK)
    if 0 <= limit < _ENOUGH_LOCKED_BYTES and not _may_pass_the_limit():
        return False
    try:
        import ctypes
    except ImportError:
        return False
    return bool(ctypes.CDLL(None).mlockall(_MCL_CURRENT | _MCL_FUTURE | _MCL_ONFAULT) == 0)


def _may_pass_the_limit() -> bool:
    cap_ipc_lock = 1 << 14
    with contextlib.suppress(OSError), open("/proc/self/status") as status:
        for line in status:
            if line.startswith("CapEff:"):
                return bool(int(line.split()[1], 16) & cap_ipc_lock)
    return False


def outrank(priority: int) -> None:
    """For the guardian: run ahead of a process at `priority` and its threads, and never swap."""
    for wanted in (priority, max(priority, _USUAL_PRIORITY) + 2):
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(wanted))
    _lock_memory()


def this_priority() -> int:
    """The calling thread's real-time priority, or 0."""
    return os.sched_getparam(0).sched_priority


def rank_this_thread(steps: int, *, children_too: bool = False) -> None:
    """Move a new thread's real-time priority, inherited from the loop, up or down.

    A helper stays real-time, or other programs could pre-empt it while it holds the interpreter
    lock, and the loop would wait for them. Processes that it starts are ordinary ones, unless
    `children_too`.
    """
    if priority := this_priority():
        with contextlib.suppress(OSError):
            policy = os.SCHED_FIFO | (0 if children_too else os.SCHED_RESET_ON_FORK)
            os.sched_setscheduler(0, policy, os.sched_param(max(1, priority + steps)))


def hold_garbage_collection(hold: bool) -> None:
    """A tick makes no reference cycles, so nothing piles up while the robot balances."""
    if hold:
        gc.disable()
    else:
        gc.enable()


def freeze_heap() -> None:
    """Keep what start-up made out of every later collection."""
    gc.collect()
    gc.freeze()
