"""The robot that a command works on in real time: the Pi's, or a simulated one."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from robotd.control.calibration import Calibration
from robotd.daemon import realtime
from robotd.daemon.daemon import Daemon
from robotd.daemon.state.lock import own_hardware
from robotd.hardware.board import Board
from robotd.hardware.clock import SystemClock
from robotd.hardware.drives.claim import record_claim
from robotd.hardware.pi.board import PiBoard
from robotd.settings.schema import Settings


class Rig:
    def __init__(self, settings: Settings, simulated: bool) -> None:
        self._settings = settings
        self._simulated = simulated
        self.push: Callable[[float], None] | None = None

    @contextlib.contextmanager
    def start(self, calibration: Calibration) -> Iterator[Daemon]:
        """A daemon on this robot, with a second thread that stops the motors if it sticks."""
        board = self._simulated_board() if self._simulated else PiBoard()
        with Daemon(board, self._settings, calibration) as daemon:
            if not self._simulated:
                record_claim(daemon.motors)
            done = threading.Event()
            watcher = threading.Thread(
                target=_watch, args=(daemon, done), name="watch", daemon=True
            )
            watcher.start()
            try:
                yield daemon
            finally:
                daemon.gate.stop()
                done.set()
                watcher.join()

    def _simulated_board(self) -> Board:
        from robotd.sim.attendant import Attendant
        from robotd.sim.board import SimBoard
        from robotd.sim.traits import draw_traits

        target_deg = self._settings.balance.target_angle
        board = SimBoard(self._settings, draw_traits(0, target_deg), target_deg, SystemClock())
        Attendant(board, target_deg, picks_up=True).stand_up()
        self.push = board.push
        return board


@contextlib.contextmanager
def open_rig(who: str, settings: Settings, *, simulated: bool) -> Iterator[Rig]:
    with own_hardware(who, simulated=simulated):
        yield Rig(settings, simulated)


def _watch(daemon: Daemon, done: threading.Event) -> None:
    realtime.rank_this_thread(+1)
    now = daemon.board.clock.now
    while not done.wait(daemon.gate.watch(now()) - now()):
        pass
