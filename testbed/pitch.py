"""Scores `kalman` and VQF on real recordings, as they are and made harder."""

from collections.abc import Callable

import numpy as np
from vqf import VQF

from robotd.estimation.filters import make_estimator
from robotd.estimation.stillness import StillInterval
from robotd.settings.sections.estimator import EstimatorSettings
from testbed.real_data import DATA

SKIP_S = 2.0
# Columns of a recording.
T, SAMPLE, ACCEL, GYRO, REFERENCE = 0, slice(1, 7), slice(1, 4), slice(4, 7), 7


def recordings(prefix: str = "broad") -> dict[str, np.ndarray]:
    paths = sorted(DATA.glob(f"truth/{prefix}*.csv"))
    return {path.stem: np.loadtxt(path, delimiter=",", skiprows=1) for path in paths}


def biased(log: np.ndarray) -> np.ndarray:
    log = log.copy()
    log[:, GYRO] += np.radians(5.0)
    return log


def remounted(log: np.ndarray) -> np.ndarray:
    """The sensor pitched by 70°, then turned to face backwards."""
    sin, cos = np.sin(np.radians(70)), np.cos(np.radians(70))
    turn = np.diag([-1, -1, 1]) @ np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
    log = log.copy()
    log[:, SAMPLE] = log[:, SAMPLE] @ np.kron(np.eye(2), turn).T
    log[:, REFERENCE] = -(log[:, REFERENCE] + 70)
    return log


def decimated(log: np.ndarray) -> np.ndarray:
    """Means of three samples, as a chip's low-pass would give."""
    threes = log[: len(log) // 3 * 3].reshape(-1, 3, log.shape[1])
    log = threes[:, -1].copy()
    log[:, SAMPLE] = threes.mean(axis=1)[:, SAMPLE]
    return log


def cheap(log: np.ndarray) -> np.ndarray:
    log = biased(log)
    log[:, GYRO] = log[:, GYRO] @ (
        np.eye(3) + np.random.default_rng(0).uniform(-0.02, 0.02, (3, 3))
    )
    log[:, GYRO] += np.radians(0.002) * log[:, [T]]
    log[:, ACCEL] *= 0.9
    return log


def moving(log: np.ndarray) -> np.ndarray:
    return log[log[:, T] > 15.0]


# The change to the recording, and whether both filters get the bias from its still start.
VARIANTS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], bool]] = {
    "As recorded": (np.copy, True),
    "5 °/s of bias on each axis": (biased, True),
    "Mounted backwards and pitched 70°": (remounted, True),
    "At 95 Hz": (decimated, True),
    "Gyro ±2% in scale and alignment, bias drifting, 0.9 g": (cheap, True),
    "No still start": (moving, False),
    "No still start, 5 °/s of bias": (lambda log: moving(biased(log)), False),
}


def vqf_pitch_deg(samples: np.ndarray, dt: float, bias: np.ndarray) -> np.ndarray:
    """The bias is subtracted beforehand, because VQF clips its own estimate at 2 °/s."""
    gyro, accel = np.ascontiguousarray(samples[:, 3:] - bias), np.ascontiguousarray(samples[:, :3])
    w, x, y, z = VQF(dt).updateBatch(gyro, accel)["quat6D"].T
    return np.degrees(np.arctan2(2 * (w * y - x * z), 1 - 2 * (x * x + y * y)))


def rms_deg(error_deg: np.ndarray) -> float:
    return float(np.sqrt(np.mean(((error_deg + 180) % 360 - 180) ** 2)))


def errors_deg(log: np.ndarray, calibrate: bool = True) -> tuple[float, float]:
    """RMSE of `kalman`, and of VQF."""
    dt = float(np.diff(log[:, T]).mean())
    rows = [tuple(row) for row in log[:, SAMPLE].tolist()]
    estimator, still = make_estimator(EstimatorSettings()), StillInterval()
    if not calibrate:
        estimator.start(rows[0])
    elif any(still.add(row, dt) for row in rows):
        estimator.start(still.mean, still.bias)
    else:
        raise ValueError(f"the recording is never still: {still.motion}")
    ours = np.array([estimator.update(row, dt) for row in rows])
    theirs = vqf_pitch_deg(log[:, SAMPLE], dt, np.array(still.bias))
    scored = log[:, T] > log[0, T] + SKIP_S
    reference = log[scored, REFERENCE]
    return rms_deg(ours[scored] - reference), rms_deg(theirs[scored] - reference)
