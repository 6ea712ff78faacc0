"""How a drive, which is whatever `motors.driver` names, describes itself to the rest of robotd."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from robotd.parts.registry import Registry


class Drive(NamedTuple):
    """docs/adding-a-part.md walks through one."""

    title: str  # as printed on the part
    output: Callable[..., Any]  # (board, settings) -> robotd.hardware.drives.base.Output
    twin: Callable[..., Any] | str  # (rig) -> robotd.sim.drives.Twin, or its "module:name"

    # What happens between pulses. A motor that coasts has torque, not speed, follow the duty.
    action: Literal["brakes", "coasts", "steps"] = "brakes"
    drop_volts: float = 0.0  # lost between the battery and the motor
    max_pwm_hz: float = float("inf")

    # The keys of `motors.left` that are its pins, and their printed names for left and right.
    pins: Mapping[str, tuple[str, str]] = {}
    pulsed: tuple[str, ...] = ()  # those that carry PWM
    standby: str = ""  # the printed name of its enable pin, if it always has one

    @property
    def coasts(self) -> bool:
        return self.action == "coasts"


DRIVES = Registry("robotd.drives", "robotd.hardware.drives", Drive)
