"""Tells three things apart in a log that should be still.

A glitch is a wrong value or two, a knock is a short shake that leaves the sensor as it lay, and
anything else is movement. All are judged against the sensor's own noise.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_BLOCK_S = 0.1
# The least change between two blocks that counts as movement, however quiet the sensor.
_LEAST_CHANGE = np.array([0.1] * 3 + [math.radians(0.3)] * 3)
_GLITCH_SIGMAS = 7
_MOST_GLITCHES = 0.15  # of an axis's samples; more than that is how the sensor reads
_LONGEST_KNOCK_S = 1.0
_CALM_BLOCKS = 3  # on each side of a knock


def _resolution(steps: Floats) -> Floats:
    """The smallest step of each axis. A log with few decimals shows less noise than there is."""
    least = np.min(steps.reshape(-1, 6), axis=0, where=steps.reshape(-1, 6) > 0, initial=np.inf)
    return np.asarray(np.minimum(np.where(np.isinf(least), 0, least), 2 * _LEAST_CHANGE))


def glitches(imu: Floats) -> Flags:
    """For each sample and axis, whether the value lies far from those around it."""
    steps = np.abs(np.diff(imu, axis=0))
    sigma = 1.05 * np.median(steps, axis=0) + _resolution(steps) / 3
    limits = np.maximum(_GLITCH_SIGMAS * sigma, _LEAST_CHANGE)
    found = np.zeros(imu.shape, dtype=bool)
    for axis, column in enumerate(imu.T):
        usual = np.median(sliding_window_view(np.pad(column, 4, "reflect"), 9), axis=1)
        far = np.abs(column - usual) > limits[axis]
        found[:, axis] = far & (far.mean() <= _MOST_GLITCHES)
    # Several in quick succession are a knock.
    crowded = np.convolve(found.any(axis=1), np.ones(5), "same") >= 4
    found[np.convolve(crowded, np.ones(5), "same") > 0] = False
    return found


def _blocks(imu: Floats, interval_s: float) -> tuple[int, Floats, Flags, Floats]:
    """Samples in a block, each block's mean, whether it moved, and the change that counts."""
    span = max(5, round(_BLOCK_S / interval_s))
    blocks = imu[: len(imu) // span * span].reshape(-1, span, 6)
    steps = np.abs(np.diff(blocks, axis=1))
    jitter = np.sqrt(np.mean(steps**2, axis=1) / 2)
    # The noise is taken from the quietest seconds, because most of the log may be movement.
    seconds = [part.mean(axis=0) for part in np.array_split(jitter, max(1, len(jitter) // 10))]
    sigma = 1.3 * np.quantile(seconds, 0.02, axis=0) + _resolution(steps) / 3
    limit = np.clip(6 * sigma * math.sqrt(2 / span), _LEAST_CHANGE, 10 * _LEAST_CHANGE)
    moving = np.asarray(np.any(jitter > np.maximum(_LEAST_CHANGE, 4 * sigma), axis=1))
    means = blocks.mean(axis=1)
    moving[1:] |= np.any(np.abs(np.diff(means, axis=0)) > limit, axis=1)
    return span, means, moving, limit


def knocks(imu: Floats, interval_s: float) -> list[slice]:
    """The samples of each knock, with its dying away."""
    span, means, moving, limit = _blocks(imu, interval_s)
    moved = np.flatnonzero(moving)
    found = []
    for run in np.split(moved, np.flatnonzero(np.diff(moved) > 2 * _CALM_BLOCKS) + 1):
        if not len(run) or run[0] < _CALM_BLOCKS or run[-1] + _CALM_BLOCKS >= len(means):
            continue
        before, after = means[run[0] - _CALM_BLOCKS], means[run[-1] + _CALM_BLOCKS]
        brief = run[-1] - run[0] <= max(1, _LONGEST_KNOCK_S / (span * interval_s))
        if brief and np.all(np.abs(after - before) <= limit):
            found.append(slice((run[0] - 1) * span, (run[-1] + _CALM_BLOCKS) * span))
    return found


def longest_stretch(imu: Floats, after_pause: Flags, interval_s: float) -> slice:
    """The most samples in a row without movement, a pause, or the zeros of a sleeping chip."""
    span, means, broken, limit = _blocks(imu, interval_s)
    count, lag = len(means), max(1, round(1.0 / (span * interval_s)))
    # Slow movement shows over a longer lag.
    broken[lag:] |= np.any(np.abs(means[lag:] - means[:-lag]) > limit, axis=1)
    broken |= (after_pause | ~imu.any(axis=1))[: count * span].reshape(count, span).any(axis=1)
    edges = np.concatenate(([-1], np.flatnonzero(broken), [count]))
    i = int(np.argmax(np.diff(edges)))
    margin = (lag + 1) // 2  # a movement starts and ends too gently to be seen
    first = 0 if i == 0 else (edges[i] + 1 + margin) * span
    last = len(imu) if edges[i + 1] == count else (edges[i + 1] - margin) * span
    return slice(first, max(first, last))
