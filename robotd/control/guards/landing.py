"""After a lift: tells when the robot is on the floor again, with the wheels still off."""

from enum import Enum

from robotd.estimation.base import Estimator

_MEMORY_S = 0.6
_SINKING_SPEED = 0.04  # m/s
_TOUCH_ACCEL = 2.0  # m/s² gained within _ABRUPT_S: a hand slows more smoothly than a floor
_ABRUPT_S = 0.02
_RECENT_S = 0.6
_BOBBING_ACCEL = 0.7  # m/s²: any walk gives more
_TIPPING_DPS = 25.0
_STEADY_S = 0.5
_TOUCH_LASTS_S = 2.0
_LEVEL_S = 0.15  # without bobbing: longer than any walk allows
_RETRY_S = 5.0


class Sign(Enum):
    """What suggests that the robot is on the floor."""

    SET_DOWN = "set down"
    LET_GO = "let go"
    WAITED = "waited"


class Landing:
    def __init__(self) -> None:
        self._gravity_error: float | None = None
        self._climb = self._recent_accel = self._steady_s = self._touch_s = self._level_s = 0.0
        self._sank_s = _RECENT_S

    def sign(self, estimate: Estimator, tilt_deg: float, dt: float) -> Sign | None:
        """A footfall feels like a touch, so a touch counts only once the bobbing has ended."""
        self._touch_s = _TOUCH_LASTS_S if self.touched(estimate, dt) else self._touch_s - dt
        if abs(self._recent_accel) > _BOBBING_ACCEL:
            self._steady_s = self._level_s = 0.0
        self._level_s += dt
        dropped = self._touch_s > 0.0 and self._level_s > _LEVEL_S and _topples(estimate, tilt_deg)
        if self.let_go(estimate, tilt_deg, dt) or dropped:
            return Sign.LET_GO
        if self._touch_s > 0.0 and self._steady_s > _STEADY_S:
            return Sign.SET_DOWN
        return Sign.WAITED if self.waited else None

    def touched(self, estimate: Estimator, dt: float) -> bool:
        """It was lowered, and then stopped with a bump."""
        if self._gravity_error is None:
            self._gravity_error = estimate.up_accel
        accel = estimate.up_accel - self._gravity_error
        self._gravity_error += accel * dt / (_MEMORY_S + dt)
        self._climb += (accel - self._climb / _MEMORY_S) * dt
        self._sank_s = 0.0 if self._climb < -_SINKING_SPEED else self._sank_s + dt
        jump = accel - max(0.0, self._recent_accel)
        self._recent_accel += (accel - self._recent_accel) * dt / (_ABRUPT_S + dt)
        return self._sank_s < _RECENT_S and jump > _TOUCH_ACCEL

    def let_go(self, estimate: Estimator, tilt_deg: float, dt: float) -> bool:
        """It was held steady, and now topples."""
        was_steady = self._steady_s > _STEADY_S
        tipping = abs(estimate.rate_dps) > _TIPPING_DPS
        self._steady_s = 0.0 if tipping else self._steady_s + dt
        return was_steady and _topples(estimate, tilt_deg)

    @property
    def waited(self) -> bool:
        """It has been steady for so long that it may have been set down too gently to feel."""
        return self._steady_s > _RETRY_S


def _topples(estimate: Estimator, tilt_deg: float) -> bool:
    return abs(estimate.rate_dps) > _TIPPING_DPS and tilt_deg * estimate.rate_dps > 0.0
