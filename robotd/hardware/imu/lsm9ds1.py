"""The accelerometer and gyro of ST's LSM9DS1. Its compass, at another address, is not used."""

from robotd.parts.imu import Filter, Imu, Mode, Range, Write

_CTRL_REG1_G, _CTRL_REG6_XL, _CTRL_REG8 = 0x10, 0x20, 0x22
_RESET, _WHOLE_SAMPLES_AND_BURSTS = 0x05, 0x44
_ACCEL_105_HZ = 0b110


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    rate = mode.filter.code << 5
    return [
        Write(_CTRL_REG8, _RESET, 0.02),
        Write(_CTRL_REG8, _WHOLE_SAMPLES_AND_BURSTS),
        Write(_CTRL_REG6_XL, rate | mode.accel.code << 3 | _ACCEL_105_HZ),
        Write(_CTRL_REG1_G, rate | mode.gyro.code << 3, 0.15),
    ]


LSM9DS1 = Imu(
    title="LSM9DS1",
    addresses=(0x6B, 0x6A),
    id_register=0x0F,
    chips={0x68: "LSM9DS1"},
    gyro_ranges={500: Range(1, 1 / 0.0175), 2000: Range(3, 1 / 0.07)},
    accel_ranges={
        g: Range(code, 1000 / mg)
        for code, (g, mg) in enumerate(((2, 0.061), (16, 0.732), (4, 0.122), (8, 0.244)))
    },
    filters={100: Filter(6, 952), 76: Filter(4, 238), 38: Filter(3, 119)},
    startup=_startup,
    witness=_CTRL_REG8,
    bursts=((0x18, 6), (0x28, 6)),
    layout="<6h",
    gyro_first=True,
    signs=(1, -1, 1),  # its axes are left-handed
    twin="robotd.sim.imu.lsm9ds1:SimLsm9ds1",
)
