"""A BNO055's raw readings, as its registers show them. Its clock stretching is not simulated."""

import errno
import math
import os
import struct

from robotd.sim.imu.twin import Sampling, Twin, channel

_CHIP_ID, _UNIT_SEL, _OPR_MODE, _SYS_TRIGGER, _AXIS_MAP = 0x00, 0x3B, 0x3D, 0x3F, 0x41
_ACC_CONFIG, _GYR_CONFIG_0 = 0x108, 0x10A
_MODES_WITH_BOTH = (5, 7, 8, 11, 12)
_GYRO_HZ = (523, 230, 116, 47, 23, 12, 64, 32)
_BOOT_S = 0.65


class SimBno055(Twin):
    IDS = (0xA0,)
    DATA = (range(0x08, 0x1A),)
    BANK = 0x07
    _heard_at_s = _booted_at_s = -math.inf

    def power_on(self, awake: bool) -> dict[int, int]:
        self._booted_at_s = self._heard_at_s + _BOOT_S
        defaults = {_UNIT_SEL: 0x80, _AXIS_MAP: 0x24, _ACC_CONFIG: 0x0D, _GYR_CONFIG_0: 0x38}
        return defaults | {_CHIP_ID: self.chip_id, _OPR_MODE: 5 * awake}

    def resets(self, register: int, value: int) -> bool:
        return register == _SYS_TRIGGER and bool(value & 0x20)

    def store(self, register: int, value: int) -> None:
        if register == _OPR_MODE or not self.registers[_OPR_MODE]:  # only while configuring
            super().store(register, value)

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        self._answer(now_s)
        return super().read(now_s, register, length)

    def write(self, now_s: float, register: int, value: int) -> None:
        self._answer(now_s)
        super().write(now_s, register, value)

    def sampling(self) -> Sampling:
        registers = self.registers
        accel_hz = 7.8125 * 2 ** (registers[_ACC_CONFIG] >> 2 & 7)
        gyro_hz = _GYRO_HZ[registers[_GYR_CONFIG_0] >> 3 & 7]
        return Sampling(
            registers[_OPR_MODE] in _MODES_WITH_BOTH,
            100.0,
            channel(1000 if registers[_UNIT_SEL] & 1 else 980.665, accel_hz),
            channel(math.radians(900) if registers[_UNIT_SEL] & 2 else 16, gyro_hz),
        )

    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        """Its units are fixed: a range only sets where it clips."""
        most_accel = 1961 << (self.registers[_ACC_CONFIG] & 3)
        most_gyro = 32000 >> (self.registers[_GYR_CONFIG_0] & 7)
        return struct.pack(
            "<3h6x3h",
            *(max(-most_accel, min(most_accel, count)) for count in accel),
            *(max(-most_gyro, min(most_gyro, count)) for count in gyro),
        )

    def _answer(self, now_s: float) -> None:
        self._heard_at_s = now_s
        if now_s < self._booted_at_s:
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
