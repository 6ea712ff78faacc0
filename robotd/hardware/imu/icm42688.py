"""TDK's ICM-42688, and the ICM-42605, which has the same registers and ranges."""

from robotd.parts.imu import Filter, Imu, Mode, Range, Write

_DEVICE_CONFIG, _INTF_CONFIG1, _PWR_MGMT0, _BANK = 0x11, 0x4D, 0x4E, 0x76
_GYRO_CONFIG0, _ACCEL_CONFIG0, _FILTERS = 0x4F, 0x50, 0x52
_RESET, _BOTH_LOW_NOISE, _RATE_1_KHZ = 0x01, 0x0F, 0x06
_NO_AUTO_RANGE = 0x51  # changing range by itself stalls the gyro for 2 ms near 100 °/s


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    return [
        Write(_BANK, 0),
        Write(_DEVICE_CONFIG, _RESET, 0.01),
        Write(_INTF_CONFIG1, _NO_AUTO_RANGE),
        Write(_GYRO_CONFIG0, mode.gyro.code << 5 | _RATE_1_KHZ),
        Write(_ACCEL_CONFIG0, mode.accel.code << 5 | _RATE_1_KHZ),
        Write(_FILTERS, mode.filter.code << 4 | mode.filter.code),
        Write(_PWR_MGMT0, _BOTH_LOW_NOISE, 0.1),
    ]


ICM42688 = Imu(
    title="ICM-42688",
    addresses=(0x68, 0x69),
    id_register=0x75,
    chips={0x47: "ICM-42688", 0x42: "ICM-42605"},
    aliases=("icm42688p", "icm42605"),
    refused={0x44: "ICM-42686", 0x67: "ICM-42670"},  # other ranges; other registers
    banks=(_BANK, (1, 2, 3, 4)),
    gyro_ranges={2000 >> code: Range(code, 32768 / (2000 >> code)) for code in range(3)},
    accel_ranges={16 >> code: Range(code, 2048 << code) for code in range(4)},
    filters={hz: Filter(code, 1000) for code, hz in enumerate((200, 125, 100, 62, 50, 25), 2)},
    startup=_startup,
    witness=_INTF_CONFIG1,
    bursts=((0x1D, 14),),
    layout=">2x6h",
    blank=b"\x80\x00" * 7,
    twin="robotd.sim.imu.icm42688:SimIcm42688",
)
