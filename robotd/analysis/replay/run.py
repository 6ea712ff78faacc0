"""Runs pitch filters over a log, one sample at a time, and scores them against its reference."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from statistics import linear_regression, pvariance
from typing import NamedTuple

from robotd.analysis.logs import ImuLog, LogError, Row, gap_s
from robotd.estimation.base import GRAVITY, Estimator, Sample, Vector, wrap_deg
from robotd.estimation.stillness import MAX_TILT_RATE_DPS, StillInterval

CALIBRATION_WINDOW_S = 3.0
SETTLING_S = 2.0  # left out of the score
_MOST_OPENING_ROWS = 50_000
# A filter holds each rate for the whole step before it. Over a step this long that runs ahead of
# the motion, so it gets the mean of the rates at both ends.
_SLOW_S = 0.045
_MOST_HIDDEN_TILT_DPS = 1.0  # however noisy the accelerometer


class Step(NamedTuple):
    t_s: float
    pitches_deg: list[float]  # one for each estimator
    reference_deg: float | None


class Score:
    """The error of one estimator."""

    def __init__(self) -> None:
        self.samples = 0
        self.worst_deg = 0.0
        self._squares = 0.0

    def add(self, pitch_deg: float, reference_deg: float) -> None:
        error = abs(wrap_deg(pitch_deg - reference_deg))
        self.samples += 1
        self._squares += error * error
        if error > self.worst_deg:
            self.worst_deg = error

    @property
    def rmse_deg(self) -> float | None:
        return math.sqrt(self._squares / self.samples) if self.samples else None


def _gravity_holds_still(rows: Sequence[Row]) -> bool:
    """A steady tilt reads as a bias does, so the accelerometer has to rule it out.

    `StillInterval` cannot in a slow log, where it takes the few steps of a tilt for noise.
    """
    times = [row.t_s - rows[0].t_s for row in rows]
    slopes, squares = [], 0.0
    for axis in range(3):
        values = [row.imu[axis] for row in rows]
        slope, start = linear_regression(times, values)
        slopes.append(slope)
        squares += sum((v - start - slope * t) ** 2 for t, v in zip(times, values, strict=True))
    doubt = 4 * math.sqrt(squares / (3 * (len(rows) - 2)) / (len(rows) * pvariance(times)))
    rate_dps, doubt_dps = (math.degrees(x / GRAVITY) for x in (math.hypot(*slopes), doubt))
    return rate_dps <= min(max(MAX_TILT_RATE_DPS, doubt_dps), _MOST_HIDDEN_TILT_DPS)


def _calibrate(rows: Iterator[Row]) -> tuple[list[Row], Sample, Vector | None]:
    """Read until the log has been still as long as a boot needs.

    Returns the rows read, the sample to start from, and the bias if it was found.
    """
    opening = [row] if (row := next(rows, None)) else []
    if not opening:
        raise LogError("it holds no usable samples. Check the logger, and the units given.")
    still, found, moved = StillInterval(), False, False
    for row in rows:
        dt = row.t_s - opening[-1].t_s
        opening.append(row)
        if row.t_s - opening[0].t_s > CALIBRATION_WINDOW_S or len(opening) > _MOST_OPENING_ROWS:
            break
        if still.add(row.imu, dt):
            last_second = [r for r in opening if r.t_s >= row.t_s - max(still.duration_s, 3 * dt)]
            if found := len(last_second) > 2 and _gravity_holds_still(last_second):
                break
            still, moved = StillInterval(), True
    # A chip that is still waking reads zeros, which have no angle.
    first = next((row.imu for row in opening if any(row.imu)), opening[0].imu)
    if not found:
        return opening, first, None
    return opening, first if still.motion or moved else still.mean, still.bias


def _midway(before: Sample, now: Sample) -> Sample:
    gx, gy, gz = ((old + new) / 2 for old, new in zip(before[3:], now[3:], strict=True))
    return now[0], now[1], now[2], gx, gy, gz


class Replay:
    """Iterate once for a step per sample. The totals are complete after that."""

    def __init__(
        self, log: ImuLog, estimators: Sequence[Estimator], bias: Vector | None = None
    ) -> None:
        self._estimators = estimators
        self._gap_s = gap_s(log)
        self._slow = log.interval_s > _SLOW_S
        rows = log.rows()
        opening, self.first_sample, measured = _calibrate(rows)
        self.bias = bias or measured
        self._rows = chain(opening, rows)
        self._start_s = opening[0].t_s
        self.scores = [Score() for _ in estimators]
        self.samples = 0
        self.duration_s = 0.0

    def __iter__(self) -> Iterator[Step]:
        estimators = self._estimators
        for estimator in estimators:
            estimator.start(self.first_sample, self.bias)
        pitches = [estimator.pitch_deg for estimator in estimators]
        before_s, before = self._start_s, self.first_sample
        for t_s, imu, reference_deg in self._rows:
            dt, before_s = t_s - before_s, t_s
            if dt > self._gap_s:  # nobody knows how it turned meanwhile
                for estimator in estimators:
                    estimator.start(imu, estimator.bias if self.bias else None)
                pitches = [estimator.pitch_deg for estimator in estimators]
            elif dt > 0.0:
                sample = _midway(before, imu) if self._slow else imu
                pitches = [estimator.update(sample, dt) for estimator in estimators]
            before = imu
            self.samples += 1
            self.duration_s = t_s - self._start_s
            if reference_deg is not None and self.duration_s >= SETTLING_S:
                for score, pitch_deg in zip(self.scores, pitches, strict=True):
                    score.add(pitch_deg, reference_deg)
            yield Step(t_s, pitches, reference_deg)
