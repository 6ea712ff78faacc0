"""The robot that a command works on in real time: the Pi's, or a simulated one."""

import contextlib
import importlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from robotd.control.calibration import Calibration
from robotd.daemon import realtime
from robotd.daemon.guardian.keeper import Guard, guarded_hardware
from robotd.daemon.motor_gate import watch_thread
from robotd.daemon.signals import Signals
from robotd.hardware.board import Board
from robotd.hardware.clock import SystemClock
from robotd.hardware.drives.claim import record_claim
from robotd.hardware.imu.chip import Chip
from robotd.hardware.pi.board import PiBoard
from robotd.hardware.sensors import start_imu
from robotd.settings.schema import Settings

if TYPE_CHECKING:  # most of robotd, which `Rig.warm_up` loads
    from robotd.daemon.daemon import Daemon


class Rig:
    def __init__(self, settings: Settings, simulated: bool) -> None:
        self._settings = settings
        self._board = None if simulated else PiBoard()
        self._warm: tuple[Board, Chip] | None = None
        self.guard: Guard = watch_thread
        self.push: Callable[[float], None] | None = None

    def warm_up(self) -> None:
        """Start the IMU for the next `start`, and load the daemon's code while the chip wakes."""
        board = self._board or self._simulated_board()

        def wake() -> None:
            # After a failure the daemon tries for itself, and reports it with the motors off.
            with contextlib.suppress(Exception):
                self._warm = board, start_imu(board, self._settings)

        waker = threading.Thread(target=wake, name="imu", daemon=True)
        waker.start()
        importlib.import_module("robotd.daemon.service")
        waker.join()

    @contextlib.contextmanager
    def start(self, calibration: Calibration) -> Iterator["Daemon"]:
        """A daemon on this robot, whose motors are stopped for it if it sticks."""
        from robotd.daemon.daemon import Daemon

        board, chip = self._warm or (self._board or self._simulated_board(), None)
        self._warm = None
        with Daemon(board, self._settings, calibration, chip) as daemon, self.guard(daemon.gate):
            if self._board and self.guard is watch_thread:  # not from `open_rig`: no guardian
                record_claim(daemon.motors)
            yield daemon

    def warn(self, warning: str) -> None:
        if self._board is not None:
            self._board.warnings.append(warning)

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
def open_rig(who: str, settings: Settings, *, simulated: bool, warm: bool = False) -> Iterator[Rig]:
    """If `warm`, the rig warms up while the guardian starts."""
    rig = Rig(settings, simulated)
    meanwhile = rig.warm_up if warm else lambda: None
    with guarded_hardware(who, simulated=simulated, warn=rig.warn, meanwhile=meanwhile) as guard:
        if not simulated:
            rig.guard = guard
        yield rig


def serve(settings: Settings, path: Path | None, *, simulated: bool, signals: Signals) -> None:
    """Run the daemon until a signal asks to stop."""
    slow = realtime.prepare(settings.loop.priority)
    with open_rig("robotd run", settings, simulated=simulated, warm=True) as rig:
        from robotd.daemon.service import run_service
        from robotd.daemon.state.live_settings import LiveSettings

        run_service(rig, LiveSettings(settings, path), signals, simulated=simulated, warning=slow)
