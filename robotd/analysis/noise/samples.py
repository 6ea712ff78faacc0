"""Gathers samples for a noise measurement, and keeps the longest stretch in which nothing moved."""

import math
from array import array
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from robotd.analysis.logs import ImuLog, LogError, gap_s
from robotd.estimation.stillness import MAX_BIAS_DPS, MAX_GYRO_SHAKE_DPS

Floats = NDArray[np.float64]

MAX_SAMPLES = 2_000_000
MIN_STILL_S = 4.0
_MIN_SAMPLES = 40
_BLOCK_S = 0.1
# The least change between two blocks that counts as movement, however quiet the sensor.
_LEAST_CHANGE = np.array([0.1] * 3 + [math.radians(0.3)] * 3)
_MOST_TILT_DEG = 1.0
_REMEDY = "Lay the robot on a firm floor with its motors off, and record for 30 s or more."


@dataclass(frozen=True)
class StillSamples:
    imu: Floats  # a row per sample
    start_s: float  # since the log's first sample
    seconds: float
    notes: list[str]

    @property
    def interval_s(self) -> float:
        return self.seconds / len(self.imu)


def _moving_blocks(blocks: Floats, lag: int) -> NDArray[np.bool_]:
    """Judged against the sensor's own noise, which a fixed threshold would take for movement."""
    span = blocks.shape[1]
    steps = np.abs(np.diff(blocks, axis=1))
    jitter = np.sqrt(np.mean(steps**2, axis=1) / 2)
    resolution = np.min(steps, axis=(0, 1), where=steps > 0, initial=np.inf)
    resolution = np.minimum(np.where(np.isinf(resolution), 0, resolution), 2 * _LEAST_CHANGE)
    # The noise is taken from the quietest seconds, because most of the log may be movement.
    seconds = [part.mean(axis=0) for part in np.array_split(jitter, max(1, len(jitter) // 10))]
    sigma = 1.3 * np.quantile(seconds, 0.02, axis=0) + resolution / 3
    limit = np.clip(6 * sigma * math.sqrt(2 / span), _LEAST_CHANGE, 10 * _LEAST_CHANGE)
    moving = np.asarray(np.any(jitter > np.maximum(_LEAST_CHANGE, 4 * sigma), axis=1))
    means = blocks.mean(axis=1)
    moving[1:] |= np.any(np.abs(np.diff(means, axis=0)) > limit, axis=1)
    # Slow movement shows over a longer lag.
    moving[lag:] |= np.any(np.abs(means[lag:] - means[:-lag]) > limit, axis=1)
    return moving


def _longest_stretch(t_s: Floats, imu: Floats, interval_s: float, pause_s: float) -> slice:
    span = max(5, round(_BLOCK_S / interval_s))
    count = len(imu) // span
    lag = max(1, round(1.0 / (span * interval_s)))
    broken = _moving_blocks(imu[: count * span].reshape(count, span, 6), lag)
    breaks = (np.diff(t_s, prepend=t_s[0]) > pause_s) | ~imu.any(axis=1)
    broken |= breaks[: count * span].reshape(count, span).any(axis=1)
    edges = np.concatenate(([-1], np.flatnonzero(broken), [count]))
    i = int(np.argmax(np.diff(edges)))
    margin = (lag + 1) // 2  # a movement starts and ends too gently to be seen
    first = 0 if i == 0 else (edges[i] + 1 + margin) * span
    last = len(imu) if edges[i + 1] == count else (edges[i + 1] - margin) * span
    return slice(first, max(first, last))


def _steady_movement(imu: Floats) -> str:
    """Movement so even that it passed for noise or bias."""
    rate_dps = math.degrees(np.abs(imu[:, 3:].mean(axis=0)).max())
    shake_dps = math.degrees(imu[:, 3:].std(axis=0).max())
    quarter = len(imu) // 4
    early, late = imu[:quarter, :3].mean(axis=0), imu[-quarter:, :3].mean(axis=0)
    tilt_deg = math.degrees(math.atan2(np.linalg.norm(np.cross(early, late)), early @ late))
    if rate_dps > MAX_BIAS_DPS:
        return f"turns at {rate_dps:.0f} °/s (if it did not, check --gyro-unit)"
    if shake_dps > MAX_GYRO_SHAKE_DPS:
        return f"shakes by {shake_dps:.1f} °/s (if it did not, check --gyro-unit)"
    return f"tilts by {tilt_deg:.1f}°" if tilt_deg > _MOST_TILT_DEG else ""


def still_samples(log: ImuLog) -> StillSamples:
    values = array("d")
    for row in islice(log.rows(), MAX_SAMPLES):
        values.extend((row.t_s, *row.imu))
    table = np.frombuffer(values).reshape(-1, 7)
    t_s, imu = table[:, 0], table[:, 1:]
    notes = [f"used the first {MAX_SAMPLES} samples only"] if len(table) == MAX_SAMPLES else []

    def seconds(times: Floats) -> float:
        return float(times[-1] - times[0]) * len(times) / (len(times) - 1) if len(times) > 1 else 0

    total_s = seconds(t_s)
    if len(table) < _MIN_SAMPLES or total_s < MIN_STILL_S - 1e-6:
        raise LogError(
            f"{len(table)} samples in {total_s:.1f} s are too few: noise needs {_MIN_SAMPLES}, "
            f"and {MIN_STILL_S:g} s. {_REMEDY}"
        )
    stretch = _longest_stretch(t_s, imu, max(log.interval_s, total_s / len(t_s) / 5), gap_s(log))
    times, imu = t_s[stretch], imu[stretch]
    still_s = seconds(times)
    if len(imu) < _MIN_SAMPLES or still_s < MIN_STILL_S - 1e-6:
        raise LogError(
            f"the sensor is never still for more than {still_s:.1f} s ({len(imu)} samples), and "
            f"noise needs {MIN_STILL_S:g} s ({_MIN_SAMPLES} samples). {_REMEDY}"
        )
    if movement := _steady_movement(imu):
        raise LogError(f"the sensor is not still: it {movement}. {_REMEDY}")
    start_s = float(times[0] - t_s[0])
    if len(imu) < len(table):
        notes.append(
            f"the sensor moved or the log paused, so only the still part from {start_s:.1f} to "
            f"{start_s + still_s:.1f} s of {total_s:.1f} s is used"
        )
    return StillSamples(imu, start_s, still_s, notes)
