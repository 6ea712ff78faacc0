"""What every motor board on I2C shares. Such a board keeps driving until it is told to stop."""

import errno
from collections.abc import Sequence
from functools import partial
from typing import ClassVar, cast

from robotd.errors import HardwareError
from robotd.hardware.board import Board, FullI2cBus
from robotd.hardware.drives.claim import Claim, I2cWrite
from robotd.hardware.i2c import describe_error, retried
from robotd.hardware.pi.outputs import Step, try_all
from robotd.settings.drivers import address_of, drive_of
from robotd.settings.schema import Settings

Block = tuple[int, Sequence[int]]  # a register, and the bytes from there on

_OFF_TRIES = 8
_PATIENCE_S = 0.04  # for a board that takes no writes, during which its last duty runs on


class I2cOutput:
    """A board's class gives `OFF`, `blocks` and `check`, and `start` if it needs setting up."""

    OFF: ClassVar[Sequence[Block]]  # turns the motors off, whatever state the board is in

    def blocks(self, duties: dict[int, float]) -> Sequence[Block]:
        """The registers for these duties, which are by channel. A block is written in one go."""
        raise NotImplementedError

    def check(self) -> None:
        """Read something that is never zero, or raise OSError.

        While SDA is held low, every write seems to succeed, and every read gives zeros.
        """
        raise NotImplementedError

    def start(self) -> None:
        """Called with the motors off, before each run, since the board may have lost power."""

    def __init__(self, board: Board, settings: Settings) -> None:
        self.board, self.settings = board, settings
        motors, number = settings.motors, settings.imu.bus
        self.address = address_of(motors)
        self.description = f"{drive_of(motors).title} at {self.address:#04x} on I2C bus {number}"
        self.claim = Claim(i2c_writes=[I2cWrite(number, self.address, *off) for off in self.OFF])
        self._left, self._right = motors.left.channel, motors.right.channel
        self._held: dict[int, Sequence[int]] = {}  # what each block is known to hold
        self._failing_since: float | None = None
        self._driven = False

    def open(self) -> None:
        # Its own handle: the stop may come from another thread while the IMU is being read.
        self.bus = cast(FullI2cBus, self.board.i2c(self.settings.imu.bus))
        try:
            for block in self.OFF:
                retried(partial(self.write, *block))
            retried(self.start)
        except OSError as error:
            self.bus.close()
            raise HardwareError(
                f"the {self.description} does not answer as one ({describe_error(error)}). Check "
                "that it is seated and has power, and compare motors.address with `i2cdetect`."
            ) from error

    def write(self, register: int, data: Sequence[int]) -> None:
        if len(data) == 1:
            self.bus.write_byte_data(self.address, register, data[0])
        else:
            self.bus.write_i2c_block_data(self.address, register, list(data))

    def wake(self) -> None:
        self._held, self._failing_since, self._driven = {}, None, True
        retried(self.start)

    def set(self, left: float, right: float) -> None:
        try:
            for register, data in self.blocks({self._left: left, self._right: right}):
                if data != self._held.get(register):
                    self._update(register, data)
        except OSError as error:
            now = self.board.clock.now()
            if self._failing_since is None:
                self._failing_since = now
            if now - self._failing_since >= _PATIENCE_S:
                raise self._unreachable(error) from None
        else:
            self._failing_since = None

    def _update(self, register: int, data: Sequence[int]) -> None:
        old = self._held.pop(register, None)  # unknown, should the write fail halfway
        changed = [at for at, byte in enumerate(data) if old is None or byte != old[at]]
        first, last = changed[0], changed[-1]
        retried(partial(self.write, register + first, data[first : last + 1]), 2)
        self._held[register] = data

    def stop(self) -> list[Exception]:
        steps: list[Step] = [partial(self.write, *block) for block in self.OFF]
        if self._driven:
            # The check may pass because the bus has only just come back, with those writes lost.
            steps = [*steps, self.check] * 2
        errors: list[Exception] = []
        for step in steps:
            errors += try_all([partial(retried, step, _OFF_TRIES)])
            if errors and getattr(errors[-1], "errno", None) == errno.ETIMEDOUT:
                break  # a stuck bus: the rest would only take as long to fail
        self._driven &= bool(errors)
        return [self._unreachable(e) if isinstance(e, OSError) else e for e in errors]

    def _unreachable(self, error: OSError) -> OSError:
        cause = describe_error(error)
        return OSError(f"the {self.description} cannot be reached ({cause}), and may still drive")

    def close(self) -> list[Exception]:
        return self.stop() + try_all([self.bus.close])
