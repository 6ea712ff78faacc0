"""TDK's ICM-20948. It has an MPU's addresses and none of its registers."""

from robotd.parts.imu import Filter, Imu, Mode, Range, Write, usual_delay_s

_BANK, _SETTINGS_BANK = 0x7F, 0x20
_PWR_MGMT_1, _INT_PIN_CFG = 0x06, 0x0F
_GYRO_CONFIG_1, _ACCEL_CONFIG = 0x01, 0x14  # in the settings' bank
_RESET, _WAKE, _FILTER_ON = 0x80, 0x01, 0x01
# The ranges could not be read back without changing bank, so the witness is an idle setting.
_LATCH_INTERRUPTS = 0x30


def _startup(mode: Mode, chip_id: int) -> list[Write]:
    lowpass = mode.filter.code << 3 | _FILTER_ON
    return [
        Write(_BANK, 0),
        Write(_PWR_MGMT_1, _RESET, 0.1),
        Write(_PWR_MGMT_1, _WAKE, 0.005),
        Write(_INT_PIN_CFG, _LATCH_INTERRUPTS),
        Write(_BANK, _SETTINGS_BANK),
        Write(_GYRO_CONFIG_1, lowpass | mode.gyro.code << 1),
        Write(_ACCEL_CONFIG, lowpass | mode.accel.code << 1),
        Write(_BANK, 0, 0.1),
    ]


ICM20948 = Imu(
    title="ICM-20948",
    addresses=(0x68, 0x69),
    id_register=0x00,
    chips={0xEA: "ICM-20948"},
    refused={0xE1: "ICM-20649"},  # other ranges
    banks=(_BANK, (0x10, 0x20, 0x30)),
    gyro_ranges={500: Range(1, 65.5), 1000: Range(2, 32.8), 2000: Range(3, 16.4)},
    accel_ranges={2 << code: Range(code, 16384 >> code) for code in range(4)},
    filters={
        round(hz): Filter(code, 1125, usual_delay_s(hz))
        for code, hz in enumerate((196.6, 151.8, 119.5, 51.2, 23.9, 11.6))
    },
    startup=_startup,
    witness=_INT_PIN_CFG,
    bursts=((0x2D, 14),),
    layout=">6h2x",
    twin="robotd.sim.imu.icm20948:SimIcm20948",
)
