"""How a run went, by the physics and not by the daemon's own account."""

import math
from typing import NamedTuple

import numpy as np

FALLEN_DEG = 45.0
SETTLING_S = 2.0


class Outcome(NamedTuple):
    fell: bool  # also if the hand never let go
    wobble_deg: float  # RMS of true pitch about its mean, once settled; NaN if no time is left
    drift_m: float  # furthest from where the trace began
    seconds: float  # of the trace


def judge(trace: bytes, every_s: float, settling_s: float) -> Outcome:
    """`trace` holds the body's position and quaternion, as seven doubles every `every_s`."""
    if not trace:
        return Outcome(True, math.nan, 0.0, 0.0)
    poses = np.frombuffer(trace).reshape(-1, 7)
    w, x, y, z = poses[:, 3:].T
    upright = 1 - 2 * (x * x + y * y)
    settled = np.arctan2(2 * (w * y - x * z), upright)[round(settling_s / every_s) :]
    return Outcome(
        fell=bool(upright.min() < math.cos(math.radians(FALLEN_DEG))),
        wobble_deg=math.degrees(settled.std()) if len(settled) else math.nan,
        drift_m=float(np.hypot(*(poses[:, :2] - poses[0, :2]).T).max()),
        seconds=len(poses) * every_s,
    )
