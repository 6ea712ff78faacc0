"""Heavy work, in a child process at low priority, so that the stop button never waits for it."""

import asyncio
import contextlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from robotd.errors import RobotdError

NICENESS = 10  # on top of the dashboard's own
MAX_IN_HAND = 4
PATIENCE_S = 900.0


class Jobs:
    """One at a time, in the order asked: a small Pi has memory for no more."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._in_hand = 0

    async def run(
        self, module: str, *arguments: str | Path, hear: Callable[[str], None] = lambda _: None
    ) -> bytes:
        """What `python -m module` prints. `hear` gets each line of its standard error.

        If it prints nothing, its last such line is raised. Cancelling this ends the child.
        """
        if self._in_hand >= MAX_IN_HAND:
            raise BusyError("the dashboard is busy with earlier work. Try again when that is done.")
        self._in_hand += 1
        try:
            async with self._turn, asyncio.timeout(PATIENCE_S):
                return await _run(module, arguments, hear)
        except TimeoutError:
            raise RobotdError("that took too long. Stop whatever else loads the Pi.") from None
        except OSError as error:
            raise RobotdError(f"cannot start {sys.executable}: {error.strerror}.") from None
        finally:
            self._in_hand -= 1


class BusyError(RobotdError):
    """Too many jobs are waiting."""


async def _run(
    module: str, arguments: tuple[str | Path, ...], hear: Callable[[str], None]
) -> bytes:
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", module, *arguments),
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        process_group=0,  # out of reach of the Ctrl-C that stops the dashboard
    )
    assert child.stdout
    assert child.stderr
    output, said = asyncio.create_task(child.stdout.read()), ""
    try:
        with contextlib.suppress(OSError):  # it has already ended
            os.setpriority(os.PRIO_PROCESS, child.pid, os.nice(0) + NICENESS)
            # If memory runs out, the kernel is to end this first.
            Path(f"/proc/{child.pid}/oom_score_adj").write_text("1000")
        async for line in child.stderr:
            hear(said := line.decode(errors="replace").strip())
        printed, status = await output, await child.wait()
    finally:
        if child.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                child.kill()
            await child.wait()
        output.cancel()
    if status < 0:
        raise RobotdError("the work was cut short, perhaps for lack of memory. Try again.")
    if not printed:
        raise RobotdError(said.removeprefix("robotd: "))
    return printed
