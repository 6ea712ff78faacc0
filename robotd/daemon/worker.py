"""A thread for work that may wait, so that the loop never does."""

import queue
import signal
import threading
from collections.abc import Callable

from robotd.daemon import realtime


class Worker:
    """Runs jobs in order. A job that raises is passed to `on_error`."""

    def __init__(self, name: str, on_error: Callable[[Exception], None], backlog: int) -> None:
        self._jobs: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._on_error = on_error
        self._backlog = backlog
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], object]) -> bool:
        """False, and dropped, if too many are already waiting."""
        if self._jobs.qsize() >= self._backlog:
            return False
        self._jobs.put(job)
        return True

    def close(self, patience_s: float) -> None:
        """Let the waiting jobs finish, if they do so in time."""
        self._jobs.put(None)
        self._thread.join(patience_s)

    def _work(self) -> None:
        realtime.rank_this_thread(-10)
        # systemd sends this to the whole service. A child that is saving a fall inherits the mask.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
        while (job := self._jobs.get()) is not None:
            try:
                job()
            except Exception as error:
                self._on_error(error)
