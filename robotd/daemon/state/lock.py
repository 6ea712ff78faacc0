"""Only one process may own the hardware."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from robotd import paths
from robotd.errors import RobotdError
from robotd.files import try_lock

# Two users have two runtime folders, but they share the GPIO chip.
_SHARED_DEVICE = Path("/dev/gpiochip0")


@contextlib.contextmanager
def own_hardware(who: str, *, simulated: bool = False) -> Iterator[None]:
    """Hold the hardware as `who`, or say who does. The kernel frees it when the process dies."""
    with hardware_locks(who, simulated=simulated):
        yield


@contextlib.contextmanager
def hardware_locks(who: str, *, simulated: bool) -> Iterator[list[int]]:
    """The same, with the descriptors. A child that is given them holds the hardware too."""
    path = paths.runtime_dir() / "hardware.lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        # Read-only is enough to lock a file that another user left behind.
        writable = os.access(path, os.W_OK) or not path.exists()
        lock = os.open(path, os.O_RDWR | os.O_CREAT if writable else os.O_RDONLY, 0o664)
        stack.callback(os.close, lock)
        held = [lock]
        if not try_lock(lock):
            raise _busy(os.read(lock, 200).decode(errors="replace").strip())
        if not simulated and os.access(_SHARED_DEVICE, os.R_OK):
            device = os.open(_SHARED_DEVICE, os.O_RDONLY)
            stack.callback(os.close, device)
            held.append(device)
            if not try_lock(device):
                raise _busy("a robotd started by another user (see `pgrep -af robotd`)")
        if writable:
            os.ftruncate(lock, 0)
            os.write(lock, f"`{who}` (process {os.getpid()})\n".encode())
        yield held


def _busy(owner: str) -> RobotdError:
    return RobotdError(
        f"the hardware is in use by {owner or 'another robotd'}. Stop that first; for the "
        "service, run `sudo systemctl stop robotd`."
    )
