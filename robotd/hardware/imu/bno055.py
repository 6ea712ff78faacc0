"""Bosch's BNO055, read raw: its own fusion is too late to balance on."""

from robotd.parts.imu import Filter, Imu, Mode, Range, Write

_PAGE, _UNIT_SEL, _OPR_MODE, _PWR_MODE, _AXIS_MAP, _AXIS_SIGNS = 0x07, 0x3B, 0x3D, 0x3E, 0x41, 0x42
_ACC_CONFIG, _GYR_CONFIG_0, _GYR_CONFIG_1 = 0x08, 0x0A, 0x0B  # on page 1
_CONFIGURING, _ACCEL_AND_GYRO, _AXES_AS_PRINTED = 0x00, 0x05, 0x24
# m/s² and °/s. The temperature is not read: °F makes this register differ from its default.
_UNITS = 0x10
# By the gyro's bandwidth in Hz: its code, and that of the accelerometer's nearest.
_FILTERS = {230: (1, 5), 116: (2, 4), 64: (6, 3), 47: (3, 3), 32: (7, 2), 23: (4, 2), 12: (5, 1)}
_RATE_HZ = 100  # all that Bosch promises, in any mode


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    """With no reset, which would silence it for 0.7 s: all that matters is written instead."""
    return [
        Write(_PAGE, 0),
        Write(_OPR_MODE, _CONFIGURING, 0.025),
        Write(_UNIT_SEL, _UNITS),
        Write(_PWR_MODE, 0),
        Write(_AXIS_MAP, _AXES_AS_PRINTED),
        Write(_AXIS_SIGNS, 0),
        Write(_PAGE, 1),
        Write(_ACC_CONFIG, _FILTERS[mode.lowpass_hz][1] << 2 | mode.accel.code),
        Write(_GYR_CONFIG_0, mode.filter.code << 3 | mode.gyro.code),
        Write(_GYR_CONFIG_1, 0),
        Write(_PAGE, 0),
        Write(_OPR_MODE, _ACCEL_AND_GYRO, 0.1),
    ]


BNO055 = Imu(
    title="BNO055",
    addresses=(0x28, 0x29),
    id_register=0x00,
    chips={0xA0: "BNO055"},
    banks=(_PAGE, (1,)),
    gyro_ranges={2000: Range(0, 16)},  # a narrower range has no finer steps
    accel_ranges={2 << code: Range(code, 980.665) for code in range(4)},
    filters={hz: Filter(code, _RATE_HZ) for hz, (code, _) in _FILTERS.items()},
    startup=_startup,
    witness=_UNIT_SEL,
    bursts=((0x08, 18),),
    layout="<3h6x3h",
    caution="It pauses the I2C clock (clock stretching), which a Pi up to the 4 can misread as a "
    "wild value. Put it on a software I2C bus, as docs/imus.md describes.",
    twin="robotd.sim.imu.bno055:SimBno055",
)
