"""An MPU-6050, or a relative, as its registers show it."""

import math
import random
import struct

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample
from robotd.settings.schema import ImuSettings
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
_GYRO_NOISE = math.radians(0.005)  # per √Hz
_ACCEL_NOISE = 400e-6 * GRAVITY
_SAMPLE_S = 0.001
_GYRO_START_S = 0.06
_ROOM_TEMPERATURE = -3920  # 25 °C

_pack = struct.Struct(">7h").pack
Vector = tuple[float, ...]


class _Triad:
    """Three axes of one sensor, in the robot's frame: low-pass, offset and noise."""

    def __init__(self, value: Vector, offset: Vector, density: float, rng: random.Random) -> None:
        self._inner = self._outer = value
        self._offset = offset
        self._density = density
        self._gauss = rng.gauss
        self._noise = [0.0, 0.0, 0.0]
        self._lag_s = self._bandwidth_hz = 1.0

    def tune(self, bandwidth_hz: float, delay_ms: float) -> None:
        # Two equal poles share the delay. On average a sample is also half a period old.
        self._lag_s = (delay_ms / 1000 + _SAMPLE_S / 2) / 2
        self._bandwidth_hz = bandwidth_hz

    def feed(self, step_s: float, x: float, y: float, z: float) -> None:
        """Exact for an input that is constant over the step."""
        span = step_s / self._lag_s
        decay = math.exp(-span)
        (ix, iy, iz), (ox, oy, oz) = self._inner, self._outer
        ix, iy, iz = ix - x, iy - y, iz - z
        self._inner = (x + decay * ix, y + decay * iy, z + decay * iz)
        self._outer = (
            x + decay * (ox - x + span * ix),
            y + decay * (oy - y + span * iy),
            z + decay * (oz - z + span * iz),
        )

    def measure(self, since_s: float) -> list[float]:
        # The noise has passed the low-pass too, so close samples share some of it.
        kept = math.exp(-math.tau * self._bandwidth_hz * since_s)
        fresh = self._density * math.sqrt(self._bandwidth_hz * (1.0 - kept * kept))
        self._noise = noise = [kept * old + self._gauss(0.0, fresh) for old in self._noise]
        outer, offset = self._outer, self._offset
        return [outer[axis] + offset[axis] + noise[axis] for axis in (0, 1, 2)]


class SimMpu6050:
    """Set `frozen` or `zeros` to spoil its frames."""

    def __init__(self, mounted: ImuSettings, traits: Traits, at_rest: ImuSample) -> None:
        self.frozen = self.zeros = False
        self.temperature_noise_lsb = 16.0
        self.registers = bytearray(256)
        self._chip_id = traits.chip_id
        self._axes = _chip_axes(mounted.forward, mounted.up)
        self._rng = rng = random.Random(f"mpu6050 {traits.seed}")
        bias = tuple(math.radians(dps) for dps in traits.gyro_bias_dps)
        self._accel = _Triad(at_rest[:3], traits.accel_offset, traits.noise * _ACCEL_NOISE, rng)
        self._gyro = _Triad(at_rest[3:], bias, traits.noise * _GYRO_NOISE, rng)
        self._last = at_rest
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
        """Take one step of the physics: its mean specific force and its final rates."""
        ax, ay, az, gx, gy, gz = imu
        last, self._last = self._last, imu
        self._accel.feed(step_s, ax, ay, az)
        self._gyro.feed(step_s, 0.5 * (gx + last[3]), 0.5 * (gy + last[4]), 0.5 * (gz + last[5]))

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
        self._accel.tune(*_ACCEL_FILTERS[self.registers[accel_register] & 7])
        self._gyro.tune(*_GYRO_FILTERS[self.registers[_CONFIG] & 7])

    def _refresh(self, now_s: float) -> None:
        registers = self.registers
        if registers[_PWR_MGMT_1] & _SLEEP:
            return
        sample = int(now_s / _SAMPLE_S)
        if sample != self._sample and not self.frozen:
            self._frame = self._measure((sample - self._sample) * _SAMPLE_S, now_s)
            self._sample = sample
        registers[_DATA:_DATA_END] = bytes(14) if self.zeros else self._frame

    def _measure(self, since_s: float, now_s: float) -> bytes:
        accel_lsb = (16384 >> (self.registers[_ACCEL_CONFIG] >> 3 & 3)) / GRAVITY
        gyro_lsb = math.degrees(_GYRO_LSB_PER_DPS[self.registers[_GYRO_CONFIG] >> 3 & 3])
        if now_s < self._ready_at_s:
            gyro_lsb = 0.0
        accel, gyro = self._accel.measure(since_s), self._gyro.measure(since_s)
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
