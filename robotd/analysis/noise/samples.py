"""Gathers samples for a noise measurement, and keeps those in which nothing moved."""

import math
from array import array
from dataclasses import dataclass
from itertools import islice

import numpy as np

from robotd.analysis.logs import ImuLog, LogError, gap_s
from robotd.analysis.logs.columns import IMU
from robotd.analysis.noise.movement import Floats as Floats
from robotd.analysis.noise.movement import glitches, knocks, longest_stretch
from robotd.estimation.stillness import MAX_BIAS_DPS, MAX_GYRO_SHAKE_DPS

MAX_SAMPLES = 2_000_000
MIN_STILL_S = 4.0
_MIN_SAMPLES = 40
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


def _some(times_s: Floats) -> str:
    return ", ".join(f"{t_s:.2f}" for t_s in times_s[:3]) + " s" + " and later" * (len(times_s) > 3)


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
    t_s = t_s - t_s[0]
    interval_s = max(log.interval_s, total_s / len(t_s) / 5)
    spiked = glitches(imu)
    clean = np.flatnonzero(~spiked.any(axis=1))
    blows = [clean[part] for part in knocks(imu[clean], interval_s)]
    quiet = np.ones(len(t_s), dtype=bool)
    for blow in blows:
        quiet[blow[0] : blow[-1] + 1] = False
    kept = clean[quiet[clean]]
    pauses = np.cumsum(np.diff(t_s, prepend=0.0) > gap_s(log))[kept]
    kept = kept[longest_stretch(imu[kept], np.diff(pauses, prepend=0) > 0, interval_s)]
    part = slice(kept[0], kept[-1] + 1) if len(kept) else slice(0)
    times, imu = t_s[part], imu[kept]
    # What is cut out takes its time along, so that the interval stays the sensor's own.
    still_s = seconds(times) * len(kept) / max(len(times), 1)
    if len(imu) < _MIN_SAMPLES or still_s < MIN_STILL_S - 1e-6:
        raise LogError(
            f"the sensor is never still for more than {still_s:.1f} s ({len(imu)} samples), and "
            f"noise needs {MIN_STILL_S:g} s ({_MIN_SAMPLES} samples). {_REMEDY}"
        )
    if movement := _steady_movement(imu):
        raise LogError(f"the sensor is not still: it {movement}. {_REMEDY}")
    start_s, end_s = float(times[0]), float(times[0]) + seconds(times)
    if part.start > clean[0] or part.stop <= clean[-1]:
        notes.append(
            f"the sensor moved or the log paused, so only the still part from {start_s:.1f} to "
            f"{end_s:.1f} s of {total_s:.1f} s is used"
        )
    if len(found := np.flatnonzero(spiked[part].any(axis=1) & quiet[part])):
        axes = ", ".join(np.array(IMU)[spiked[part][found].any(axis=0)])
        notes.append(
            f"left out glitches in {axes}: {len(found)}, at {_some(times[found])}. A lone wrong "
            "value often comes from reading a value's two bytes separately, or from a bad wire"
        )
    if knocked_s := [t_s[blow[0]] for blow in blows if start_s <= t_s[blow[0]] <= end_s]:
        notes.append(f"left out knocks: {len(knocked_s)}, at {_some(np.array(knocked_s))}")
    return StillSamples(imu, start_s, still_s, notes)
