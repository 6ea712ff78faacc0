"""Notices a lasting push or lean: chocked wheels, or a hand that gives but holds on."""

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


class Strain:
    """The effort that the robot's speed does not account for is the motors' current.

    Without encoders that speed partly trusts the motors, so a soft hold shows only as a lean.
    """

    def __init__(self, model: RobotModel) -> None:
        self._top_speed = model.top_speed
        self.reset()

    def reset(self) -> None:
        self._share = self._lean_deg = 0.0

    @property
    def easy(self) -> bool:
        return self._share < _EASY and abs(self._lean_deg) < _EASY_DEG

    def check(
        self, effort: float, speed: float, lean_deg: float, balance: BalanceSettings, dt: float
    ) -> bool:
        """True if it has strained for too long. `speed` is over the ground."""
        share = abs(effort - speed / self._top_speed) / balance.max_duty
        self._share += (min(share, 1.0) - self._share) * dt / (1.5 * balance.saturation_s + dt)
        self._lean_deg += (lean_deg - self._lean_deg) * dt / (_LEANING_S + dt)
        return self._share > _MOST or abs(self._lean_deg) > _MOST_DEG
