"""Finds the gains that hold every plausible robot stillest, within a given robustness."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from robotd.analysis.tuning.loop import GAIN_KEYS, Loop
from robotd.analysis.tuning.plant import Real

# Searched on a log scale: kp, ki/kp, kd/kp, the speed loop's kp, and its ki/kp. The angle's
# integral must be quick enough to break through friction, and the place's too slow to hunt in it.
_BOUNDS = np.log([(0.005, 0.8), (4.5, 5.5), (0.005, 0.4), (2, 80), (0.4, 0.9)])
_LEARN_S = 3.5
_BANDS = np.log([8.0, 20.0])  # rad/s: the speed loop works below, the angle loop above
_FRICTION_CORNER = 3.0  # rad/s: friction turns round about this often while it stands
_DRIFT_M_PER_DEG = 0.08
_DRIFT_WEIGHT = 0.2
_PEAK_WEIGHT = 6.0
_UNSTABLE = 1e3


class Style(NamedTuple):
    """Limits on |S - 1/2|, whose inverse is the disk margin, over all the plausible robots."""

    slow_peak: float  # low: it stays stable when friction takes much of the effort
    fast_peak: float  # low: it stays quiet with delay, and with play in the gears


# Friction calls for a firm angle loop and backlash for a soft one. No linear model can say which
# matters more, so the simulator chooses.
STYLES = (Style(2.2, 1.3), Style(2.0, 1.8), Style(1.5, 2.6))


def design(loop: Loop, style: Style) -> dict[str, float]:
    """The values of GAIN_KEYS. They may be unstable, if nothing better exists."""
    peak_limit = np.exp(np.interp(np.log(loop.omega), _BANDS, np.log(style)))
    found = differential_evolution(
        lambda points: _cost(loop, _gains(points), peak_limit),
        _BOUNDS,
        popsize=8,
        maxiter=60,
        tol=0,
        atol=0.005,
        recombination=0.9,
        seed=0,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return {key: rounded(value) for key, value in zip(GAIN_KEYS, _gains(found.x), strict=True)}


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _gains(points: Real) -> Real:
    kp, ki, kd, speed_kp, speed_ki = np.exp(points)
    learn_s = np.full_like(kp, _LEARN_S)
    return np.stack([kp, kp * ki, kp * kd, speed_kp, speed_kp * speed_ki, learn_s], axis=-1)


def _cost(loop: Loop, gains: Real, peak_limit: Real) -> Real:
    """The log of wobble times drift, and penalties for a long drift and for thin margins."""
    closed, omega = loop.close(gains), loop.omega
    width = np.gradient(omega) / math.pi
    swayed, moved = np.abs(closed.pitch_per_torque) ** 2, np.abs(closed.position_per_tilt) ** 2
    wobble = np.sqrt((swayed @ (width / (omega**2 + _FRICTION_CORNER**2))).mean(1))
    # A step response's peak squared is at most the product of its norm and its slope's.
    drift = np.sqrt(np.sqrt((moved @ (width / omega**2)) * (moved @ width)).mean(1))
    peak = (np.abs(closed.sensitivity - 0.5) / peak_limit).max((1, 2))
    cost: Real = (
        np.log(wobble * drift**_DRIFT_WEIGHT)
        + 2 * np.log(np.maximum(1, drift / _DRIFT_M_PER_DEG))
        + _PEAK_WEIGHT * np.log(np.maximum(1, peak))
        + _UNSTABLE * (1 - closed.stable.mean(1))
    )
    return cost
