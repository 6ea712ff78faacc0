"""What goes into one control step, and the words for what comes out."""

from enum import IntEnum, StrEnum
from typing import NamedTuple

# ax, ay, az in m/s² and gx, gy, gz in rad/s, in the robot's axes, with no calibration applied.
ImuSample = tuple[float, float, float, float, float, float]


class State(StrEnum):
    """Recordings store each state's place in this list, so new ones go at the end."""

    CALIBRATING = "calibrating"
    WAITING = "waiting"
    BALANCING = "balancing"
    FALLEN = "fallen"
    DISARMED = "disarmed"
    FAULT = "fault"
    GETTING_UP = "getting_up"
    SITTING = "sitting"


POWERED = (State.BALANCING, State.GETTING_UP, State.SITTING)  # in no other state may a motor run


class Fault(NamedTuple):
    """Why the robot must not balance."""

    code: str  # a stable name, such as "bus_lost"
    reason: str  # the value seen, and what to do
    latched: bool = False  # stays until `robotd arm`, even when the cause has gone


class Reading(NamedTuple):
    """The sensors at one tick."""

    imu: ImuSample | None  # None: this tick's read failed, or the chip is starting
    wheels: tuple[float, float] | None = None  # left, right: rad turned forward against the body
    volts: float | None = None  # the latest from the battery monitor
    fault: Fault | None = None  # given on every tick for as long as the cause lasts


class Action(IntEnum):
    NONE = 0
    ARM = 1
    DISARM = 2
    GET_UP = 3
    SIT = 4


class Command(NamedTuple):
    """What the user asks for at one tick."""

    speed: float = 0.0  # m/s, forward
    turn_dps: float = 0.0  # to the left
    action: Action = Action.NONE
    excitation: float = 0.0  # duty added to both motors, for `tune --from`
