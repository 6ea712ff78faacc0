"""Every sensor, read once per tick."""

from robotd.control.signals import Reading
from robotd.hardware.board import Board
from robotd.hardware.drives.base import VoltsReader, WheelReader
from robotd.hardware.imu.chip import Chip
from robotd.hardware.imu.reader import ImuReader
from robotd.settings.schema import Settings

_SLOW_READ_S = 0.005
_new_tuple = tuple.__new__  # half the cost of Reading(...)


def start_imu(board: Board, settings: Settings) -> Chip:
    """Takes about 0.2 s, nearly all of it asleep, or raises HardwareError."""
    bus = board.i2c(settings.imu.bus)
    try:
        chip = Chip(bus, settings.imu)
        if warning := chip.start(board.clock):
            board.warnings.append(warning)
        board.warnings.extend(chip.remarks())
    except BaseException:
        bus.close()
        raise
    return chip


class Sensors:
    """Constructing calls `start_imu`, unless it is given the `chip` that came from there."""

    def __init__(self, board: Board, settings: Settings, chip: Chip | None = None) -> None:
        self.chip = chip or start_imu(board, settings)
        self._bus = self.chip.bus
        self.description = f"{self.chip.name} on {self.chip.where}"
        self._now = board.clock.now
        self._imu = ImuReader(self.chip, board.clock)
        self._encoders: WheelReader | None = None
        self._battery: VoltsReader | None = None
        if settings.encoders.enabled:
            from robotd.hardware.drives.sensing import open_encoders

            self._encoders = open_encoders(board, settings)
        if settings.battery.monitor != "none":
            from robotd.hardware.drives.sensing import open_battery

            self._battery = open_battery(board, self._bus, settings)

    @property
    def errors(self) -> int:
        """Failed I2C transfers since the start."""
        return self._imu.errors + (self._battery.errors if self._battery else 0)

    def read(self, now: float) -> Reading:
        """`now` is the board's clock. Never sleeps, and never raises for trouble on the bus."""
        imu, encoders, battery = self._imu, self._encoders, self._battery
        sample = imu.read(now)
        wheels = None if encoders is None else encoders.read()
        volts = None
        if battery is not None:
            # After a timeout, a second one would only delay the fault.
            if now >= battery.due_at and self._now() - now < _SLOW_READ_S:
                battery.poll(now)
            volts = battery.volts
        return _new_tuple(Reading, (sample, wheels, volts, imu.fault))

    def close(self) -> None:
        if self._encoders is not None:
            self._encoders.close()
        self._bus.close()
