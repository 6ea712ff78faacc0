"""Notices a lasting push, lean or struggle: chocked wheels, or a hand that gives but holds on."""

from robotd.control.law.base import Observation
from robotd.control.model import RobotModel
from robotd.control.signals import Fault
from robotd.settings.schema import BalanceSettings

STRAINED = Fault(
    "saturation",
    "the robot kept pushing or leaning hard without getting anywhere. Free it, or let go of it. "
    "If nothing holds it, run `robotd tune`.",
)
_MOST, _EASY = 0.45, 0.25  # of balance.max_duty; standing freely takes about 0.05
_MOST_DEG, _EASY_DEG = 18.0, 9.0  # the law allows 15° for a slope or a load
_LEANING_S = 1.0
_THRASHING, _THRASHING_DEG, _THRASHING_S = 0.18, 4.5, 3.5  # longer than any push takes to ride out


class Strain:
    """The effort that the robot's speed does not account for is the motors' current.

    Without encoders that speed partly trusts the motors, so a soft hold shows only as a lean.
    A springy hold can also set the robot thrashing to and fro.
    """

    def __init__(self, model: RobotModel) -> None:
        self._top_speed = model.top_speed
        self.reset()

    def reset(self) -> None:
        self._share = self._lean_deg = self._swing_deg = self._thrashed_s = 0.0

    @property
    def easy(self) -> bool:
        return self._share < _EASY and abs(self._lean_deg) < _EASY_DEG and not self._thrashed_s

    def check(
        self,
        effort: float,
        seen: Observation,
        point_deg: float,
        balance: BalanceSettings,
        dt: float,
    ) -> bool:
        """True if it has strained for too long. `point_deg` is the balance point."""
        share = abs(effort - seen.speed / self._top_speed) / balance.max_duty
        self._share += (min(share, 1.0) - self._share) * dt / (1.5 * balance.saturation_s + dt)
        swing_deg, fading = seen.pitch_deg - point_deg - self._lean_deg, dt / (_LEANING_S + dt)
        self._lean_deg += swing_deg * fading
        self._swing_deg += (abs(swing_deg) - self._swing_deg) * fading
        thrashing = self._share > _THRASHING and self._swing_deg > _THRASHING_DEG
        self._thrashed_s = self._thrashed_s + dt if thrashing and not seen.asked_speed else 0.0
        return (
            self._share > _MOST
            or abs(self._lean_deg) > _MOST_DEG
            or self._thrashed_s > _THRASHING_S
        )
