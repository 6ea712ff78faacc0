"""How a robot moves when its wheels' speed is dictated, and what force that takes."""

import math

from robotd.control.model import GRAVITY, RobotModel

FULL_ACCEL = 30.0  # m/s² of the tyres against the body, that an effort of 1 asks for from rest


class Body:
    """Taken about the line where the tyres touch the floor, so that the motors' torque cancels."""

    def __init__(self, model: RobotModel) -> None:
        self._mass, self._radius = model.rolling_mass, model.radius
        self._moment = moment = model.body_mass * model.com_height
        self._inertia = model.body_inertia + moment * model.com_height
        tipping, push, self.light_mass, _ = self._at(1.0)
        self.pole = math.sqrt(GRAVITY * tipping)  # rad/s: how fast it topples on locked wheels
        self.kick = push  # rad/s² of pitch, backward, for each m/s² of the tyres

    def _at(self, cos: float) -> tuple[float, float, float, float]:
        mass, radius, moment = self._mass, self._radius, self._moment
        lever = mass * radius + moment * cos
        inertia = self._inertia + radius * (lever + moment * cos)
        return moment / inertia, lever / inertia, mass - lever * lever / inertia, lever

    def force(self, lean: float, rate: float) -> tuple[float, float]:
        """The motors' force at the tyres, in N: at a steady speed, and more for each m/s².

        The second is far less than the robot's mass, since the body swings about its middle.
        """
        tipping, _, light_mass, lever = self._at(math.cos(lean))
        falling = lever * tipping * (GRAVITY + self._radius * rate * rate)
        return math.sin(lean) * (falling - self._moment * rate * rate), light_mass
