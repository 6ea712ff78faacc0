"""What was learned about the motor driver's two channels, turned into settings."""

import math
from typing import NamedTuple

from robotd.errors import RobotdError
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.setup.pins import own_keys

_MIN_COUNTS = 3.0


class Channel(NamedTuple):
    """Channel 0 has the pins of `motors.left` so far, and channel 1 those of `motors.right`."""

    side: str
    direction: int  # 1 if a positive duty drives forward, else -1
    deadband: float
    wheels: tuple[float, float] | None  # rad at each encoder, for a positive duty


def alone(channel: int, duty: float) -> tuple[float, float]:
    return (0.0, duty) if channel else (duty, 0.0)


def motor_values(settings: Settings, channels: list[Channel]) -> dict[str, object]:
    if channels[0].side != "left" and not own_keys(settings):
        raise RobotdError("left and right are swapped. Swap the two motors on the motor driver.")
    values: dict[str, object] = {}
    for pins, channel in zip((settings.motors.left, settings.motors.right), channels, strict=True):
        key = f"motors.{channel.side}"
        values |= {f"{key}.{name}": getattr(pins, name) for name in own_keys(settings)}
        values[f"{key}.invert"] = channel.direction < 0
        values[f"{key}.deadband"] = round(channel.deadband, 3)
    return values


def encoder_values(settings: Settings, channels: list[Channel]) -> dict[str, object] | None:
    """None unless each motor clearly turned an encoder of its own."""
    encoders = (settings.encoders.left, settings.encoders.right)
    least = _MIN_COUNTS * math.tau / settings.encoders.counts_per_rev
    values: dict[str, object] = {}
    taken = set()
    on_board = drive_of(settings.motors).encoders  # each then goes with its motor's output
    for index, channel in enumerate(channels):
        if channel.wheels is None:
            return None
        own = int(abs(channel.wheels[1]) > abs(channel.wheels[0]))
        turned, other = channel.wheels[own], channel.wheels[1 - own]
        if abs(turned) < max(least, 1.5 * abs(other)) or own in taken:
            return None
        taken.add(own)
        key = f"encoders.{channel.side}"
        if not on_board:
            values |= {f"{key}.a": encoders[own].a, f"{key}.b": encoders[own].b}
        elif own != index:
            return None
        values[f"{key}.invert"] = turned * channel.direction < 0
    return values
