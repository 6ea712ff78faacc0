"""How a robot moves when its wheels' speed is dictated, and what force that takes."""

import math

from robotd.control.model import GRAVITY, RobotModel

FULL_ACCEL = 30.0  # m/s² of the tyres against the body, that an effort of 1 asks for from rest
ROCKING = 0.15  # of the effort that would rock a robot on gearmotors, which rocks this one as much


class Body:
    """Leans are in rad from the balance point. Accelerations are the tyres', against the body."""

    def __init__(self, model: RobotModel) -> None:
        self._mass, self._radius = model.rolling_mass, model.radius
        self._moment = moment = model.body_mass * model.com_height
        self._inertia = model.body_inertia + moment * model.com_height
        lever, inertia = self._about_the_floor(0.0)
        self.pole = math.sqrt(GRAVITY * moment / inertia)  # rad/s, of toppling on locked wheels
        self.kick = lever / inertia  # rad/s² backward, for each m/s²
        self.light_mass = self.force(0.0, 0.0)[1]

    def _about_the_floor(self, lean: float) -> tuple[float, float]:
        """Angular momentum for each m/s and each rad/s. The motors' torque cannot change it."""
        upright = self._moment * math.cos(lean)
        lever = self._mass * self._radius + upright
        return lever, self._inertia + self._radius * (lever + upright)

    def tipping(self, lean: float, rate: float, accel: float) -> float:
        """In rad/s², forward."""
        lever, inertia = self._about_the_floor(lean)
        weight = self._moment * math.sin(lean) * (GRAVITY + self._radius * rate * rate)
        return (weight - lever * accel) / inertia

    def force(self, lean: float, rate: float) -> tuple[float, float]:
        """The motors' force at the tyres, in N: at a steady speed, and more for each m/s².

        The second is far less than the robot's mass, since the body swings about its middle.
        """
        lever, inertia = self._about_the_floor(lean)
        swinging = self._moment * math.sin(lean) * rate * rate
        steady = lever * self.tipping(lean, rate, 0.0) - swinging
        return steady, self._mass - lever * lever / inertia
