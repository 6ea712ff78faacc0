"""The MPU-6050 and the relatives sold under its name: registers, start-up and scaling."""

import struct

from robotd.hardware.imu.chip import Chip
from robotd.parts.imu import Filter, Imu, Mode, Range, Write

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
_LAYOUT = ">3h2x3h"

# The names that robotd 0.1.0 gave these.
Mpu6050 = Chip
unpack_frame = struct.Struct(_LAYOUT).unpack


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    # Relatives filter the accelerometer separately. Clones with an unknown ID mostly copy them.
    separate = [] if chip_id == GENUINE else [Write(ACCEL_CONFIG2, mode.filter.code)]
    return [
        Write(PWR_MGMT_1, _RESET, _RESET_S),
        Write(PWR_MGMT_1, _WAKE_ON_GYRO_CLOCK, 0.005),
        Write(GYRO_CONFIG, mode.gyro.code << 3),
        Write(SMPLRT_DIV, 0),
        Write(CONFIG, mode.filter.code),
        *separate,
        Write(ACCEL_CONFIG, mode.accel.code << 3, _GYRO_START_S),
    ]


MPU6050 = Imu(
    title="MPU-6050",
    addresses=ADDRESSES,
    id_register=WHO_AM_I,
    chips={GENUINE: "MPU-6050", **RELATIVES},
    refused={0x20: "ICM-20690"},  # its range bits sit one place lower
    has_clones=True,
    notes={
        chip_id: f"The IMU is an {name} (WHO_AM_I {chip_id:#04x}), a relative of the MPU-6050. "
        "It is set up to match, and there is nothing to do."
        for chip_id, name in RELATIVES.items()
    },
    gyro_ranges={500: Range(1, 65.5), 1000: Range(2, 32.8), 2000: Range(3, 16.4)},
    accel_ranges={2 << code: Range(code, 16384 >> code) for code in range(4)},
    filters={
        188: Filter(1, 1000, 0.0019),
        98: Filter(2, 1000, 0.0028),
        42: Filter(3, 1000, 0.0048),
        20: Filter(4, 1000, 0.0083),
        10: Filter(5, 1000, 0.0134),
    },
    startup=_startup,
    witness=GYRO_CONFIG,
    bursts=((DATA, FRAME_BYTES),),
    layout=_LAYOUT,
    twin="robotd.sim.imu.mpu6050:SimMpu6050",
)
