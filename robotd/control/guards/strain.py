"""Notices motors that push hard for long: chocked wheels, or a hand that gives but holds on."""

from robotd.control.model import RobotModel
from robotd.control.signals import Fault
from robotd.settings.schema import BalanceSettings

STRAINED = Fault(
    "saturation",
    "the motors kept pushing hard without getting the robot anywhere. Free it, or let go of it. "
    "If nothing holds it, run `robotd tune`.",
)
_MOST, _EASY = 0.45, 0.25  # of balance.max_duty; standing freely takes about 0.05


class Strain:
    """The effort that the robot's speed does not account for is the motors' current."""

    def __init__(self, model: RobotModel) -> None:
        self._top_speed = model.top_speed
        self.reset()

    def reset(self) -> None:
        self._share = 0.0

    @property
    def easy(self) -> bool:
        return self._share < _EASY

    def check(self, effort: float, speed: float, balance: BalanceSettings, dt: float) -> bool:
        """True if it has strained for too long. `speed` is over the ground."""
        share = abs(effort - speed / self._top_speed) / balance.max_duty
        self._share += (min(share, 1.0) - self._share) * dt / (1.5 * balance.saturation_s + dt)
        return self._share > _MOST
