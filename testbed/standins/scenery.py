"""Things to put in the robot's way, or on its back. Give them to `World.add`.

Obstacles lie across the starting direction. `ahead_m` is from the tyres' edge, where the robot
is when the obstacle is added, and a negative one is behind it.
"""

import math
from typing import NamedTuple

TYRES, FRAME = 1, 2  # collision bits
_ACROSS_M = 50.0


def _block(x_m: float, length_m: float, height_m: float, touches: int) -> str:
    """It reaches from `x_m` by `length_m`, which may be negative."""
    return (
        f'<geom type="box" pos="{x_m + length_m / 2} 0 0" contype="0" conaffinity="{touches}" '
        f'size="{abs(length_m) / 2} {_ACROSS_M} {height_m}"/>'
    )


class Wall(NamedTuple):
    ahead_m: float

    def geom(self, x_m: float, _radius_m: float) -> str:
        return _block(x_m, math.copysign(0.5, self.ahead_m), 2.0, TYRES | FRAME)


class Kerb(NamedTuple):
    """As high as the axle. Only the tyres touch it."""

    ahead_m: float

    def geom(self, x_m: float, radius_m: float) -> str:
        return _block(x_m, math.copysign(0.5, self.ahead_m), radius_m, TYRES)


class Sill(NamedTuple):
    """A square-edged strip, as in a doorway."""

    ahead_m: float
    height_m: float = 0.005
    width_m: float = 0.04

    def geom(self, x_m: float, _radius_m: float) -> str:
        return _block(x_m, math.copysign(self.width_m, self.ahead_m), self.height_m, TYRES | FRAME)


class Ramp(NamedTuple):
    """It rises without end. For a robot that starts on one, use `Flaws.slope_deg`."""

    ahead_m: float
    slope_deg: float = 8.0

    def geom(self, x_m: float, _radius_m: float) -> str:
        tilt = -self.slope_deg if self.ahead_m >= 0 else self.slope_deg
        return (
            f'<geom type="plane" size="0 0 1" pos="{x_m} 0 0" euler="0 {tilt} 0" contype="0" '
            f'conaffinity="{TYRES | FRAME}"/>'
        )


class Payload(NamedTuple):
    """A weight fixed on top of the robot, `ahead_m` in front of its middle."""

    mass_kg: float
    ahead_m: float = 0.0


Obstacle = Wall | Kerb | Sill | Ramp
