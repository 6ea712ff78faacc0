"""What a recording holds. docs/recordings.md describes the format."""

from typing import Annotated, Any, Literal

import msgspec

from robotd.control.calibration import Calibration
from robotd.control.signals import Action, State

FORMAT_VERSION = 2
READABLE_VERSIONS = (1, 2)  # 1 has no pose, and fewer states and actions
MAX_TICKS = 1_000_000  # in one recording: 83 minutes at 200 Hz
METADATA = "robotd"
OPENING_TOPIC, TICK_TOPIC, EVENT_TOPIC = "/robotd/opening", "/robotd/tick", "/robotd/event"

STATES = tuple(State)
MEANINGS = {
    "t": "s, from the first tick",
    "dt": "s since the tick before",
    "late_s": "s after its deadline that the tick began",
    "ax": "m/s², forward, uncalibrated",
    "ay": "m/s², left, uncalibrated",
    "az": "m/s², up, uncalibrated",
    "gx": "rad/s about the forward axis, with bias",
    "gy": "rad/s about the axle, with bias",
    "gz": "rad/s about the up axis, with bias",
    "wheel_left": "rad turned forward against the body",
    "wheel_right": "rad turned forward against the body",
    "volts": "V, from the battery monitor",
    "sensor_fault": "0 none, 1 a fault, 2 a latched one",
    "asked_speed": "m/s, forward",
    "asked_turn_dps": "°/s, to the left",
    "action": ", ".join(f"{action.value} {action.name.lower()}" for action in Action),
    "excitation": "duty added to both motors",
    "state": ", ".join(f"{number} {state}" for number, state in enumerate(STATES)),
    "pitch": "°, estimated, positive leaning forward",
    "rate_dps": "°/s, pitch rate with the bias removed",
    "setpoint": "°, the pitch that the angle PID aims for",
    "speed": "m/s, estimated",
    "p": "duty, proportional term",
    "i": "duty, integral term",
    "d": "duty, derivative term",
    "duty_left": "-1 to 1, forward",
    "duty_right": "-1 to 1, forward",
    "x": "m, ahead of where the daemon started, estimated",
    "y": "m, to the left of there, estimated",
    "heading": "°, turned to the left since then, estimated",
}


class Opening(msgspec.Struct, frozen=True, kw_only=True):
    """How things stood before the first tick."""

    tick: int  # the daemon's number for the first tick
    unix_s: Annotated[float, msgspec.Meta(ge=-1e10, le=1e10)]  # the machine's clock at that tick
    robotd_version: str
    simulated: bool
    settings: Any  # in the settings file's shape
    calibration: Calibration
    snapshot: Any  # see robotd.control.snapshot


class Event(msgspec.Struct, frozen=True, omit_defaults=True):
    """Something that came with, or just before, tick number `tick`.

    state      the state or the fault changed. `code` is the fault's, or "lifted"
    configure  `settings` came into force
    halt       the daemon stopped the controller, for a fault found outside the step
    snapshot   the controller after a halt, which may have cut a step short
    """

    tick: int
    t: float
    kind: Literal["state", "configure", "halt", "snapshot"]
    state: State
    code: str = ""
    reason: str = ""
    settings: Any = None
    snapshot: Any = None


class Order(msgspec.Struct, frozen=True):
    """What the daemon tells the process that saves a fall."""

    kind: Literal["fall", "fault"]
    max_mb: float
    opening: Opening
    events: list[Event]
