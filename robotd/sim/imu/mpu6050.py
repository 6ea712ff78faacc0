"""An MPU-6050, or a relative, as its registers show it."""

import struct

from robotd.sim.imu.twin import Channel, Sampling, Twin

_CONFIG, _GYRO_CONFIG, _ACCEL_CONFIG, _ACCEL_CONFIG2 = 0x1A, 0x1B, 0x1C, 0x1D
_PWR_MGMT_1, _WHO_AM_I = 0x6B, 0x75
_RESET, _SLEEP = 0x80, 0x40
_GYRO_LSB_PER_DPS = (131.0, 65.5, 32.8, 16.4)
# By DLPF setting: bandwidth in Hz, delay in ms.
_GYRO_FILTERS = (
    (256, 0.98), (188, 1.9), (98, 2.8), (42, 4.8), (20, 8.3), (10, 13.4), (5, 18.6), (256, 0.98)
)  # fmt: skip
_ACCEL_FILTERS = (
    (260, 0.0), (184, 2.0), (94, 3.0), (44, 4.9), (21, 8.5), (10, 13.8), (5, 19.0), (260, 0.0)
)  # fmt: skip
_ROOM_TEMPERATURE = -3920  # 25 °C

_pack = struct.Struct(">7h").pack


class SimMpu6050(Twin):
    IDS = tuple(range(256))  # clones give any
    DATA = (range(0x3B, 0x49),)

    def power_on(self, awake: bool) -> dict[int, int]:
        return {_WHO_AM_I: self.chip_id, _PWR_MGMT_1: 0x01 if awake else _SLEEP}

    def resets(self, register: int, value: int) -> bool:
        return register == _PWR_MGMT_1 and bool(value & _RESET)

    def sampling(self) -> Sampling:
        registers = self.registers
        accel_register = _CONFIG if self.chip_id == 0x68 else _ACCEL_CONFIG2
        accel_hz, accel_ms = _ACCEL_FILTERS[registers[accel_register] & 7]
        gyro_hz, gyro_ms = _GYRO_FILTERS[registers[_CONFIG] & 7]
        return Sampling(
            not registers[_PWR_MGMT_1] & _SLEEP,
            1000.0,
            Channel(16384 >> (registers[_ACCEL_CONFIG] >> 3 & 3), accel_hz, accel_ms / 1000),
            Channel(_GYRO_LSB_PER_DPS[registers[_GYRO_CONFIG] >> 3 & 3], gyro_hz, gyro_ms / 1000),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        return _pack(*accel, _ROOM_TEMPERATURE + temperature, *gyro)
