"""What every IMU feels, before its registers: the low-pass, the noise and the flaws."""

import math
import random

from robotd.control.signals import ImuSample
from robotd.sim.build import GRAVITY
from robotd.sim.traits import Traits

# The MPU-6050's, per √Hz. Every twin has these.
_GYRO_NOISE = math.radians(0.005)
_ACCEL_NOISE = 400e-6 * GRAVITY

Vector = tuple[float, ...]


class Triad:
    """Three axes of one sensor, in the robot's frame: low-pass, offset and noise."""

    def __init__(self, value: Vector, offset: Vector, density: float, rng: random.Random) -> None:
        self._inner = self._outer = value
        self._offset = offset
        self._density = density
        self._gauss = rng.gauss
        self._noise = [0.0, 0.0, 0.0]
        self._lag_s = self._bandwidth_hz = 1.0

    def tune(self, bandwidth_hz: float, delay_s: float) -> None:
        self._lag_s = delay_s / 2  # two equal poles share the delay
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


class Sensor:
    """An accelerometer and a gyro. A twin tunes their filters, and turns `measure` into counts."""

    def __init__(self, traits: Traits, at_rest: ImuSample, rng: random.Random) -> None:
        bias = tuple(math.radians(dps) for dps in traits.gyro_bias_dps)
        self.accel = Triad(at_rest[:3], traits.accel_offset, traits.noise * _ACCEL_NOISE, rng)
        self.gyro = Triad(at_rest[3:], bias, traits.noise * _GYRO_NOISE, rng)
        self._last = at_rest

    def feel(self, step_s: float, imu: ImuSample) -> None:
        """Take one step of the physics: its mean specific force and its final rates."""
        ax, ay, az, gx, gy, gz = imu
        last, self._last = self._last, imu
        self.accel.feed(step_s, ax, ay, az)
        self.gyro.feed(step_s, 0.5 * (gx + last[3]), 0.5 * (gy + last[4]), 0.5 * (gz + last[5]))

    def measure(self, since_s: float) -> tuple[list[float], list[float]]:
        """In m/s² and rad/s, in the robot's axes, `since_s` after the sample before."""
        return self.accel.measure(since_s), self.gyro.measure(since_s)
