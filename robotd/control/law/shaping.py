"""From effort, a share of the motor's usual full voltage, to the duty that gives it."""

from robotd.control.model import RobotModel
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

# The dead band is crossed on a ramp, since a step would chatter on sensor noise.
_RAMP = 4.0
_MIN_HEADROOM = 0.2


class Shaper:
    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.boost = 1.0  # usual supply over present supply
        self._coasts = drive_of(settings.motors).coasts
        self._top_speed = model.top_speed
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._left_band = settings.motors.left.deadband
        self._right_band = settings.motors.right.deadband
        self._limit = settings.balance.max_duty

    def duties(self, effort: float, steer: float, rim_speed: float) -> tuple[float, float]:
        emf = rim_speed / self._top_speed
        left, right = effort - steer, effort + steer
        # Friction opposes the way a wheel turns, or at rest the way it is urged: take the mean.
        urge = 0.5 * (effort + emf)
        extra, band = _RAMP * (urge - steer), self._left_band
        left += band if extra > band else -band if extra < -band else extra
        extra, band = _RAMP * (urge + steer), self._right_band
        right += band if extra > band else -band if extra < -band else extra
        if self._coasts:
            left, right = self._coasting(left, emf), self._coasting(right, emf)
        else:
            left *= self.boost
            right *= self.boost
        limit = self._limit
        return (
            limit if left > limit else -limit if left < -limit else left,
            limit if right > limit else -limit if right < -limit else right,
        )

    def _coasting(self, effort: float, emf: float) -> float:
        """The duty at which a coasting bridge gives the torque that a braking one would.

        Current flows only in the on time, driven by the supply less the back-EMF.
        """
        torque = effort - emf
        headroom = 1.0 / self.boost - (emf if torque > 0.0 else -emf)
        return torque / max(headroom, _MIN_HEADROOM)
