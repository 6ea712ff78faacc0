"""A BMI160, as its registers show it."""

import struct

from robotd.sim.imu.twin import Sampling, Twin, channel

_CHIP_ID, _PMU_STATUS, _COMMAND = 0x00, 0x03, 0x7E
_ACC_CONF, _ACC_RANGE, _GYR_CONF, _GYR_RANGE = 0x40, 0x41, 0x42, 0x43
_WAKES = {0x11: 0x10, 0x15: 0x04}  # a command, and the bit that it sets in PMU_STATUS
_BOTH_AWAKE = 0x14
_ACCEL_LSB_PER_G = {5: 8192, 8: 4096, 12: 2048}  # any other code is ±2 g
_GYRO_HZ = {25: 10.7, 50: 20.8, 100: 39.9, 200: 74.6, 400: 136.6, 800: 254.6, 1600: 523.9}


def _rate_and_bandwidth_hz(conf: int) -> tuple[float, float]:
    rate_hz = 25 << min(max((conf & 15) - 6, 0), 6)
    return rate_hz, _GYRO_HZ[rate_hz] / (4, 2, 1, 1)[conf >> 4 & 3]


class SimBmi160(Twin):
    IDS = (0xD1,)
    DATA = (range(0x0C, 0x18),)
    GYRO_START_S = 0.08

    def power_on(self, awake: bool) -> dict[int, int]:
        defaults = {_ACC_CONF: 0x28, _ACC_RANGE: 0x03, _GYR_CONF: 0x28}
        return defaults | {_CHIP_ID: self.chip_id, _PMU_STATUS: _BOTH_AWAKE * awake}

    def resets(self, register: int, value: int) -> bool:
        return (register, value) == (_COMMAND, 0xB6)

    def store(self, register: int, value: int) -> None:
        if register == _COMMAND:
            self.registers[_PMU_STATUS] |= _WAKES.get(value, 0)
        else:
            super().store(register, value)

    def sampling(self) -> Sampling:
        registers = self.registers
        _, accel_hz = _rate_and_bandwidth_hz(registers[_ACC_CONF])
        rate_hz, gyro_hz = _rate_and_bandwidth_hz(registers[_GYR_CONF])
        return Sampling(
            registers[_PMU_STATUS] == _BOTH_AWAKE,
            rate_hz,
            channel(_ACCEL_LSB_PER_G.get(registers[_ACC_RANGE], 16384), accel_hz),
            channel(16.384 * 2 ** (registers[_GYR_RANGE] & 7), gyro_hz),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        return struct.pack("<6h", *gyro, *accel)
