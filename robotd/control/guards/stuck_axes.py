"""Finds one axis of the IMU that has stopped changing while the rest of the chip carries on.

A coarse chip, or a slow low-pass filter, repeats values honestly. So an axis counts as stuck only
when it should have changed: its sensor is known to be noisy, the other sensor felt a movement that
it must have felt too, the wheels have steered, the robot has turned, or its value is one
that no robot keeps up.
"""

import math

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample

_LEAST_S, _LEAST_REPEATS = 0.14, 16
_ACCEL_PEGGED = 1.9 * GRAVITY
_GYRO_PEGGED = 0.9  # of its range
_TILTED = 0.1 * GRAVITY**2  # gravity has turned by 6°
_TURNED = math.radians(10.0) * GRAVITY  # the rate has changed by 10 °/s
_STEERED = 0.1  # effort
# Holding its heading by a dead gyro, the robot steers ever harder, and would slowly spin up.
_CREPT, _CREEPING_S = 0.01, 0.5
# A robot that turns while it rocks tips that turn into its roll axis by a changing share.
_TURNING, _ROCKING, _TURNING_S = math.radians(30.0), math.radians(5.0), 0.5
_ROLL, _PITCH, _YAW = 3, 4, 5
# Noise is judged by how often a value repeats by chance.
_NOISE_SAMPLES = 80
_NOISY = 0.4  # a value that flickers between two counts repeats half the time
_LIKELIEST = 1.6  # the commonest value repeats this much more often than the average one
_FORGETTING = 0.1  # handling makes a quiet sensor look noisy, so the quietest spell counts most
_FLUKE = math.log(1e-11)
_NONE = (0,) * 6


class StuckAxes:
    """Axes are numbered as in an ImuSample."""

    def __init__(self, gyro_range_dps: float) -> None:
        self.stuck: int | None = None
        self.following = False  # some axis is repeating itself, so `follow` needs every sample
        self._ends = (_ACCEL_PEGGED, _GYRO_PEGGED * math.radians(gyro_range_dps))
        self._clock_s = self._steady_s = 0.0
        self._last: ImuSample = (math.nan,) * 6
        self._began = [(0.0, 0.0, self._last)] * 6  # time, steering and sample as repeats began
        self._repeats: tuple[int, ...] | list[int] = _NONE
        self._chance = [0.0, 0.0]  # of a repeat, for the accelerometer and the gyro; 0 is unknown
        self._tally: tuple[int, ...] | list[int] = _NONE
        self._tallied = 0

    def glance(self, first: ImuSample, second: ImuSample, third: ImuSample) -> None:
        """Begin to follow if three samples in a row share a value. Now and then is enough."""
        for one, two, three in zip(first, second, third):  # noqa: B905  (strict costs time)
            if one == two == three:
                self._last, self.following = third, True

    def follow(self, sample: ImuSample, steer: float, dt: float) -> None:
        self._clock_s += dt
        last, self._last = self._last, sample
        if sample == last:
            return  # the chip is slower than the loop
        self._repeats = repeats = [
            count + 1 if new == old else 0
            for count, new, old in zip(self._repeats, sample, last, strict=True)
        ]
        longest = max(repeats)
        self.following = longest > 0
        if self.stuck is not None and not repeats[self.stuck]:
            self.stuck = None
        if longest > 1 and self.stuck is None:
            for axis, count in enumerate(repeats):
                if count == 2:
                    self._began[axis] = (self._clock_s, steer, sample)
                elif count >= _LEAST_REPEATS and self._overdue(axis, sample, steer):
                    self.stuck = axis

    def listen(self, sample: ImuSample, dt: float) -> None:
        """`follow`, and learn how noisy each sensor is. For when the motors are off."""
        fresh = sample != self._last
        self.follow(sample, 0.0, dt)
        if self.stuck is not None:
            self._tally, self._tallied = _NONE, 0
        if not fresh:
            return
        self._tally = [
            total + (count > 0) for total, count in zip(self._tally, self._repeats, strict=True)
        ]
        self._tallied += 1
        if self._tallied == _NOISE_SAMPLES:
            for sensor, known in enumerate(self._chance):
                # The middle one of three, since one axis may be stuck already.
                repeated = sorted(self._tally[3 * sensor : 3 * sensor + 3])[1]
                seen = max(repeated, 1) / _NOISE_SAMPLES
                self._chance[sensor] = max(seen, known + (seen - known) * _FORGETTING)
            self._tally, self._tallied = _NONE, 0

    def pegged(self, sample: ImuSample) -> int | None:
        """An axis at the end of its range. A knock can put an accelerometer there for a moment."""
        for axis, value in enumerate(sample):
            gyro = axis // 3
            if abs(value) > self._ends[gyro] and (gyro or self._repeats[axis] > 1):
                return axis
        return None

    def _overdue(self, axis: int, sample: ImuSample, steer: float) -> bool:
        began_s, began_steer, began = self._began[axis]
        if (lasted_s := self._clock_s - began_s) < _LEAST_S:
            return False
        sensor, index = divmod(axis, 3)
        chance = self._chance[sensor]
        if 0.0 < chance <= _NOISY and self._repeats[axis] * math.log(_LIKELIEST * chance) < _FLUKE:
            return True
        if axis == _YAW and self._missed_steering(steer, began_steer, began_s):
            return True
        if (
            axis == _ROLL
            and lasted_s > _TURNING_S
            and abs(sample[_YAW]) > _TURNING
            and abs(sample[_PITCH] - began[_PITCH]) > _ROCKING
        ):
            return True
        # What the other sensor has felt meanwhile, crossed with gravity, shows on this axis.
        other, j, k = 3 * (1 - sensor), (index + 1) % 3, (index + 2) % 3
        missed = (sample[other + j] - began[other + j]) * sample[k]
        missed -= (sample[other + k] - began[other + k]) * sample[j]
        felt = abs(missed) > (_TILTED if sensor else _TURNED)
        return felt or abs(sample[axis]) > self._ends[sensor]

    def _missed_steering(self, steer: float, began_steer: float, began_s: float) -> bool:
        """A little steering must last, since it shows late. With the motors off there is none."""
        change = abs(steer - began_steer)
        if change < _CREPT or not steer:
            self._steady_s = self._clock_s
        return change > _STEERED or self._clock_s - max(self._steady_s, began_s) > _CREEPING_S
