"""An MPU-6050, register by register, after InvenSense's register map and product specification.

The world only notes what the body felt at each step. The chip's filter is run over that history
when somebody reads, which costs a fifth of running it at every step.
"""

import math
import struct
from collections.abc import Callable

import numpy as np

from robotd.settings.schema import ImuSettings
from testbed.standins import STEP_S
from testbed.standins.flaws import Flaws
from testbed.standins.mjcf import GRAVITY

SMPLRT_DIV, CONFIG, GYRO_CONFIG, ACCEL_CONFIG = 0x19, 0x1A, 0x1B, 0x1C
INT_STATUS, DATA, DATA_END, PWR_MGMT_1, WHO_AM_I = 0x3A, 0x3B, 0x49, 0x6B, 0x75
RESET, SLEEP = 0x80, 0x40
GYRO_LSB_PER_DPS = (131.0, 65.5, 32.8, 16.4)
ACCEL_LSB_PER_G = (16384.0, 8192.0, 4096.0, 2048.0)
DELAY_S = (0.00098, 0.0019, 0.0028, 0.0048, 0.0083, 0.0134, 0.0186, 0.00098)  # by DLPF_CFG
NOISE_PER_ROOT_HZ = np.array([400e-6] * 3 + [0.005] * 3)  # g, then °/s
ROOM_TEMPERATURE = round((25 - 36.53) * 340)
WARMING_S = 60.0
DPS_PER_G = 20.0  # of vibration
ROW_BYTES = 6 * 8
MOST_TAPS = 128
NOISE_ROWS = 4096

Rotors = Callable[[], list[tuple[float, float]]]  # each one's angle and speed, at the wheel


def direction(axis: str) -> np.ndarray:
    return np.eye(3)["xyz".index(axis[1])] * (1 if axis[0] == "+" else -1)


def rotation(degrees: np.ndarray) -> np.ndarray:
    """About the vector `degrees`, by its length."""
    angle = math.radians(np.linalg.norm(degrees))
    cross = np.cross(np.eye(3), degrees / (np.linalg.norm(degrees) or 1.0))
    return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


