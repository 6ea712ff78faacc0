"""Keeps a disarmed or latched robot so when its daemon dies and is started again."""

import time

from robotd import paths
from robotd.daemon.worker import Worker

_PATIENCE_S = 1.0


class Hold:
    """An empty file in the runtime folder. A clean stop removes it, and so does a reboot."""

    def __init__(self, worker: Worker) -> None:
        self._path = paths.runtime_dir() / "disarmed"
        self._worker = worker
        self.held = self._path.exists()
        self._asked = self._done = time.monotonic()  # of the latest change, and the last written
        self._failure = ""

    def follow(self, held: bool) -> bool:
        """Never waits. False while a hold is on its way to the disk: tell nobody of it yet."""
        if held != self.held:
            self.held, self._asked = held, time.monotonic()
            self._worker.submit(self._write)  # if its queue is full, a job in it will do
        return not held or self._done == self._asked or time.monotonic() > self._asked + _PATIENCE_S

    @property
    def problem(self) -> str:
        """Why a hold that `follow` has let through is not on record."""
        cause = self._failure if self._done == self._asked else "the disk does not answer"
        if not (self.held and cause):
            return ""
        return (
            f"cannot write {self._path}: {cause}. The motors are off, but if robotd crashes it "
            "may start again armed. Stop it before you handle the robot."
        )

    def _write(self) -> None:
        asked = self._asked
        try:
            if self.held:
                self._path.touch()
            else:
                self._path.unlink(missing_ok=True)
            self._failure = ""
        except OSError as error:
            self._failure = str(error.strerror)
        self._done = asked
