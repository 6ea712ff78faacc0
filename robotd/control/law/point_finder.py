"""Finds the lean at which the robot keeps still: its balance point, plus any slope or load.

About the line where the tyres touch the floor, the motors' torque cancels, and only gravity changes
the robot's angular momentum. So the pitch, less the lean that explains that change, is that lean.
"""

import math

from robotd.control.model import GRAVITY, RobotModel

LAG_SHARE = 0.5  # of `speed.learn_s`
_FIRST_LAG_S = 0.12  # the average starts this short, and lengthens as evidence comes in
_LAG_GROWTH = 0.2
_SWUNG_LAG_S = 0.7  # the model cannot explain a hard catch, which must not pass for a slope
_USUAL_PER_SPEED = 12.0  # a lower robot needs more, and its error would unsettle a quick search
SMOOTHING_S = 0.08  # keeps the robot's own rocking out of the setpoint


def momentum_factors(model: RobotModel) -> tuple[float, float]:
    """Angular momentum over gravity's moment, in degree-seconds: per m/s, and per °/s of pitch."""
    inertia = model.body_inertia + model.body_mass * model.com_height**2 + 2 * model.rotor_inertia
    moment = model.body_mass * model.com_height * GRAVITY
    lever = model.coupling / model.rolling_mass
    per_rate = (inertia + model.coupling * model.radius) / moment - model.lean_per_accel * lever
    return math.degrees(model.lean_per_accel), per_rate


class PointFinder:
    def __init__(self, model: RobotModel, wanted: bool) -> None:
        self.searching = wanted  # each run begins with a quick search
        self.lag_s = 2.0  # after that
        self._per_speed, self._per_rate = momentum_factors(model)
        self.caution = max(1.0, self._per_speed / _USUAL_PER_SPEED)
        self.reset()

    def reset(self, *, swung: bool = False) -> None:
        self._first_lag_s = _SWUNG_LAG_S if swung else _FIRST_LAG_S
        self.surplus_deg = 0.0  # the lean that is unexplained just now
        self._elapsed_s = self._momentum = self._pitch_deg = 0.0

    def restart(self) -> None:
        """Keep the average short: what it has seen so far may have been a hand."""
        self._elapsed_s = min(self._elapsed_s, 1e-3)

    def step_deg(
        self, point_deg: float, pitch_deg: float, rate_dps: float, speed: float, dt: float
    ) -> float:
        """How far to move that lean, now at `point_deg`. `speed` is the odometry's."""
        momentum = self._per_speed * speed + self._per_rate * rate_dps
        unexplained = 0.0
        if self._elapsed_s:
            lean = 0.5 * (pitch_deg + self._pitch_deg) - point_deg
            unexplained = lean * dt - (momentum - self._momentum)
        self._momentum, self._pitch_deg = momentum, pitch_deg
        self._elapsed_s += dt
        self.surplus_deg += (unexplained - self.surplus_deg * dt) / (SMOOTHING_S + dt)
        quick_s = (self._first_lag_s + _LAG_GROWTH * self._elapsed_s) * self.caution
        return (
            self.surplus_deg
            * dt
            / max(dt, min(quick_s, self.lag_s) if self.searching else self.lag_s)
        )
