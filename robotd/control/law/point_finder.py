"""Finds an unknown balance point in the first moments of standing, before the robot rolls far.

About the line where the tyres touch the floor, the motors' torque cancels, and only gravity changes
the robot's angular momentum. So the pitch, less the lean that explains that change, is the balance
point. This takes the true speed, so it is for robots with encoders.
"""

import math

from robotd.control.model import GRAVITY, RobotModel

_LASTS_S = 4.0
_FIRST_LAG_S = 0.1  # the average starts this short, and lengthens as evidence comes in
_LAG_GROWTH = 0.5
_SMOOTHING_S = 0.03  # keeps the rattle of loose gears out of the setpoint
_REACH_DEG = 5.0  # from where it began: a push or a hand can mislead it no further


class PointFinder:
    def __init__(self, model: RobotModel, wanted: bool) -> None:
        self.searching = wanted
        # Angular momentum over gravity's moment, in degree-seconds: per m/s, and per °/s of pitch.
        self._per_speed = math.degrees(model.lean_per_accel)
        inertia = (
            model.body_inertia + model.body_mass * model.com_height**2 + 2 * model.rotor_inertia
        )
        moment = model.body_mass * model.com_height * GRAVITY
        lever = model.coupling / model.rolling_mass
        self._per_rate = (
            inertia + model.coupling * model.radius
        ) / moment - model.lean_per_accel * lever
        self.reset()

    def reset(self) -> None:
        """A search that was cut short begins again."""
        self._elapsed_s = self._momentum = self._first_deg = self._found_deg = 0.0

    def step_deg(
        self, point_deg: float, pitch_deg: float, rate_dps: float, speed: float, dt: float
    ) -> float:
        """How far to move the balance point, now at `point_deg`. `speed` is the odometry's."""
        momentum = self._per_speed * speed + self._per_rate * rate_dps
        if not self._elapsed_s:
            self._momentum, self._first_deg, self._found_deg = momentum, point_deg, point_deg
        self._elapsed_s += dt
        self.searching = self._elapsed_s < _LASTS_S
        unexplained = (pitch_deg - self._found_deg) * dt - (momentum - self._momentum)
        self._momentum = momentum
        self._found_deg += unexplained / (_FIRST_LAG_S + _LAG_GROWTH * self._elapsed_s)
        moved = max(-_REACH_DEG, min(_REACH_DEG, self._found_deg - self._first_deg))
        return (self._first_deg + moved - point_deg) * dt / (_SMOOTHING_S + dt)
