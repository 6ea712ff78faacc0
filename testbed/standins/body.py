"""The mechanics: a free body on two wheels, with backlash and tyres that can slip."""

import math

import mujoco

from robotd.settings.schema import Settings
from testbed.standins.flaws import Flaws
from testbed.standins.mjcf import GRAVITY, SIDES, describe
from testbed.standins.scenery import Obstacle, Payload


class Body:
    """The arrays are memoryviews, which Python indexes several times faster than numpy's."""

    def __init__(self, settings: Settings, flaws: Flaws, rotor_kg_m2: float, play_deg: float):
        self.flaws = flaws
        self._settings = settings
        self._radius_m = settings.robot.wheel_radius_m
        self._gearing = rotor_kg_m2, play_deg
        self._obstacles: list[str] = []
        self._payloads: list[Payload] = []
        self._build()

    def _build(self) -> None:
        self.model = model = mujoco.MjModel.from_xml_string(
            describe(self._settings, self.flaws, *self._gearing, self._obstacles, self._payloads)
        )
        self.data = data = mujoco.MjData(model)
        self.qpos, self.qvel = memoryview(data.qpos), memoryview(data.qvel)
        self.torque = memoryview(data.qfrc_applied)
        self.friction = memoryview(model.dof_frictionloss)
        self.outside = memoryview(data.body("body").xfrc_applied)  # force, then torque; world axes
        self.senses = memoryview(data.sensordata)  # specific force in m/s², then rates in rad/s
        joints = [model.joint(f"{side}_gear") for side in SIDES]
        self.gears = [(int(joint.qposadr[0]), int(joint.dofadr[0])) for joint in joints]

    def change(self, **flaws: float | None) -> None:
        """Alter the frame or the floor, such as its `grip`, and carry on from the same state."""
        self.flaws = self.flaws._replace(**flaws)
        before = self.data
        self._build()
        for name in ("qpos", "qvel", "qacc_warmstart", "sensordata"):
            getattr(self.data, name)[:] = getattr(before, name)
        self.outside[:] = memoryview(before.body("body").xfrc_applied)

    def add(self, thing: Obstacle | Payload) -> None:
        if isinstance(thing, Payload):
            self._payloads.append(thing)
        else:
            x_m = self.qpos[0] + thing.ahead_m + math.copysign(self._radius_m, thing.ahead_m)
            self._obstacles.append(thing.geom(x_m, self._radius_m))
        self.change()

    def place(self, pitch_deg: float) -> None:
        """Set it on its wheels, still, where it is, facing the starting direction."""
        pitch, slope = math.radians(pitch_deg), math.radians(self.flaws.slope_deg)
        height = self.qpos[0] * math.tan(slope) + self._radius_m / math.cos(slope)
        data = self.data
        data.qpos[2:7] = height, math.cos(pitch / 2), 0, math.sin(pitch / 2), 0
        data.qvel[:] = 0
        data.sensordata[:] = -GRAVITY * math.sin(pitch), 0, GRAVITY * math.cos(pitch), 0, 0, 0

    @property
    def pitch_deg(self) -> float:
        w, x, y, z = self.qpos[3:7]
        return math.degrees(math.atan2(2 * (w * y - x * z), 1 - 2 * (x * x + y * y)))

    @property
    def rate_dps(self) -> float:
        return math.degrees(self.qvel[4])

    @property
    def heading_deg(self) -> float:
        """Left is positive. It is taken from the axle, so it holds at any pitch."""
        w, x, y, z = self.qpos[3:7]
        return math.degrees(math.atan2(2 * (w * z - x * y), 1 - 2 * (x * x + z * z)))

    @property
    def position_m(self) -> tuple[float, float]:
        return self.qpos[0], self.qpos[1]

    @property
    def speed(self) -> float:
        """Of the axle, forward, in m/s."""
        heading = math.radians(self.heading_deg)
        return self.qvel[0] * math.cos(heading) + self.qvel[1] * math.sin(heading)

    @property
    def shaft_turns(self) -> list[float]:
        """Left and right, relative to the body and before the backlash, as encoders see them."""
        return [self.qpos[angle] / math.tau for angle, _ in self.gears]
