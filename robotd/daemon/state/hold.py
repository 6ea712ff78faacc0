"""Keeps a disarmed robot disarmed when systemd restarts a daemon that has died."""

from robotd import paths
from robotd.daemon.worker import Worker


class Hold:
    """An empty file in the runtime folder. A clean stop removes it, and so does a reboot."""

    def __init__(self, worker: Worker) -> None:
        self._path = paths.runtime_dir() / "disarmed"
        self._worker = worker
        self.held = self._path.exists()

    def follow(self, held: bool) -> None:
        job = self._path.touch if held else lambda: self._path.unlink(missing_ok=True)
        if held != self.held and self._worker.submit(job):
            self.held = held
