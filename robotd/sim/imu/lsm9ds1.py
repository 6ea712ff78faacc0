"""An LSM9DS1's accelerometer and gyro, as their registers show them."""

import struct

from robotd.sim.imu.twin import Sampling, Twin, channel

_WHO_AM_I, _CTRL_REG1_G, _CTRL_REG6_XL, _CTRL_REG8 = 0x0F, 0x10, 0x20, 0x22
# By rate code, of which 0 is off: the rate and the gyro's bandwidth in Hz.
_RATES = ((14.9, 5), (14.9, 5), (59.5, 19), (119, 38), (238, 76), (476, 100), (952, 100))
_ACCEL_HZ = (408, 211, 105, 50)
_MG = (0.061, 0.732, 0.122, 0.244)
_MDPS = (8.75, 17.5, 8.75, 70)  # code 2 is not a range


class SimLsm9ds1(Twin):
    IDS = (0x68,)
    DATA = (range(0x18, 0x1E), range(0x28, 0x2E))

    def power_on(self, awake: bool) -> dict[int, int]:
        return {_WHO_AM_I: self.chip_id, _CTRL_REG1_G: 0xC0 * awake, _CTRL_REG8: 0x04}

    def resets(self, register: int, value: int) -> bool:
        return register == _CTRL_REG8 and bool(value & 1)

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        return super().read(now_s, register & 0x7F, length)  # it ignores the top bit

    def sampling(self) -> Sampling:
        """While the gyro runs, the accelerometer runs at its rate."""
        accel, gyro = self.registers[_CTRL_REG6_XL], self.registers[_CTRL_REG1_G]
        rate_hz, gyro_hz = _RATES[min(gyro >> 5, 6)]
        return Sampling(
            bool(gyro >> 5),
            rate_hz,
            channel(1000 / _MG[accel >> 3 & 3], _ACCEL_HZ[accel & 3] if accel & 4 else rate_hz / 2),
            channel(1000 / _MDPS[gyro >> 3 & 3], gyro_hz),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        mirrored = (struct.pack("<3h", x, min(-y, 32767), z) for x, y, z in (gyro, accel))
        return b"".join(mirrored)  # its axes are left-handed
