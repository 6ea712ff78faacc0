"""An ICM-42688, as its registers show it."""

import struct

from robotd.sim.imu.twin import Sampling, Twin, channel

_DEVICE_CONFIG, _INTF_CONFIG1, _PWR_MGMT0, _WHO_AM_I = 0x11, 0x4D, 0x4E, 0x75
_GYRO_CONFIG0, _ACCEL_CONFIG0, _FILTERS = 0x4F, 0x50, 0x52
_RATES_HZ = {3: 8000, 4: 4000, 5: 2000, 6: 1000, 7: 200, 8: 100, 9: 50, 10: 25, 15: 500}
_DIVISORS = (2, 4, 5, 8, 10, 16, 20, 40)  # of the rate, to give the bandwidth


class SimIcm42688(Twin):
    IDS = (0x47, 0x42)
    DATA = (range(0x1D, 0x2B),)
    BANK = 0x76

    def power_on(self, awake: bool) -> dict[int, int]:
        return dict.fromkeys(self.DATA[0][::2], 0x80) | {  # -32768 means that there is no sample
            _WHO_AM_I: self.chip_id,
            _INTF_CONFIG1: 0x91,
            _PWR_MGMT0: 0x0F * awake,
            _GYRO_CONFIG0: 0x06,
            _ACCEL_CONFIG0: 0x06,
            _FILTERS: 0x11,
        }

    def resets(self, register: int, value: int) -> bool:
        return register == _DEVICE_CONFIG and bool(value & 1)

    def sampling(self) -> Sampling:
        registers = self.registers
        accel, gyro = registers[_ACCEL_CONFIG0], registers[_GYRO_CONFIG0]
        rate_hz = _RATES_HZ.get(gyro & 15, 12.5)
        accel_hz, gyro_hz = (
            max(400, rate_hz) / _DIVISORS[registers[_FILTERS] >> shift & 7] for shift in (4, 0)
        )
        return Sampling(
            registers[_PWR_MGMT0] & 0x0F == 0x0F,
            rate_hz,
            channel(2048 << (accel >> 5), accel_hz),
            channel(16.384 * 2 ** (gyro >> 5), gyro_hz),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        return struct.pack(">7h", temperature, *(max(count, -32767) for count in accel + gyro))
