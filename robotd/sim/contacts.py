"""What the simulated robot can run into or rest on: walls, kerbs and its own props."""

import math
from typing import NamedTuple

_STIFFNESS = 200.0  # rad/s: the stiffest contact that the longest step keeps stable
_DAMPING = 0.7


class Wall(NamedTuple):
    """It stands across the starting direction, `x_m` ahead of the axle, or behind if negative.

    One that is no higher than the axle is a kerb, which only the tyres touch.
    """

    x_m: float
    height_m: float = math.inf


def pressure(depth: float, speed: float, give: float) -> float:
    """The force with which a contact pushes back on a point that is `depth` into it.

    `speed` is how fast the point goes deeper, and `give` its acceleration per unit of force.
    """
    if depth <= 0.0:
        return 0.0
    return max(0.0, _STIFFNESS * (_STIFFNESS * depth + 2.0 * _DAMPING * speed) / give)
