"""What the twins share: a file of registers over the sensor, and the ways to spoil its frames.

A twin states its chip's registers and scales apart from the driver, so that each checks the other.
"""

import math
import random
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from robotd.control.signals import ImuSample
from robotd.errors import ConfigError
from robotd.parts.imu import IMUS, expected, usual_delay_s
from robotd.parts.registry import resolve
from robotd.settings.schema import ImuSettings
from robotd.sim.build import GRAVITY
from robotd.sim.imu.sensor import Sensor
from robotd.sim.traits import Traits

_STEP_S = 0.002  # of the physics, at most


class Channel(NamedTuple):
    """How the accelerometer or the gyro is set."""

    counts: float  # for 1 g, or for 1 °/s
    bandwidth_hz: float
    delay_s: float


def channel(counts: float, bandwidth_hz: float) -> Channel:
    """For a chip whose maker does not give its delay."""
    return Channel(counts, bandwidth_hz, usual_delay_s(bandwidth_hz))


class Sampling(NamedTuple):
    on: bool
    rate_hz: float
    accel: Channel
    gyro: Channel


class Twin(ABC):
    """Set `frozen` or `zeros` to spoil its frames."""

    IDS: ClassVar[tuple[int, ...]]  # it is the first, unless `Traits.chip_id` is another of them
    DATA: ClassVar[tuple[range, ...]]  # the registers that `frame` fills, in its order
    # The register that chooses a bank. With 0x20 in it, register 0x14 is `registers[0x2014]`.
    BANK: ClassVar[int | None] = None
    GYRO_START_S: ClassVar[float] = 0.06

    def __init__(self, mounted: ImuSettings, traits: Traits, at_rest: ImuSample) -> None:
        self.frozen = self.zeros = False
        self.temperature_noise_lsb = 16.0
        self.registers = bytearray(256 if self.BANK is None else 256 * 256)
        self.chip_id = traits.chip_id if traits.chip_id in self.IDS else self.IDS[0]
        self._rng = random.Random(f"mpu6050 {traits.seed}")  # every twin meets the same noise
        self.sensor = Sensor(traits, at_rest, self._rng)
        self._axes = _chip_axes(mounted.forward, mounted.up)
        self._frame = self._zeros = bytes(sum(map(len, self.DATA)))
        self._measured: tuple[list[float], list[float]] | None = None
        self._sample = -1
        self._felt_s = self._ready_at_s = 0.0
        self.reset()

    @abstractmethod
    def power_on(self, awake: bool) -> dict[int, int]:
        """The registers that are not 0 after a reset."""

    @abstractmethod
    def resets(self, register: int, value: int) -> bool:
        """Whether this write resets the chip."""

    @abstractmethod
    def sampling(self) -> Sampling:
        """What the registers say now."""

    @abstractmethod
    def frame(self, accel: list[int], gyro: list[int], temperature: int) -> bytes:
        """From counts in the chip's axes. `temperature` is noise, to add to the chip's 25 °C."""

    def store(self, register: int, value: int) -> None:
        """Take any other write."""
        self.registers[register] = value

    def reset(self, awake: bool = False) -> None:
        """What a brown-out does. Some chips come back awake, in their default ranges."""
        self.registers[:], self._bank = bytes(len(self.registers)), 0
        for register, value in self.power_on(awake).items():
            self.registers[register] = value
        self._tune()

    def feel(self, step_s: float, imu: ImuSample) -> None:
        """Take one step of the physics: its mean specific force and its final rates."""
        self.sensor.feel(step_s, imu)
        self._felt_s += step_s
        if self._period_s > _STEP_S:  # a slow chip's sample ages until it is read
            self._measure(self._felt_s)

    def write(self, now_s: float, register: int, value: int) -> None:
        was_on = self._sampling.on
        if register == self.BANK:
            self._bank = value << 8
            self.registers[self._bank | register] = value
        elif self.resets(self._bank | register, value):
            self.reset()
        else:
            self.store(self._bank | register, value)
        self._tune()
        if self._sampling.on and not was_on:
            self._ready_at_s = now_s + self.GYRO_START_S

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        register |= self._bank
        end = register + length
        if self._sampling.on and any(register < at.stop and end > at.start for at in self.DATA):
            self._refresh(now_s)
        return list(self.registers[register:end])

    def _tune(self) -> None:
        self._sampling = sampling = self.sampling()
        self._period_s = 1 / sampling.rate_hz
        age_s = min(self._period_s, _STEP_S) / 2  # the part of a sample's age that is not played
        self.sensor.accel.tune(sampling.accel.bandwidth_hz, sampling.accel.delay_s + age_s)
        self.sensor.gyro.tune(sampling.gyro.bandwidth_hz, sampling.gyro.delay_s + age_s)

    def _measure(self, now_s: float) -> None:
        sample = int(now_s / self._period_s)
        if sample != self._sample and not (self.frozen or self.zeros):
            self._measured = self.sensor.measure(abs(sample - self._sample) * self._period_s)
            self._sample = sample

    def _refresh(self, now_s: float) -> None:
        if self._period_s <= _STEP_S:
            self._measure(now_s)
        if self._measured is not None and not self.frozen:
            (accel, gyro), self._measured = self._measured, None
            started = now_s >= self._ready_at_s
            self._frame = self.frame(
                self._counts(accel, self._sampling.accel.counts / GRAVITY),
                self._counts(gyro, math.degrees(self._sampling.gyro.counts) * started),
                int(self.temperature_noise_lsb * self._rng.random()),
            )
        rest = self._zeros if self.zeros else self._frame
        for at in self.DATA:
            self.registers[at.start : at.stop], rest = rest[: len(at)], rest[len(at) :]

    def _counts(self, values: list[float], per_unit: float) -> list[int]:
        counts = [round(values[axis] * sign * per_unit) for axis, sign in self._axes]
        if min(counts) >= -32768 and max(counts) <= 32767:
            return counts
        return [max(-32768, min(32767, count)) for count in counts]


def build_twin(mounted: ImuSettings, traits: Traits, at_rest: ImuSample) -> Twin:
    family = expected(mounted)
    try:
        kind: type[Twin] = resolve(IMUS[family].twin)
    except Exception as error:  # a plug-in's import can do anything
        raise ConfigError(
            f"the simulated twin of the IMU {family!r} cannot be loaded: {error}. Mend or "
            "reinstall its package, or simulate with another imu.chip."
        ) from error
    return kind(mounted, traits, at_rest)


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
