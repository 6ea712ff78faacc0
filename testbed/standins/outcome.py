"""How a run went, by the physics and not by the daemon's own account."""

from typing import NamedTuple

FALLEN_DEG = 45.0
SETTLING_S = 2.0


class Outcome(NamedTuple):
    fell: bool  # also if the motors never started
    wobble_deg: float  # RMS of true pitch about its mean, after SETTLING_S; NaN if none is left
    drift_m: float  # furthest from where the hand let go
    seconds: float  # since the hand let go
