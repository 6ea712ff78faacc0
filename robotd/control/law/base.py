"""What a control law sees, and what it must do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from robotd.control.model import RobotModel
from robotd.parts.law import LawPart
from robotd.parts.options import Option, read_options
from robotd.settings.schema import Settings

__all__ = ["Law", "Observation", "Option"]


@dataclass(slots=True)
class Observation:
    """One tick, in plain floats. It is filled in afresh each tick, so keep a copy, not this."""

    pitch_deg: float = 0.0  # positive leaning forward
    rate_dps: float = 0.0
    yaw_rate_dps: float = 0.0  # positive turning left
    balance_point_deg: float = 0.0  # the pitch at which it keeps still, on a slope too
    speed: float = 0.0  # m/s, forward
    distance_m: float = 0.0  # forward, since it last began to balance
    asked_speed: float = 0.0  # m/s, within the drive limits
    asked_turn_dps: float = 0.0  # to the left, likewise
    excitation: float = 0.0  # effort that `robotd tune` asks to have added to both wheels


class Law(LawPart, ABC):
    """A step from an observation to the left and right effort.

    An effort is a share of the motor's full voltage, from -1 to 1 and positive forward. robotd
    limits it, makes up for the dead band, the battery and the motor driver, and decides when the
    motors may run at all.
    """

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        """`reset` is called before the first step."""
        self.settings = settings
        self.model = model
        text = settings.balance.law_options if self.OPTIONS else None
        self.options = read_options(self.OPTIONS, text)

    def configure(self, settings: Settings) -> None:
        """A live setting, such as `balance.kp`, has changed."""
        self.settings = settings

    def reset(self) -> None:
        """Forget the last run: the robot is about to be stood up afresh."""

    @abstractmethod
    def step(self, seen: Observation, dt: float) -> tuple[float, float]:
        """Called once a tick while the robot balances, `dt` seconds after the last."""
