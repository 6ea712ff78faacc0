"""ST's LSM6 family. Their filter bits differ, so the output rate is what sets the bandwidth."""

from robotd.parts.imu import Filter, Imu, Mode, Range, Write

_CTRL1_XL, _CTRL2_G, _CTRL3_C, _CTRL9_XL = 0x10, 0x11, 0x12, 0x18
_RESET, _WHOLE_SAMPLES_AND_BURSTS = 0x01, 0x44
_WITH_I3C, _I3C_OFF = (0x6B, 0x6C), 0xE2  # on the others, that register switches axes on


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    rate = mode.filter.code << 4
    return [
        Write(_CTRL3_C, _RESET, 0.02),
        Write(_CTRL3_C, _WHOLE_SAMPLES_AND_BURSTS),
        *([Write(_CTRL9_XL, _I3C_OFF)] if chip_id in _WITH_I3C else []),
        Write(_CTRL1_XL, rate | mode.accel.code << 2),
        Write(_CTRL2_G, rate | mode.gyro.code << 2, 0.15),  # 80 ms, and the first samples are bad
    ]


LSM6 = Imu(
    title="LSM6",
    addresses=(0x6A, 0x6B),
    id_register=0x0F,
    chips={0x6C: "LSM6DSO(X)", 0x69: "LSM6DS3(3)", 0x6A: "LSM6DS3TR-C", 0x6B: "ISM330DHCX"},
    aliases=("lsm6ds3", "lsm6ds33", "lsm6ds3trc", "lsm6dso", "lsm6dsox", "ism330dhcx"),
    gyro_ranges={250 << code: Range(code, 1 / (0.00875 * 2**code)) for code in (1, 2, 3)},
    accel_ranges={g: Range(code, 1 / (0.0000305 * g)) for code, g in enumerate((2, 16, 4, 8))},
    filters={296: Filter(7, 833), 136: Filter(6, 416), 67: Filter(5, 208), 33: Filter(4, 104)},
    startup=_startup,
    witness=_CTRL3_C,
    bursts=((0x20, 14),),
    layout="<2x6h",
    gyro_first=True,
    twin="robotd.sim.imu.lsm6:SimLsm6",
)
