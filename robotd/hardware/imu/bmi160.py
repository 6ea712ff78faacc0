"""Bosch's BMI160."""

from robotd.parts.imu import Filter, Imu, Mode, Range, Write

_ACC_CONF, _ACC_RANGE, _GYR_CONF, _GYR_RANGE, _COMMAND = 0x40, 0x41, 0x42, 0x43, 0x7E
_RESET, _WAKE_ACCEL, _WAKE_GYRO = 0xB6, 0x11, 0x15


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    return [
        Write(_COMMAND, _RESET, 0.015),
        Write(_GYR_CONF, mode.filter.code, 0.001),  # asleep, it needs a pause after each write
        Write(_COMMAND, _WAKE_ACCEL, 0.005),
        Write(_ACC_CONF, mode.filter.code),
        Write(_ACC_RANGE, mode.accel.code),
        Write(_GYR_RANGE, mode.gyro.code),
        Write(_COMMAND, _WAKE_GYRO, 0.12),
    ]


BMI160 = Imu(
    title="BMI160",
    addresses=(0x68, 0x69),
    id_register=0x00,
    chips={0xD1: "BMI160"},
    refused={0x24: "BMI270"},  # it needs firmware uploaded
    gyro_ranges={2000 >> code: Range(code, 32768 / (2000 >> code)) for code in range(3)},
    accel_ranges={g: Range(code, 32768 / g) for g, code in ((2, 3), (4, 5), (8, 8), (16, 12))},
    # The low digit is the rate. The high one is 2 for the plain filter; 1 halves it, 0 quarters it.
    filters={
        255: Filter(0x2B, 800),
        127: Filter(0x1B, 800),
        64: Filter(0x0B, 800),
        34: Filter(0x0A, 400),
        19: Filter(0x09, 200),
    },
    startup=_startup,
    witness=_GYR_CONF,
    bursts=((0x0C, 12),),
    layout="<6h",
    gyro_first=True,
    twin="robotd.sim.imu.bmi160:SimBmi160",
)
