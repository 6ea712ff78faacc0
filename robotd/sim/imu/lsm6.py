"""An LSM6, as its registers show it."""

import struct

from robotd.sim.imu.twin import Sampling, Twin, channel

_WHO_AM_I, _CTRL1_XL, _CTRL2_G, _CTRL3_C = 0x0F, 0x10, 0x11, 0x12
_RATES_HZ = (12.5, 12.5, 26, 52, 104, 208, 416, 833, 1660)  # code 0 is off
_GYRO_HZ = (4.3, 4.3, 8.3, 16.6, 33, 66.8, 135.9, 295.5, 1108)
_MG = (0.061, 0.488, 0.122, 0.244)
_MDPS = (8.75, 17.5, 35, 70)


class SimLsm6(Twin):
    IDS = (0x6C, 0x69, 0x6A, 0x6B)
    DATA = (range(0x20, 0x2E),)
    GYRO_START_S = 0.08

    def power_on(self, awake: bool) -> dict[int, int]:
        rate = 0x40 * awake
        return {_WHO_AM_I: self.chip_id, _CTRL1_XL: rate, _CTRL2_G: rate, _CTRL3_C: 0x04}

    def resets(self, register: int, value: int) -> bool:
        return register == _CTRL3_C and bool(value & 1)

    def sampling(self) -> Sampling:
        accel, gyro = self.registers[_CTRL1_XL], self.registers[_CTRL2_G]
        accel_rate, gyro_rate = min(accel >> 4, 8), min(gyro >> 4, 8)
        return Sampling(
            bool(accel_rate and gyro_rate),
            _RATES_HZ[gyro_rate],
            channel(1000 / _MG[accel >> 2 & 3], _RATES_HZ[accel_rate] / 2),
            channel(1000 / _MDPS[gyro >> 2 & 3], _GYRO_HZ[gyro_rate]),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        return struct.pack("<7h", temperature, *gyro, *accel)
