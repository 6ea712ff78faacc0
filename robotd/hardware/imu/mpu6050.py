"""The MPU-6050 and the relatives sold under its name: registers, start-up and scaling."""

import math
import struct
from functools import partial
from typing import NamedTuple

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample
from robotd.errors import HardwareError
from robotd.hardware.board import I2cBus
from robotd.hardware.clock import Clock
from robotd.hardware.i2c import SDA_HELD_LOW, describe_error, held_low, retried, scan
from robotd.hardware.imu.mounting import mounting
from robotd.settings.schema import ImuSettings

SMPLRT_DIV = 0x19
CONFIG = 0x1A
GYRO_CONFIG = 0x1B
ACCEL_CONFIG = 0x1C
ACCEL_CONFIG2 = 0x1D  # relatives only
DATA = 0x3B  # accelerometer XYZ, temperature, gyro XYZ
PWR_MGMT_1 = 0x6B
WHO_AM_I = 0x75

FRAME_BYTES = 14
ADDRESSES = (0x68, 0x69)
GENUINE = 0x68
_ICM_20690 = 0x20  # its range bits sit one place lower
RELATIVES = {
    0x70: "MPU-6500",
    0x71: "MPU-9250",
    0x73: "MPU-9255",
    0x74: "MPU-6515",
    0x78: "MPU-6880",
    0x11: "ICM-20600",
    0x12: "ICM-20602",
    0xAF: "ICM-20608",
    0xAE: "ICM-20608D",
    0xA6: "ICM-20609",
    0x98: "ICM-20689",
}

_RESET = 0x80
_WAKE_ON_GYRO_CLOCK = 0x01
_RESET_S = 0.1
_GYRO_START_S = 0.1  # 60 ms for an MPU-6050, longer for its relatives
_LOWPASS_CODES = {188: 1, 98: 2, 42: 3, 20: 4, 10: 5}
_GYRO_RANGES = {500: (1, 65.5), 1000: (2, 32.8), 2000: (3, 16.4)}  # code, LSB per °/s
_ACCEL_CODES = {2: 0, 4: 1, 8: 2, 16: 3}

unpack_frame = struct.Struct(">3h2x3h").unpack


class Write(NamedTuple):
    register: int
    value: int
    wait_s: float = 0.0  # before the next transfer


class Mpu6050:
    """One chip. Constructing it transfers nothing."""

    def __init__(self, bus: I2cBus, settings: ImuSettings) -> None:
        self.bus = bus
        self.settings = settings
        self.address = settings.address
        self.chip_id = GENUINE  # until `identify`
        self.where = f"I2C bus {settings.bus}, address {settings.address:#04x}"
        gyro_code, lsb_per_dps = _GYRO_RANGES[settings.gyro_range_dps]
        self.gyro_config = gyro_code << 3  # never 0, its value after a reset
        units = (settings.accel_range_g * GRAVITY / 32768, math.radians(1.0) / lsb_per_dps)
        axes = mounting(settings.forward, settings.up)
        self._order = tuple(first + axis for first in (0, 3) for axis, _ in axes)
        self._scales = tuple(unit * sign for unit in units for _, sign in axes)

    @property
    def name(self) -> str:
        if self.chip_id == GENUINE:
            return "MPU-6050"
        return RELATIVES.get(self.chip_id, f"unknown chip {self.chip_id:#04x}")

    def identify(self) -> str | None:
        """Read WHO_AM_I, and return a warning if this is not a real MPU-6050."""
        try:
            self.chip_id = self._read(WHO_AM_I)
        except OSError as error:
            raise HardwareError(self._explain_silence(error)) from None
        if self.chip_id == 0 and held_low(self.bus):
            raise HardwareError(SDA_HELD_LOW)
        if self.chip_id == GENUINE:
            return None
        if self.chip_id == _ICM_20690:
            raise HardwareError(
                f"the chip at {self.where} is an ICM-20690, whose gyro range robotd would set "
                "wrongly. Use an MPU-6050, or a relative from docs/wiring.md."
            )
        if self.chip_id in RELATIVES:
            return (
                f"The IMU is an {self.name} (WHO_AM_I {self.chip_id:#04x}), a relative of the "
                "MPU-6050. It is set up to match, and there is nothing to do."
            )
        return (
            f"The chip at {self.where} has the unknown WHO_AM_I {self.chip_id:#04x}. It is used "
            "as an MPU-6050: check its readings with `robotd doctor`."
        )

    def startup(self) -> list[Write]:
        """The writes that take the chip from any state to measuring."""
        lowpass = _LOWPASS_CODES[self.settings.lowpass_hz]
        # Relatives filter the accelerometer separately. Clones with an unknown ID mostly copy them.
        separate = [] if self.chip_id == GENUINE else [Write(ACCEL_CONFIG2, lowpass)]
        return [
            Write(PWR_MGMT_1, _RESET, _RESET_S),
            Write(PWR_MGMT_1, _WAKE_ON_GYRO_CLOCK, 0.005),
            # First, so that a brown-out during the rest is caught by reading this one back.
            Write(GYRO_CONFIG, self.gyro_config),
            Write(SMPLRT_DIV, 0),
            Write(CONFIG, lowpass),
            *separate,
            Write(ACCEL_CONFIG, _ACCEL_CODES[self.settings.accel_range_g] << 3, _GYRO_START_S),
        ]

    def start(self, clock: Clock) -> str | None:
        """Identify, reset, wake and configure, in about 0.2 s. Returns `identify`'s warning."""
        warning = self.identify()
        try:
            for register, value, wait_s in self.startup():
                retried(partial(self.bus.write_byte_data, self.address, register, value))
                clock.sleep_until(clock.now() + wait_s)
            kept = self._read(GYRO_CONFIG)
        except OSError as error:
            raise HardwareError(
                f"the {self.name} at {self.where} stopped answering while it was set up "
                f"({describe_error(error)}). Check its wires and its 3.3 V supply."
            ) from None
        if kept != self.gyro_config:
            raise HardwareError(
                f"the {self.name} at {self.where} does not keep its settings (GYRO_CONFIG reads "
                f"{kept:#04x}, not {self.gyro_config:#04x}). Check imu.address and the chip's "
                "supply, or replace it."
            )
        return warning

    def sample(self) -> ImuSample:
        """One reading, unchecked. Raises OSError if the bus keeps failing."""
        burst = partial(self.bus.read_i2c_block_data, self.address, DATA, FRAME_BYTES)
        return self.decode(bytes(retried(burst)))

    def decode(self, frame: bytes) -> ImuSample:
        """SI units, in the robot's axes."""
        raw = unpack_frame(frame)
        ax, ay, az, gx, gy, gz = self._order
        sax, say, saz, sgx, sgy, sgz = self._scales
        return (
            raw[ax] * sax, raw[ay] * say, raw[az] * saz, raw[gx] * sgx, raw[gy] * sgy, raw[gz] * sgz
        )  # fmt: skip

    def _read(self, register: int) -> int:
        return retried(partial(self.bus.read_byte_data, self.address, register))

    def _explain_silence(self, error: OSError) -> str:
        others = [address for address in scan(self.bus) if address != self.address]
        listed = ", ".join(f"{address:#04x}" for address in others)
        remedy = "Check VCC (3.3 V), GND, SDA (GPIO 2) and SCL (GPIO 3)."
        if likely := [address for address in others if address in ADDRESSES]:
            remedy = f"Set imu.address to {likely[0]:#04x}."
        instead = f"Something answers at {listed}." if others else "Nothing else answers either."
        return f"no IMU at {self.where} ({describe_error(error)}). {instead} {remedy}"
