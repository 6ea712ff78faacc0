"""An MPU-6050, or a relative, as its registers show it."""

import math
import random
import struct

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample
from robotd.settings.schema import ImuSettings
from robotd.sim.imu.sensor import Sensor
from robotd.sim.traits import Traits

# Addresses, tables and geometry are stated apart from the driver's, so that each checks the other.
_CONFIG, _GYRO_CONFIG, _ACCEL_CONFIG, _ACCEL_CONFIG2 = 0x1A, 0x1B, 0x1C, 0x1D
_DATA, _DATA_END, _PWR_MGMT_1, _WHO_AM_I = 0x3B, 0x49, 0x6B, 0x75
_RESET, _SLEEP = 0x80, 0x40
_GYRO_LSB_PER_DPS = (131.0, 65.5, 32.8, 16.4)
# By DLPF setting: bandwidth in Hz, delay in ms.
_GYRO_FILTERS = (
    (256, 0.98), (188, 1.9), (98, 2.8), (42, 4.8), (20, 8.3), (10, 13.4), (5, 18.6), (256, 0.98)
)  # fmt: skip
_ACCEL_FILTERS = (
    (260, 0.0), (184, 2.0), (94, 3.0), (44, 4.9), (21, 8.5), (10, 13.8), (5, 19.0), (260, 0.0)
)  # fmt: skip
_SAMPLE_S = 0.001
_GYRO_START_S = 0.06
_ROOM_TEMPERATURE = -3920  # 25 °C

_pack = struct.Struct(">7h").pack


class SimMpu6050:
    """Set `frozen` or `zeros` to spoil its frames."""

    def __init__(self, mounted: ImuSettings, traits: Traits, at_rest: ImuSample) -> None:
        self.frozen = self.zeros = False
        self.temperature_noise_lsb = 16.0
        self.registers = bytearray(256)
        self._chip_id = traits.chip_id
        self._axes = _chip_axes(mounted.forward, mounted.up)
        self._rng = rng = random.Random(f"mpu6050 {traits.seed}")
        self.sensor = Sensor(traits, at_rest, rng)
        self._frame = bytes(14)
        self._sample = -1
        self._ready_at_s = 0.0
        self.reset()

    def reset(self, awake: bool = False) -> None:
        """What a brown-out does. Some chips come back awake, at ±250 °/s and ±2 g."""
        self.registers[:] = bytes(256)
        self.registers[_WHO_AM_I] = self._chip_id
        self.registers[_PWR_MGMT_1] = 0x01 if awake else _SLEEP
        self._tune()

    def feel(self, step_s: float, imu: ImuSample) -> None:
        self.sensor.feel(step_s, imu)

    def write(self, now_s: float, register: int, value: int) -> None:
        if register == _PWR_MGMT_1 and value & _RESET:
            self.reset()
        elif register != _WHO_AM_I and not _DATA <= register < _DATA_END:
            if register == _PWR_MGMT_1 and self.registers[register] & _SLEEP:
                self._ready_at_s = now_s + _GYRO_START_S
            self.registers[register] = value
            self._tune()

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        if register < _DATA_END and register + length > _DATA:
            self._refresh(now_s)
        return list(self.registers[register : register + length])

    def _tune(self) -> None:
        accel_register = _CONFIG if self._chip_id == 0x68 else _ACCEL_CONFIG2
        for triad, (hz, delay_ms) in (
            (self.sensor.accel, _ACCEL_FILTERS[self.registers[accel_register] & 7]),
            (self.sensor.gyro, _GYRO_FILTERS[self.registers[_CONFIG] & 7]),
        ):
            triad.tune(hz, delay_ms / 1000 + _SAMPLE_S / 2)  # a sample is half a period old

    def _refresh(self, now_s: float) -> None:
        registers = self.registers
        if registers[_PWR_MGMT_1] & _SLEEP:
            return
        sample = int(now_s / _SAMPLE_S)
        if sample != self._sample and not (self.frozen or self.zeros):
            self._frame = self._measure((sample - self._sample) * _SAMPLE_S, now_s)
            self._sample = sample
        registers[_DATA:_DATA_END] = bytes(14) if self.zeros else self._frame

    def _measure(self, since_s: float, now_s: float) -> bytes:
        accel_lsb = (16384 >> (self.registers[_ACCEL_CONFIG] >> 3 & 3)) / GRAVITY
        gyro_lsb = math.degrees(_GYRO_LSB_PER_DPS[self.registers[_GYRO_CONFIG] >> 3 & 3])
        if now_s < self._ready_at_s:
            gyro_lsb = 0.0
        accel, gyro = self.sensor.measure(since_s)
        counts = [round(accel[axis] * sign * accel_lsb) for axis, sign in self._axes]
        counts.append(_ROOM_TEMPERATURE + int(self.temperature_noise_lsb * self._rng.random()))
        counts += [round(gyro[axis] * sign * gyro_lsb) for axis, sign in self._axes]
        try:
            return _pack(*counts)
        except struct.error:
            return _pack(*(max(-32768, min(32767, count)) for count in counts))


def _chip_axes(forward: str, up: str) -> list[tuple[int, int]]:
    """For the chip's x, y and z: the robot's axis along which it lies, and the sign."""
    f, u = ([int(f"{name[0]}1") * (name[1] == axis) for axis in "xyz"] for name in (forward, up))
    left = [u[1] * f[2] - u[2] * f[1], u[2] * f[0] - u[0] * f[2], u[0] * f[1] - u[1] * f[0]]
    return [
        (robot_axis, vector[chip_axis])
        for chip_axis in range(3)
        for robot_axis, vector in enumerate((f, left, u))
        if vector[chip_axis]
    ]
