"""An ICM-20948's accelerometer and gyro, as their registers show them."""

import struct

from robotd.sim.imu.twin import Sampling, Twin, channel

_WHO_AM_I, _PWR_MGMT_1, _PWR_MGMT_2 = 0x00, 0x06, 0x07
_GYRO_DIVIDER, _GYRO_CONFIG_1, _ACCEL_CONFIG = 0x2000, 0x2001, 0x2014
_GYRO_HZ = (196.6, 151.8, 119.5, 51.2, 23.9, 11.6, 5.7, 361.4)
_ACCEL_HZ = (246, 246, 111.4, 50.4, 23.9, 11.5, 5.7, 473)
_UNFILTERED_HZ = 1200
_GYRO_LSB_PER_DPS = (131, 65.5, 32.8, 16.4)


class SimIcm20948(Twin):
    IDS = (0xEA,)
    DATA = (range(0x2D, 0x3B),)
    BANK = 0x7F

    def power_on(self, awake: bool) -> dict[int, int]:
        power = 0x01 if awake else 0x41
        return {_WHO_AM_I: self.chip_id, _PWR_MGMT_1: power, _GYRO_CONFIG_1: 1, _ACCEL_CONFIG: 1}

    def resets(self, register: int, value: int) -> bool:
        return register == _PWR_MGMT_1 and bool(value & 0x80)

    def sampling(self) -> Sampling:
        registers = self.registers
        accel, gyro = registers[_ACCEL_CONFIG], registers[_GYRO_CONFIG_1]
        accel_hz = _ACCEL_HZ[accel >> 3 & 7] if accel & 1 else _UNFILTERED_HZ
        gyro_hz = _GYRO_HZ[gyro >> 3 & 7] if gyro & 1 else _UNFILTERED_HZ
        return Sampling(
            not (registers[_PWR_MGMT_1] & 0x40 or registers[_PWR_MGMT_2]),
            1125 / (1 + registers[_GYRO_DIVIDER]),
            channel(16384 >> (accel >> 1 & 3), accel_hz),
            channel(_GYRO_LSB_PER_DPS[gyro >> 1 & 3], gyro_hz),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        return struct.pack(">7h", *accel, *gyro, 1335 + temperature)
