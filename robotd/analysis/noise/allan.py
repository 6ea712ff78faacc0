"""Sensor noise from still samples, and the filter constants that follow from it.

A noise density N is the Allan deviation that white noise has at 1 s: samples dt apart then have
the variance N²/dt. That is the figure a Kalman filter takes.
"""

import math
from dataclasses import dataclass

import msgspec.inspect
import numpy as np

from robotd.analysis.logs import LogError
from robotd.analysis.noise.samples import Floats, StillSamples
from robotd.estimation.base import GRAVITY
from robotd.settings.sections.estimator import EstimatorSettings

_TAUS_PER_DECADE = 10
# White noise is read from here to 1 s: longer than an on-chip low-pass, shorter than drift.
_SHORTEST_WHITE_S = 0.1


def allan_deviation(values: Floats, counts: list[int]) -> Floats:
    """Overlapping Allan deviation of each column, over means of each of `counts` samples."""
    result = np.empty((len(counts), values.shape[1]))
    for axis, column in enumerate(values.T):
        total = np.concatenate(([0.0], np.cumsum(column - column.mean())))
        for i, n in enumerate(counts):
            change = (total[2 * n :] - 2 * total[n:-n] + total[: -2 * n]) / n
            result[i, axis] = math.sqrt(np.mean(change**2) / 2)
    return result


@dataclass(frozen=True)
class SensorNoise:
    """Each figure is x, y, z, in the unit of the values."""

    mean: Floats
    sigma: Floats
    density: Floats  # per √Hz
    allan_1s: Floats
    taus_s: Floats
    allan: Floats  # a row per tau

    @classmethod
    def of(cls, values: Floats, interval_s: float) -> "SensorNoise":
        longest = len(values) // 4
        steps = round(_TAUS_PER_DECADE * math.log10(longest)) + 1
        second = min(max(1, round(1 / interval_s)), longest)
        counts = sorted({second, *(round(n) for n in np.geomspace(1, longest, steps))})
        taus_s = np.array(counts) * interval_s
        allan = allan_deviation(values, counts)
        white = (taus_s >= min(_SHORTEST_WHITE_S, second * interval_s)) & (
            np.array(counts) <= second
        )
        density = np.median(allan[white] * np.sqrt(taus_s[white, None]), axis=0)
        sigma = values.std(axis=0, ddof=1)
        return cls(values.mean(axis=0), sigma, density, allan[counts.index(second)], taus_s, allan)


@dataclass(frozen=True)
class Noise:
    gyro: SensorNoise  # °/s
    accel: SensorNoise  # m/s²
    bias_walk_dps: float  # °/s/√s; an upper bound unless `walk_seen`
    walk_seen: bool


def _rms(values: Floats) -> float:
    return math.sqrt(np.mean(values**2))


def measure(still: StillSamples) -> Noise:
    gyro = SensorNoise.of(np.degrees(still.imu[:, 3:]), still.interval_s)
    accel = SensorNoise.of(still.imu[:, :3], still.interval_s)
    for name, sensor in (("gyro", gyro), ("accelerometer", accel)):
        if sensor.sigma.max() < 1e-9:
            raise LogError(
                f"the {name}'s values never change, so they hold no noise to measure. "
                "Log it with more decimals, and check that the chip is awake."
            )
    # Allan variance = N²/τ + K²τ/3. Past a tenth of the log, too few averages are left to trust.
    i = int(np.searchsorted(gyro.taus_s, still.seconds / 10))
    tau_s = float(gyro.taus_s[i])
    variance, white = _rms(gyro.allan[i]) ** 2, _rms(gyro.density) ** 2 / tau_s
    seen = variance > 3 * white
    return Noise(gyro, accel, math.sqrt(3 * (variance - white * seen) / tau_s), seen)


def doubts(noise: Noise) -> list[str]:
    """A sensor far noisier than a cheap one is more likely to have been measured badly."""
    usual = EstimatorSettings()
    sensors = (
        ("gyro", _rms(noise.gyro.density) / usual.gyro_noise_dps),
        ("accelerometer", _rms(noise.accel.density) / usual.accel_noise),
    )
    return [
        f"the {name} seems {times:.0f} times as noisy as a usual MPU-6050's. Before using these "
        "constants, rule out vibration, a slow sample rate and a log with too few decimals"
        for name, times in sensors
        if times > 4
    ]


def _within_bounds(key: str, value: float) -> float:
    fields = msgspec.inspect.type_info(EstimatorSettings).fields  # type: ignore[attr-defined]
    number = next(field.type for field in fields if field.name == key).type
    return float(min(max(float(f"{value:.3g}"), number.ge), number.le))


def constants(noise: Noise, loop_rate_hz: float) -> dict[str, float]:
    """Keys of the `estimator` section. Three axes count alike, as the robot may have been lying."""
    gyro_dps, accel = _rms(noise.gyro.density), _rms(noise.accel.density)
    walk_dps = noise.bias_walk_dps
    if not noise.walk_seen:
        walk_dps = min(walk_dps, EstimatorSettings().bias_walk_dps)
    tilt_deg = math.degrees(accel / GRAVITY)
    values = {
        "gyro_noise_dps": gyro_dps,
        "accel_noise": accel,
        "bias_walk_dps": walk_dps,
        "q_angle": gyro_dps**2,
        "q_bias": walk_dps**2,
        "r_measure": tilt_deg**2 * loop_rate_hz,
    }
    return {key: _within_bounds(key, value) for key, value in values.items()}
