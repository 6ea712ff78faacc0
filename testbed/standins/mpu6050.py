"""An MPU-6050, register by register, after InvenSense's register map and product specification."""

import math
import struct

import numpy as np

from robotd.settings.schema import ImuSettings
from testbed.standins.body import GRAVITY, STEP_S

SMPLRT_DIV, CONFIG, GYRO_CONFIG, ACCEL_CONFIG = 0x19, 0x1A, 0x1B, 0x1C
INT_STATUS, DATA, DATA_END, PWR_MGMT_1, WHO_AM_I = 0x3A, 0x3B, 0x49, 0x6B, 0x75
RESET, SLEEP = 0x80, 0x40
GYRO_LSB_PER_DPS = (131.0, 65.5, 32.8, 16.4)
ACCEL_LSB_PER_G = (16384.0, 8192.0, 4096.0, 2048.0)
DELAY_S = (0.00098, 0.0019, 0.0028, 0.0048, 0.0083, 0.0134, 0.0186, 0.00098)  # by DLPF_CFG
NOISE_PER_ROOT_HZ = np.array([400e-6] * 3 + [0.005] * 3)  # g, then °/s
ROOM_TEMPERATURE = round((25 - 36.53) * 340)


def direction(axis: str) -> np.ndarray:
    return np.eye(3)["xyz".index(axis[1])] * (1 if axis[0] == "+" else -1)


class Mpu6050:
    def __init__(self, mounting: ImuSettings, rng: np.random.Generator, gyro_bias_dps: float):
        forward, up = direction(mounting.forward), direction(mounting.up)
        to_chip = np.column_stack([forward, np.cross(up, forward), up])
        units = np.diag([1 / GRAVITY, math.degrees(1)])
        self._gain = np.kron(units, to_chip) * rng.uniform(0.98, 1.02, (6, 1))
        self._bias = np.concatenate(
            [rng.uniform(-0.01, 0.01, 3), gyro_bias_dps * rng.choice([-1, 1], 3)]
        )
        self._rng = rng
        self._errors = iter(())
        self._reset()

    def _reset(self) -> None:
        self._registers = bytearray(256)
        self._registers[PWR_MGMT_1] = SLEEP
        self._registers[WHO_AM_I] = 0x68
        self._first = self._second = np.zeros(6)
        self._latched = None
        self._samples = 0

    def _next_error(self) -> np.ndarray:
        if (error := next(self._errors, None)) is None:
            deviation = NOISE_PER_ROOT_HZ * math.sqrt(0.5 / STEP_S)
            self._errors = iter(self._rng.normal(self._bias, deviation, (1000, 6)))
            return next(self._errors)
        return error

    def sample(self, senses: np.ndarray) -> None:
        """Take the 1 kHz sample of the body's specific force and rates."""
        registers = self._registers
        if registers[PWR_MGMT_1] & SLEEP:
            return
        # Two equal poles that add up to the datasheet's delay.
        share = STEP_S / (STEP_S + DELAY_S[registers[CONFIG] & 7] / 2)
        seen = self._gain @ senses + self._next_error()
        self._first = self._first + share * (seen - self._first)
        self._second = self._second + share * (self._first - self._second)
        self._samples += 1
        if self._samples % (1 + registers[SMPLRT_DIV]) == 0:
            self._latched = self._second
            registers[INT_STATUS] |= 1

    def read(self, register: int, length: int) -> list[int]:
        registers = self._registers
        if self._latched is not None:
            scales = [ACCEL_LSB_PER_G[registers[ACCEL_CONFIG] >> 3 & 3]] * 3
            scales += [GYRO_LSB_PER_DPS[registers[GYRO_CONFIG] >> 3 & 3]] * 3
            counts = [
                max(-32768, min(32767, round(value * scale)))
                for value, scale in zip(self._latched.tolist(), scales, strict=True)
            ]
            struct.pack_into(">7h", registers, DATA, *counts[:3], ROOM_TEMPERATURE, *counts[3:])
        values = list(registers[register : register + length])
        if register <= INT_STATUS < register + length:
            registers[INT_STATUS] = 0
        return values

    def write(self, register: int, value: int) -> None:
        if register == PWR_MGMT_1 and value & RESET:
            self._reset()
        elif register != WHO_AM_I and not INT_STATUS <= register < DATA_END:
            self._registers[register] = value
