"""The owner's hand, which gives a little as the motors work against it."""

import math

from robotd.settings.schema import Settings
from testbed.standins.body import Body
from testbed.standins.mjcf import GRAVITY

ARM = 12.0  # rad/s: how quickly it brings the robot back to its place
WRIST = 25.0  # and to its angle
LIFT_S = 0.4


class Hand:
    """It keeps the robot where it took hold of it, or `lift_m` above that, until `until_s`."""

    def __init__(self, settings: Settings, body: Body, now_s: float, until_s: float, lift_m: float):
        robot = settings.robot
        self.until_s = until_s
        self.pitch_deg = body.pitch_deg
        self._body, self._since_s, self._lift_m = body, now_s, lift_m
        self._place = body.qpos[:3].tolist()
        self._mass = robot.mass_kg
        self._inertia = robot.mass_kg * (robot.height_m**2 / 12 + robot.com_height_m**2)

    def act(self, now_s: float) -> None:
        body = self._body
        place, speed, outside = body.qpos, body.qvel, body.outside
        for axis in range(3 if self._lift_m else 2):
            error = self._place[axis] - place[axis]
            if axis == 2:
                error += self._lift_m * min(1.0, (now_s - self._since_s) / LIFT_S)
                error += GRAVITY / ARM**2
            outside[axis] = self._mass * ARM * (ARM * error - 1.4 * speed[axis])
        error = math.radians(self.pitch_deg - body.pitch_deg)
        torque = self._inertia * WRIST * (WRIST * error - 1.4 * speed[4])
        w, x, y, z = place[3:7]
        roll = -self._inertia * WRIST * (WRIST * 2 * (w * x + y * z) + 1.4 * speed[3])
        heading = math.radians(body.heading_deg)
        sin, cos = math.sin(heading), math.cos(heading)
        outside[3], outside[4] = roll * cos - torque * sin, roll * sin + torque * cos
        outside[5] = -self._inertia * WRIST * speed[5]
