"""Every sensor, read once per tick."""

from robotd.control.signals import Reading
from robotd.hardware.board import Board
from robotd.hardware.drives.base import VoltsReader
from robotd.hardware.drives.sensing import open_battery, open_encoders
from robotd.hardware.imu.chip import Chip
from robotd.hardware.imu.reader import ImuReader
from robotd.settings.schema import Settings

_SLOW_READ_S = 0.005
_new_tuple = tuple.__new__  # half the cost of Reading(...)


class Sensors:
    """Constructing starts the IMU, which takes about 0.2 s, or raises HardwareError."""

    def __init__(self, board: Board, settings: Settings) -> None:
        self._bus = board.i2c(settings.imu.bus)
        try:
            self.chip = Chip(self._bus, settings.imu)
            if warning := self.chip.start(board.clock):
                board.warnings.append(warning)
            board.warnings.extend(self.chip.remarks())
        except BaseException:
            self._bus.close()
            raise
        self.description = f"{self.chip.name} on {self.chip.where}"
        self._now = board.clock.now
        self._imu = ImuReader(self.chip, board.clock)
        self._encoders = open_encoders(board, settings) if settings.encoders.enabled else None
        self._battery: VoltsReader | None = None
        if settings.battery.monitor != "none":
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
