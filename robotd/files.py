"""Writing a file so that a crash or a power cut leaves the old or the new one, and locking one."""

import contextlib
import fcntl
import os
import time
from collections.abc import Iterator
from pathlib import Path


def write_atomically(path: Path, data: bytes, *, mode: int = 0o664, durable: bool = True) -> None:
    """Replace `path`, keeping its permissions and, where allowed, its owner.

    A symbolic link is followed. `mode` applies to a new file. `durable=False` skips the wait for
    the disk, for files that mean nothing after a reboot.
    """
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    exists = path.exists()
    model = (path if exists else path.parent).stat()
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            # A file written under sudo must stay usable by the service. Others can still
            # keep the group.
            for owner in (-1, model.st_uid):
                with contextlib.suppress(OSError):
                    os.fchown(file.fileno(), owner, model.st_gid)
            if exists:
                os.fchmod(file.fileno(), model.st_mode & 0o777)
            file.write(data)
            file.flush()
            if durable:
                os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    if durable:
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextlib.contextmanager
def locked(path: Path, patience_s: float) -> Iterator[None]:
    """Keep other threads and processes that ask for this file or folder out, or time out."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        give_up_at = time.monotonic() + patience_s
        while not try_lock(descriptor):
            if time.monotonic() > give_up_at:
                raise TimeoutError
            time.sleep(0.01)
        yield
    finally:
        os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    """The lock lasts until the descriptor and all its copies are closed."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
