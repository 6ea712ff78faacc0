"""What a sensor at rest gives away: its noise, and through that a hint of the gyro's range."""

import math
from collections.abc import Sequence
from statistics import fmean, median

Rows = Sequence[Sequence[float]]

# The MPU-6050's two sensors share one filter, so the ratio of their noise in counts depends only
# on their ranges. At ±2 g and ±250 °/s a real chip gave 0.2, and each wider gyro range halves it.
_MOST_AT_WIDER_RANGES = 0.12


def _deviation(values: Sequence[float]) -> float:
    return math.dist(values, [fmean(values)] * len(values)) / math.sqrt(len(values))


def noise(rows: Rows) -> float:
    """Of a usual axis in a usual ten samples, so that a glitch or a swing does not count."""
    tens = (rows[start : start + 10] for start in range(0, min(len(rows), 400), 10))
    return median(median(map(_deviation, zip(*ten, strict=True))) for ten in tens)


def _is_steady(counts: Rows) -> bool:
    """But for the odd glitch, each axis stays within its noise."""
    spare, most = len(counts) // 20, 6 * noise(counts) + 2
    axes = map(sorted, zip(*counts, strict=True))
    return all(axis[-1 - spare] - axis[spare] <= most for axis in axes)


class Rest:
    """Takes a log in raw counts, a stretch at a time."""

    def __init__(self) -> None:
        self.throughout = True
        self._ratios: list[float] = []
        self._samples = 0

    def add(self, accels: Rows, gyros: Rows) -> None:
        if not (_is_steady(accels) and _is_steady(gyros)):
            self.throughout = False
        elif len(self._ratios) < 100:
            self._ratios.append((noise(gyros) + 1e-9) / (noise(accels) + 1e-9))
            self._samples += len(gyros)

    @property
    def shows_finest_range(self) -> bool:
        """The gyro's noise spans too many counts for a wider range. Few samples need a margin."""
        if not self._samples:
            return False
        return median(self._ratios) > _MOST_AT_WIDER_RANGES * (1 + 2.5 / math.sqrt(self._samples))
