"""The robot's own IMU, read as if it were a log. No motor pin is touched."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from robotd.analysis.logs import Progress, Row
from robotd.daemon.state.lock import own_hardware
from robotd.errors import HardwareError
from robotd.hardware.board import Board
from robotd.hardware.pi.board import PiBoard
from robotd.hardware.sensors import Sensors
from robotd.settings.schema import Settings

_SETTLING_S = 0.5
_LYING_DEG = 90.0


class LiveLog:
    has_reference = False

    def __init__(
        self, board: Board, sensors: Sensors, rate_hz: float, seconds: float, progress: Progress
    ) -> None:
        self._clock = board.clock
        self._sensors = sensors
        self._seconds = seconds
        self._progress = progress
        self.name = sensors.description
        self.interval_s = 1 / rate_hz
        self.notes = list(board.warnings)

    def rows(self) -> Iterator[Row]:
        clock = self._clock
        start = due = clock.now() + _SETTLING_S
        missed = 0
        while due - start < self._seconds + self.interval_s:
            clock.sleep_until(due)
            now = clock.now()
            reading = self._sensors.read(now)
            if reading.fault:
                raise HardwareError(reading.fault.reason)
            if reading.imu:
                yield Row(now - start, reading.imu, None)
            else:
                missed += 1
            self._progress("keep it still", (now - start) / self._seconds)
            due = max(due + self.interval_s, now)
        if missed:
            self.notes.append(f"{missed} reads failed. `robotd doctor` checks the bus")


def _lying_robot(settings: Settings) -> Board:
    from robotd.sim.board import SimBoard
    from robotd.sim.traits import draw_traits

    return SimBoard(settings, draw_traits(0), _LYING_DEG)


@contextmanager
def open_sensor(
    settings: Settings, seconds: float, progress: Progress, *, simulated: bool
) -> Iterator[LiveLog]:
    with own_hardware("robotd noise", simulated=simulated):
        board = _lying_robot(settings) if simulated else PiBoard()
        with closing(Sensors(board, settings)) as sensors:
            yield LiveLog(board, sensors, settings.loop.rate_hz, seconds, progress)
