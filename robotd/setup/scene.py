"""What happens on the table. A real person needs no code; `SimScene` plays a simulated one."""

import contextlib
from collections.abc import Iterator
from typing import Literal

Pose = Literal["upright", "tipped", "balanced", "in the air"]
Sight = Literal["bridge", "pins", "outputs", "encoders", "motors"]
# The pitch and the roll of each pose in which the accelerometer is calibrated, in degrees.
RESTING_POSES = {
    "upright": (0, 0),
    "on its face": (85, 0),
    "on its back": (-85, 0),
    "on its right side": (0, 90),
    "on its left side": (0, -90),
    "upside down": (180, 0),
}


class Scene:
    simulated = False

    def hold(self, pose: Pose) -> None:
        """The person has pressed Enter, with the robot held like this."""

    def rest(self, pose: str) -> None:
        """The person rests the robot in one of `RESTING_POSES`."""

    def turn_wheel(self) -> None:
        """The person has turned a wheel once round by hand."""

    def look(self, sight: Sight) -> None:
        """The person is about to be asked what this part is."""

    def measure(self, key: str) -> float | None:
        """What a simulated person reads off the scale, the ruler or a label."""
        return None

    @contextlib.contextmanager
    def watch(self) -> Iterator[None]:
        """The person watches while the motors run."""
        yield
