"""Finds an interval without movement, and the gyro bias in it."""

from itertools import pairwise
from math import degrees, dist, hypot, sqrt

from robotd.estimation.base import GRAVITY, Sample, Vector

# Movement is judged on means over this long, which vibration and sensor noise barely reach.
BLOCK_S = 0.1
MAX_BIAS_DPS = 25.0  # per axis; the MPU-6050's datasheet allows 20
GRAVITY_RANGE_G = (0.75, 1.25)  # real chips read 0.85 to 1.11 g at rest
OFFSET_GRAVITY_RANGE_G = (0.4, 1.6)  # and some clones are 0.4 g off besides, until calibrated
MAX_RATE_CHANGE_DPS = 0.3
MAX_ACCEL_CHANGE = 0.2  # m/s²
MAX_GYRO_SHAKE_DPS = 3.0  # RMS
MAX_TILT_RATE_DPS = 0.3
# One sample of a chip with three times the usual noise and its low-pass off. The limits on change
# widen by what that leaves in a block, which matters when a slow log has few samples in each.
_WORST_GYRO_NOISE_DPS = 0.35
_WORST_ACCEL_NOISE = 0.2
_SIGMAS = 4.0
_JOLT = 0.1  # rad/s: ends a finished interval at once

# Seconds, the integrals of the six channels and of the squared rate, and the number of samples.
_Sums = tuple[float, ...]
_EMPTY: _Sums = (0.0,) * 9


class StillInterval:
    """Watches samples until `duration_s` pass without movement, in any pose.

    A perfectly steady turn about the vertical reads exactly as a bias does, and passes for one.
    """

    def __init__(
        self, duration_s: float = 1.0, gravity_g: tuple[float, float] = GRAVITY_RANGE_G
    ) -> None:
        self.duration_s = duration_s
        self._gravity_g = gravity_g
        self.mean: Sample = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        self.bias: Vector = (0.0, 0.0, 0.0)  # rad/s
        self.progress = 0.0
        self.motion = ""  # what last broke the interval
        self._block_s = min(BLOCK_S, duration_s / 4) * 0.98
        self._block = _EMPTY
        self._blocks: tuple[_Sums, ...] = ()

    def add(self, sample: Sample, dt: float) -> bool:
        """Take one sample, and say whether the last `duration_s` were still."""
        ax, ay, az, gx, gy, gz = sample
        if self.progress == 1.0 and (jolt := dist((gx, gy, gz), self.bias)) > _JOLT:
            self._start_over(f"turning at {degrees(jolt):.0f} °/s")
        if dt > 0.0:
            t, sax, say, saz, sgx, sgy, sgz, squares, count = self._block
            self._block = (
                t + dt,
                sax + ax * dt, say + ay * dt, saz + az * dt,
                sgx + gx * dt, sgy + gy * dt, sgz + gz * dt,
                squares + (gx * gx + gy * gy + gz * gz) * dt,
                count + 1.0,
            )  # fmt: skip
            if t + dt >= self._block_s:
                self._close_block()
        return self.progress == 1.0

    def _close_block(self) -> None:
        block, self._block = self._block, _EMPTY
        blocks = (*self._blocks, block)
        needed_s = self.duration_s - 1e-6
        seconds = sum(each[0] for each in blocks)
        while len(blocks) > 3 and seconds - blocks[0][0] >= needed_s:
            seconds -= blocks[0][0]
            blocks = blocks[1:]
        # A long gap between two samples says nothing about what happened in it.
        complete = seconds >= needed_s and len(blocks) >= 3

        mean = _mean(*blocks)
        motion = _movement(block, mean, self._gravity_g)
        if motion := motion or (_tilting(blocks) if complete else ""):
            self._start_over(motion)
            return
        self._blocks, self.mean, self.bias = blocks, mean, mean[3:]
        self.progress = 1.0 if complete else min(seconds / max(self.duration_s, 1e-9), 0.99)

    def _start_over(self, motion: str) -> None:
        self.motion, self.progress, self._block, self._blocks = motion, 0.0, _EMPTY, ()


def _mean(*blocks: _Sums) -> Sample:
    t, ax, ay, az, gx, gy, gz, _, _ = map(sum, zip(*blocks, strict=True))
    return ax / t, ay / t, az / t, gx / t, gy / t, gz / t


def _movement(block: _Sums, mean: Sample, gravity_g: tuple[float, float]) -> str:
    """What shows that the newest block was not still, if anything does."""
    newest = ax, ay, az, gx, gy, gz = _mean(block)
    seconds, *_, squares, count = block
    noise_share = _SIGMAS / sqrt(count)
    rate_dps = degrees(max(abs(gx), abs(gy), abs(gz)))
    if not rate_dps <= MAX_BIAS_DPS:
        return f"turning at {rate_dps:.0f} °/s"
    force_g = hypot(ax, ay, az) / GRAVITY
    if not gravity_g[0] <= force_g <= gravity_g[1]:
        return f"the accelerometer reads {force_g:.2f} g"
    change_dps = degrees(dist(newest[3:], mean[3:]))
    if change_dps > hypot(MAX_RATE_CHANGE_DPS, _WORST_GYRO_NOISE_DPS * noise_share):
        return f"rocking by {change_dps:.1f} °/s"
    shake_dps = degrees(sqrt(max(squares / seconds - gx * gx - gy * gy - gz * gz, 0.0)))
    if shake_dps > MAX_GYRO_SHAKE_DPS:
        return f"shaking by {shake_dps:.1f} °/s"
    change = dist(newest[:3], mean[:3])
    if change > hypot(MAX_ACCEL_CHANGE, _WORST_ACCEL_NOISE * noise_share):
        return f"accelerating by {change:.1f} m/s²"
    return ""


def _tilting(blocks: tuple[_Sums, ...]) -> str:
    """A slow steady tilt looks like bias to the gyro, but moves gravity between the two halves."""
    half = len(blocks) // 2
    first, second = _mean(*blocks[:half])[:3], _mean(*blocks[half:])[:3]
    moved = dist(first, second)
    # Steps from block to block show the noise of one axis, and little of the tilt.
    steps = [dist(a, b) for a, b in pairwise(_mean(block)[:3] for block in blocks)]
    noise = hypot(*steps) / sqrt(6 * len(steps))
    apart_s = sum(block[0] for block in blocks) / 2
    rate_dps = degrees(moved / GRAVITY) / apart_s
    if rate_dps > MAX_TILT_RATE_DPS and moved > _SIGMAS * noise * 2 / sqrt(len(blocks)):
        return f"tilting at {rate_dps:.1f} °/s"
    return ""
