"""Starts the guardian, tells it what to turn off, and replaces it if it dies."""

import contextlib
import math
import mmap
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import robotd
from robotd.daemon import realtime
from robotd.daemon.guardian import process
from robotd.daemon.motor_gate import MotorGate, watch_thread
from robotd.daemon.state.lock import hardware_locks
from robotd.errors import RobotdError
from robotd.hardware.drives.claim import Claim, claim_of, encode, record_claim

Guard = Callable[[MotorGate], contextlib.AbstractContextManager[object]]

_ANSWER_S = 20.0  # a busy Pi Zero, with nothing in its disk cache
_PAUSE_S = 1.0  # between attempts to start one


def _to_stderr(warning: str) -> None:
    print(f"robotd: warning: {warning}", file=sys.stderr)


@contextlib.contextmanager
def guarded_hardware(
    who: str,
    *,
    simulated: bool = False,
    warn: Callable[[str], None] = _to_stderr,
    meanwhile: Callable[[], None] = lambda: None,
) -> Iterator[Guard]:
    """Hold the hardware as `who`, with a guardian. Drive only inside `with guard(gate):`.

    Simulated motors end with their process, so they need none. `meanwhile` is called with the
    hardware held, while the guardian is still starting, so it must leave the motors alone.
    """
    with hardware_locks(who, simulated=simulated) as locks:
        if simulated:
            meanwhile()
            yield contextlib.nullcontext
        else:
            with contextlib.closing(Keeper(locks, warn, meanwhile)) as keeper:
                yield keeper.guard


class Keeper:
    """The guardian shares `locks`, so that no new owner takes the pins before it has finished."""

    def __init__(
        self,
        locks: Sequence[int],
        warn: Callable[[str], None],
        meanwhile: Callable[[], None] = lambda: None,
    ) -> None:
        self._locks = locks
        self._warn = warn
        self._priority = realtime.this_priority()
        self._claim = Claim()
        self._memory = os.memfd_create("robotd-signs")
        os.ftruncate(self._memory, 16)
        self._signs = memoryview(mmap.mmap(self._memory, 0)).cast("d")
        self._signs[0] = math.inf
        self._changing = threading.Lock()
        self._closing = threading.Event()
        self._start(meanwhile)
        self._thread = threading.Thread(target=self._keep, name="keeper", daemon=True)
        self._thread.start()

    @contextlib.contextmanager
    def guard(self, gate: MotorGate) -> Iterator[None]:
        """Put this gate's motors in the care of the watch thread, the guardian and `motors-off`."""
        record_claim(gate.motors)
        own_signs, gate.signs = gate.signs, self._signs
        try:
            self._hand_over(claim_of(gate.motors))
            with watch_thread(gate):
                yield
        finally:
            gate.signs = own_signs
            if not gate.open:
                self._hand_over(Claim())

    def close(self) -> None:
        """If the motors could not be stopped, the guardian stays, to try once this process ends."""
        with self._changing:
            self._closing.set()
            if any(self._claim):
                return  # the thread, which is waiting for the guardian, keeps the link open
            self._child.kill()
        self._thread.join()
        self._end()
        os.close(self._memory)

    def _hand_over(self, claim: Claim) -> None:
        with self._changing:
            self._claim = claim
            if not self._tell() and any(claim):
                self._replace()

    def _tell(self) -> bool:
        try:
            self._link.sendall(encode(self._claim), socket.MSG_NOSIGNAL)
            return bool(self._link.recv(1))
        except OSError:
            return False

    def _start(self, meanwhile: Callable[[], None] = lambda: None) -> None:
        self._link, theirs = socket.socketpair()
        self._link.settimeout(_ANSWER_S)
        try:
            with theirs:
                self._child = _spawn(theirs.fileno(), self._memory, self._priority, self._locks)
            meanwhile()
            if self._tell():
                return
            cause = f"it ended with status {self._end()}"
        except OSError as error:
            self._link.close()
            cause = str(error)
        raise RobotdError(
            f"cannot start the guardian, which turns the motors off after a crash: {cause}. "
            "Check the free memory, and install robotd again."
        )

    def _end(self) -> int:
        """Killed before the link closes, which it would take for this process's death."""
        self._child.kill()
        self._link.close()
        return self._child.wait()

    def _replace(self) -> None:
        self._end()
        self._start()

    def _keep(self) -> None:
        # The new guardian inherits this priority. As an ordinary process it could be kept from
        # starting for many ticks, during which this thread holds the interpreter.
        realtime.rank_this_thread(-10, children_too=True)
        while not self._closing.is_set():
            child = self._child
            with contextlib.suppress(ChildProcessError):
                os.waitid(os.P_PID, child.pid, os.WEXITED | os.WSTOPPED | os.WNOWAIT)
            try:
                with self._changing:
                    if child is self._child and not self._closing.is_set():
                        self._replace()
                        self._warn("the guardian process was stopped, and has been replaced.")
            except RobotdError as error:
                self._warn(str(error))
                self._closing.wait(_PAUSE_S)


def _spawn(link: int, memory: int, priority: int, locks: Sequence[int]) -> subprocess.Popen[bytes]:
    """In a session of its own, and deaf to every signal that can be blocked.

    Its command line does not say "robotd", so this Python is described in the environment.
    """
    folders = [*map(os.path.abspath, sys.path), str(Path(robotd.__file__).parents[1])]
    arguments = os.getpid(), link, memory, priority
    environment = os.environ | {
        "PYTHONEXECUTABLE": sys.executable,
        "PYTHONHOME": f"{sys.base_prefix}:{sys.base_exec_prefix}",
        "PYTHONPATH": os.pathsep.join(folders),
        "GUARDIAN": f"from {process.__name__} import main; main{arguments}",
    }
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        return subprocess.Popen(
            [process.NAME, "-P", "-c", "import os; exec(os.environ['GUARDIAN'])"],
            executable=sys.executable,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=(link, memory, *locks),
            start_new_session=True,
        )
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
