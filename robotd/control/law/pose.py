"""Where the robot is, by dead reckoning."""

import math
from typing import NamedTuple


class Pose(NamedTuple):
    """From where it first stood: `x` ahead and `y` to the left, in metres."""

    x: float = 0.0
    y: float = 0.0
    heading_deg: float = 0.0  # positive to the left, and not wrapped

    def moved(self, travel_m: float, turned_deg: float) -> "Pose":
        """After a short arc."""
        midway = math.radians(self.heading_deg + 0.5 * turned_deg)
        return Pose(
            self.x + travel_m * math.cos(midway),
            self.y + travel_m * math.sin(midway),
            self.heading_deg + turned_deg,
        )