class Mpu6050:
    """`stuck` holds counts by axis: 0 to 2 are the chip's accelerometer, and 3 to 5 its gyro."""

    def __init__(
        self,
        mounting: ImuSettings,
        flaws: Flaws,
        rng: np.random.Generator,
        rotors: Rotors,
        free_rad_s: float,
    ):
        forward, up = direction(mounting.forward), direction(mounting.up)
        to_chip = np.column_stack([forward, np.cross(up, forward), up])
        units = np.diag([1 / GRAVITY, math.degrees(1)])
        self._gain = np.kron(units, to_chip) * (1 + flaws.imu_scale * rng.uniform(-1, 1, (6, 1)))
        self._bias = np.concatenate(
            [
                flaws.accel_offset_g * rng.uniform(-1, 1, 3),
                flaws.gyro_bias_dps * rng.choice([-1, 1], 3),
            ]
        )
        self._drift = np.concatenate([np.zeros(3), flaws.gyro_drift_dps * rng.uniform(-1, 1, 3)])
        self.turn(*flaws.imu_askew_deg * rng.uniform(-1, 1, 3))
        self.stuck: dict[int, int] = {}
        self.distort: Callable[[list[float]], list[float]] | None = None  # in g and °/s
        self.history = bytearray()  # six doubles a step
        self.vibration_g = flaws.vibration_g
        self._rotors, self._free_rad_s, self._ratio = rotors, free_rad_s, flaws.gear_ratio
        self._rng = rng
        self._forgotten = 0  # steps that have left the history
        self._noise, self._noise_from = np.zeros((0, 12)), 0
        self.reset()

    def turn(self, roll_deg: float, pitch_deg: float, yaw_deg: float) -> None:
        """Turn the chip on its mount, about the robot's axes."""
        turned = rotation(np.array([roll_deg, pitch_deg, yaw_deg])).T
        self._gain = self._gain @ np.kron(np.eye(2), turned)

    def reset(self) -> None:
        """What a brown-out does."""
        self._registers = bytearray(256)
        self._registers[PWR_MGMT_1] = SLEEP
        self._registers[WHO_AM_I] = 0x68
        self._sampled = 0
        self._tune()

    def _tune(self) -> None:
        # Two equal poles make up the datasheet's delay, less the step that MuJoCo's sensors lag.
        lag_s = max(DELAY_S[self._registers[CONFIG] & 7] - STEP_S, 1e-6) / 2
        self._kept = kept = lag_s / (STEP_S + lag_s)
        ages = np.arange(min(MOST_TAPS, 2 + round(14 * (lag_s / STEP_S + 0.5))))[::-1]
        weights = (ages + 1) * kept**ages
        self._weights = weights / weights.sum()

    def forget(self) -> None:
        """Keep the history short."""
        spare = len(self.history) // ROW_BYTES - 2 * MOST_TAPS
        if spare > 0:
            del self.history[: spare * ROW_BYTES]
            self._forgotten += spare

    def _measure(self, step: int) -> list[float]:
        """In g and °/s, as the filter gave them after that step."""
        weights = self._weights
        taps, end = len(weights), (step - self._forgotten) * ROW_BYTES
        felt = np.frombuffer(self.history[end - taps * ROW_BYTES : end]).reshape(taps, 6)
        row = step - self._noise_from
        if not taps <= row <= len(self._noise):
            self._draw_noise(step)
            row = MOST_TAPS
        noise = weights.dot(self._noise[row - taps : row])
        values = self._gain.dot(weights.dot(felt)) + noise[:6]
        return self._shake(values.tolist(), noise[6:].tolist())

    def _draw_noise(self, step: int) -> None:
        """Six columns of the chip's own errors, and six of white noise for the vibration."""
        self._noise_from = step - MOST_TAPS
        self._noise = noise = self._rng.standard_normal((NOISE_ROWS, 12))
        warmth = -np.expm1(-(step + np.arange(NOISE_ROWS)) * STEP_S / WARMING_S)
        noise[:, :6] *= NOISE_PER_ROOT_HZ * math.sqrt(0.5 / STEP_S)
        noise[:, :6] += self._bias + np.outer(warmth, self._drift)

    def _shake(self, values: list[float], white: list[float]) -> list[float]:
        """Half of the vibration's power is a tone from each rotor, and half is broadband."""
        if not self.vibration_g:
            return values
        kept, spread, sin, cos = self._kept, 0.0, 0.0, 0.0
        for angle, speed in self._rotors():
            peak = 0.5 * self.vibration_g * abs(speed) / self._free_rad_s
            spread += 0.5 * peak
            turn = math.cos(self._ratio * speed * STEP_S)
            peak *= (1 - kept) ** 2 / (1 - 2 * kept * turn + kept * kept)  # through the filter
            sin += peak * math.sin(self._ratio * angle)
            cos += peak * math.cos(self._ratio * angle)
        ax, ay, az, gx, gy, gz = values
        return [
            ax + sin + spread * white[0],
            ay + cos + spread * white[1],
            az - cos + spread * white[2],
            gx + DPS_PER_G * (cos + spread * white[3]),
            gy + DPS_PER_G * (sin + spread * white[4]),
            gz + DPS_PER_G * (spread * white[5] - sin),
        ]

    def _sample(self) -> None:
        registers = self._registers
        step = self._forgotten + len(self.history) // ROW_BYTES
        step -= step % (1 + min(registers[SMPLRT_DIV], MOST_TAPS - 1))
        if step == self._sampled or step < MOST_TAPS or registers[PWR_MGMT_1] & SLEEP:
            return
        self._sampled = step
        values = self._measure(step)
        ax, ay, az, gx, gy, gz = self.distort(values) if self.distort else values
        accel = ACCEL_LSB_PER_G[registers[ACCEL_CONFIG] >> 3 & 3]
        gyro = GYRO_LSB_PER_DPS[registers[GYRO_CONFIG] >> 3 & 3]
        counts = [
            round(value) if -32768 < value < 32767 else 32767 if value > 0 else -32768
            for value in (ax * accel, ay * accel, az * accel, gx * gyro, gy * gyro, gz * gyro)
        ]
        for axis, count in self.stuck.items():
            counts[axis] = count
        struct.pack_into(">7h", registers, DATA, *counts[:3], ROOM_TEMPERATURE, *counts[3:])
        registers[INT_STATUS] |= 1

    def read(self, register: int | None, length: int) -> list[int]:
        registers, register = self._registers, register or 0
        if register < DATA_END and register + length > INT_STATUS:
            self._sample()
        values = list(registers[register : register + length])
        if register <= INT_STATUS < register + length:
            registers[INT_STATUS] = 0
        return values

    def write(self, first: int, values: list[int]) -> None:
        for register, value in enumerate(values, first):
            if register == PWR_MGMT_1 and value & RESET:
                self.reset()
            elif register != WHO_AM_I and not INT_STATUS <= register < DATA_END:
                self._registers[register] = value
        self._tune()
