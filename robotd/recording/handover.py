"""Passes a fall from the daemon to the process that saves it. Both steps may wait."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

from robotd.errors import RobotdError

_NICENESS = 5


def copy_out(*pieces: bytes | memoryview) -> int:
    """A file in memory. The kernel does the copying, so the loop runs on meanwhile."""
    memory = os.memfd_create("robotd-recording")
    try:
        for piece in pieces:
            rest = memoryview(piece)
            while rest:
                rest = rest[os.write(memory, rest) :]
        os.lseek(memory, 0, os.SEEK_SET)
    except OSError:
        os.close(memory)
        raise
    return memory


def run_child(memory: int, folder: Path, hurry: bool) -> str:
    """Returns the name of the new file. Unless in a hurry, the child yields to other programs."""
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "robotd.recording.child", folder],
            stdin=memory,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0,  # out of reach of the Ctrl-C that stops the daemon
        )
    except OSError as error:
        raise RobotdError(f"cannot start {sys.executable}: {error.strerror}") from None
    if not hurry:
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, _NICENESS)
    said = child.communicate()[0].decode(errors="replace").strip().rpartition("\n")[2]
    if child.returncode:
        raise RobotdError(said or f"the saving process ended with status {child.returncode}")
    return said
