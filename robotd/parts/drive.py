"""How a drive, which is whatever `motors.driver` names, describes itself to the rest of robotd."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from robotd.parts.options import Option
from robotd.parts.registry import Registry


class Drive(NamedTuple):
    """docs/adding-a-part.md walks through one."""

    title: str  # as printed on the part
    output: Callable[..., Any]  # (board, settings) -> robotd.hardware.drives.base.Output
    twin: Callable[..., Any] | str  # (rig) -> robotd.sim.drives.Twin, or its "module:name"
    aliases: tuple[str, ...] = ()  # other names that people type
    hint: str = ""  # what most often goes wrong in wiring it, as full sentences

    usual: Mapping[str, object] = {}  # its own defaults, by dotted key
    keys: tuple[str, ...] = ()  # further keys that it reads, such as `motors.pwm_hz`
    options: Mapping[str, Option] = {}  # its own numbers, for `motors.options`
    fit: Callable[..., Any] | None = None  # (board, settings) -> them, with `auto` settled

    # What happens between pulses. A motor that coasts has torque, not speed, follow the duty.
    action: Literal["brakes", "coasts", "steps"] = "brakes"
    drop_volts: float = 0.0  # lost between the battery and the motor
    max_pwm_hz: float = float("inf")  # a board that makes its own PWM runs at this

    # A drive on the Pi's pins: the keys of `motors.left`, and their printed names on each side.
    pins: Mapping[str, tuple[str, str]] = {}
    pulsed: tuple[str, ...] = ()  # those that carry PWM
    standby: str = ""  # the printed name of its enable pin, if it always has one
    tied_high: "Drive | None" = None  # what it becomes with `pwm: null`
    supplies: tuple[tuple[str, str], ...] = ()  # printed name, and "3V3", "5V" or "battery"

    # A drive on the IMU's I2C bus.
    addresses: Sequence[int] = ()  # the usual one first
    channels: tuple[str, ...] = ()  # the printed names of its motor outputs
    bus_bytes: int = 0  # on the bus in a usual tick, with addresses and encoders
    encoders: Callable[..., Any] | None = None  # (board, settings) -> drives.base.WheelReader
    battery: Callable[..., Any] | None = None  # (bus, board, settings) -> drives.base.VoltsReader

    @property
    def coasts(self) -> bool:
        return self.action == "coasts"

    @property
    def steps(self) -> bool:
        return self.action == "steps"


DRIVES = Registry("robotd.drives", "robotd.hardware.drives", Drive)
