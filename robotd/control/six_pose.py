"""The accelerometer's offsets and scales, from gravity seen in six poses."""

import math
from collections.abc import Mapping

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample

Vector = tuple[float, float, float]

# By the axis that points up, and its sign.
POSES = {
    (2, 1): "upright",
    (0, -1): "on its face",
    (0, 1): "on its back",
    (1, 1): "on its right side",
    (1, -1): "on its left side",
    (2, -1): "upside down",
}
SOUND_WITHIN_G = 0.15  # a chip that reads gravity further off than this needs the six poses
_SQUARE = math.cos(math.radians(40.0))  # an offset of 0.4 g alone can turn gravity by 30°


def pose_of(sample: ImuSample) -> str | None:
    """Which of the six poses this is, if it is within 40° of one."""
    size = math.hypot(*sample[:3])
    return next(
        (name for (axis, sign), name in POSES.items() if sign * sample[axis] > _SQUARE * size), None
    )


def fit(means: Mapping[str, ImuSample]) -> tuple[Vector, Vector]:
    """Offsets and scales that give gravity its true size in every pose, square or not."""
    offset, scale = [0.0] * 3, [1.0] * 3
    for _ in range(50):
        for axis in range(3):
            up, down = means[POSES[axis, 1]], means[POSES[axis, -1]]
            # What this axis should read, given the share of gravity that the other two take.
            top, bottom = (
                math.sqrt(max(GRAVITY**2 - _across(mean, axis, offset, scale), 1.0))
                for mean in (up, down)
            )
            scale[axis] = (top + bottom) / (up[axis] - down[axis])
            offset[axis] = up[axis] - top / scale[axis]
    return (offset[0], offset[1], offset[2]), (scale[0], scale[1], scale[2])


def _across(mean: ImuSample, axis: int, offset: list[float], scale: list[float]) -> float:
    return sum(((mean[k] - offset[k]) * scale[k]) ** 2 for k in range(3) if k != axis)
