"""One IMU on a bus, of any family: identifying it, starting it and scaling its readings."""

import math
import struct
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample
from robotd.errors import HardwareError
from robotd.hardware.board import I2cBus
from robotd.hardware.clock import Clock
from robotd.hardware.i2c import describe_error, retried, scan
from robotd.hardware.imu.identity import recognise
from robotd.hardware.imu.mounting import mounting
from robotd.parts.imu import AUTO, IMUS, Write, expected, families
from robotd.settings.schema import ImuSettings


class Chip:
    """Constructing it transfers nothing. Until `identify`, it is what the settings suggest."""

    def __init__(self, bus: I2cBus, settings: ImuSettings) -> None:
        self.bus = bus
        self.settings = settings
        self.address = settings.address
        self.where = f"I2C bus {settings.bus}, address {settings.address:#04x}"
        family = expected(settings)
        self._become(family, next(iter(IMUS[family].chips)))

    def _become(self, family: str, chip_id: int) -> None:
        self.family, self.chip_id = family, chip_id
        self.part = part = IMUS[family]
        self.mode = mode = part.mode(self.settings)
        self.gyro_range_dps, self.accel_range_g = mode.gyro_range_dps, mode.accel_range_g
        # What the witness must read. On an MPU, that register is GYRO_CONFIG.
        self.gyro_config = {register: value for register, value, _ in self.startup()}[part.witness]
        self.unpack = struct.Struct(part.layout).unpack
        units = (GRAVITY / mode.accel.counts, math.radians(1.0) / mode.gyro.counts)
        axes = mounting(self.settings.forward, self.settings.up)
        firsts = (3, 0) if part.gyro_first else (0, 3)
        self._order = tuple(first + axis for first in firsts for axis, _ in axes)
        self._scales = tuple(unit * sign * part.signs[i] for unit in units for i, sign in axes)

    @property
    def recognised(self) -> bool:
        return self.chip_id in self.part.chips

    @property
    def name(self) -> str:
        return self.part.chips.get(self.chip_id, f"unknown chip {self.chip_id:#04x}")

    @property
    def setting(self) -> str:
        """For `imu.chip`, so that tune and the simulator, which cannot ask, assume this family."""
        usual = expected(replace(self.settings, chip=AUTO))
        return self.settings.chip if self.family == usual else self.family

    def identify(self) -> str | None:
        """Ask the chip what it is, and return what the user should know about it."""
        try:
            self._become(*recognise(self.bus, self.address, self.settings.chip, self.where))
        except OSError as error:
            raise HardwareError(self._explain_silence(error)) from None
        if self.recognised:
            return self.part.notes.get(self.chip_id)
        return (
            f"The chip at {self.where} has the unknown WHO_AM_I {self.chip_id:#04x}. It is used "
            f"as an {self.part.title}: check its readings with `robotd doctor`."
        )

    def remarks(self) -> list[str]:
        """Once identified: where the chip cannot do as the settings say, or tune assumes."""
        wanted, mode, remarks = self.settings, self.mode, []
        nearest = [
            f"{getattr(mode, key)} for imu.{key} {getattr(wanted, key)}"
            for key in ("gyro_range_dps", "accel_range_g", "lowpass_hz")
            if getattr(mode, key) != getattr(wanted, key)
        ]
        if nearest:
            remarks.append(
                f"The {self.name} is set to the nearest that it has: {' and '.join(nearest)}. "
                "There is nothing to do."
            )
        if self.setting != wanted.chip:
            remarks.append(
                f"The IMU is the {self.name}, but `robotd tune` and the simulator assume the "
                f"{IMUS[expected(wanted)].title}. Set imu.chip to {self.family}."
            )
        return remarks

    def startup(self) -> list[Write]:
        """The writes that take the chip from any state to measuring."""
        return list(self.part.startup(self.mode, self.chip_id))

    def start(self, clock: Clock) -> str | None:
        """Identify, reset, wake and configure, in about 0.2 s. Returns `identify`'s warning."""
        warning = self.identify()
        witness = self.part.witness
        try:
            for register, value, wait_s in self.startup():
                retried(partial(self.bus.write_byte_data, self.address, register, value))
                clock.sleep_until(clock.now() + wait_s)
            kept = retried(partial(self.bus.read_byte_data, self.address, witness))
        except OSError as error:
            raise HardwareError(
                f"the {self.name} at {self.where} stopped answering while it was set up "
                f"({describe_error(error)}). Check its wires and its 3.3 V supply."
            ) from None
        if kept != self.gyro_config:
            raise HardwareError(
                f"the {self.name} at {self.where} does not keep its settings (register "
                f"{witness:#04x} reads {kept:#04x}, not {self.gyro_config:#04x}). Check imu.chip, "
                "imu.address and the chip's supply, or replace it."
            )
        return warning

    def burst(self) -> Callable[[], list[int]]:
        """A call that reads one frame, or raises OSError."""
        read = self.bus.read_i2c_block_data
        reads = [partial(read, self.address, *burst) for burst in self.part.bursts]
        return reads[0] if len(reads) == 1 else lambda: [b for each in reads for b in each()]

    def sample(self) -> ImuSample:
        """One reading, unchecked. Raises OSError if the bus keeps failing."""
        return self.decode(bytes(retried(self.burst())))

    def decode(self, frame: bytes) -> ImuSample:
        """SI units, in the robot's axes."""
        raw = self.unpack(frame)
        ax, ay, az, gx, gy, gz = self._order
        sax, say, saz, sgx, sgy, sgz = self._scales
        return (
            raw[ax] * sax, raw[ay] * say, raw[az] * saz, raw[gx] * sgx, raw[gy] * sgy, raw[gz] * sgz
        )  # fmt: skip

    def _explain_silence(self, error: OSError) -> str:
        others = [address for address in scan(self.bus) if address != self.address]
        listed = ", ".join(f"{address:#04x}" for address in others)
        remedy = "Check VCC (3.3 V), GND, SDA (GPIO 2) and SCL (GPIO 3)."
        if likely := [at for _, part in families() for at in part.addresses if at in others]:
            remedy = f"Set imu.address to {likely[0]:#04x}."
        instead = f"Something answers at {listed}." if others else "Nothing else answers either."
        return f"no IMU at {self.where} ({describe_error(error)}). {instead} {remedy}"
