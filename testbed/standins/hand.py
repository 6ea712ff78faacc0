"""The owner's hand, at the top of the robot. It gives as the motors work against it."""

import math

from robotd.settings.schema import Settings
from testbed.standins.body import Body
from testbed.standins.mjcf import GRAVITY

# How quickly it would bring the robot back. For 1 kg, that is about 150 N/m and 1 N·m/rad.
ARM_RAD_S = 12.0
WRIST_RAD_S = 12.0
LIFT_S = 0.4


class Hand:
    """It keeps the robot where it took hold of it, or `lift_m` above that, until `until_s`."""

    def __init__(self, settings: Settings, body: Body, now_s: float, until_s: float, lift_m: float):
        robot = settings.robot
        self.until_s = until_s
        self.pitch_deg = body.pitch_deg
        self._body, self._since_s, self._lift_m = body, now_s, lift_m
        self._height_m = robot.height_m
        self._lever_m = robot.height_m - float(body.model.body("body").ipos[2])
        self._mass = robot.mass_kg
        self._inertia = robot.mass_kg * (robot.height_m**2 / 12 + robot.com_height_m**2)
        self._place = self._top(self._upward())

    def _upward(self) -> tuple[float, float, float]:
        w, x, y, z = self._body.qpos[3:7]
        return 2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)

    def _top(self, up: tuple[float, float, float]) -> list[float]:
        return [self._body.qpos[axis] + self._height_m * up[axis] for axis in range(3)]

    def act(self, now_s: float) -> None:
        body, arm, wrist = self._body, ARM_RAD_S, WRIST_RAD_S
        speed, heading = body.qvel, math.radians(body.heading_deg)
        sin, cos = math.sin(heading), math.cos(heading)
        ux, uy, uz = up = self._upward()
        x, y, z = (want - has for want, has in zip(self._place, self._top(up), strict=True))
        swing = self._height_m * speed[4] * uz
        fx = self._mass * arm * (arm * x - speed[0] - swing * cos)
        fy = self._mass * arm * (arm * y - speed[1] - swing * sin)
        fz = 0.0
        if self._lift_m:
            z += self._lift_m * min(1.0, (now_s - self._since_s) / LIFT_S)
            fz = self._mass * (GRAVITY + arm * (arm * z - 1.4 * speed[2]))
        error = math.radians(self.pitch_deg - body.pitch_deg)
        pitching = self._inertia * wrist * (wrist * error - speed[4])
        rolling = -self._inertia * wrist * speed[3]
        lever = self._lever_m
        for axis, value in enumerate(
            (
                fx,
                fy,
                fz,
                lever * (uy * fz - uz * fy) + rolling * cos - pitching * sin,
                lever * (uz * fx - ux * fz) + rolling * sin + pitching * cos,
                -self._inertia * wrist * speed[5],
            )
        ):
            body.outside[axis] = value
