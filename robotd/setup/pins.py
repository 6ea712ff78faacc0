"""The pins' names as they are printed on the boards, and their places on the Pi's header."""

import contextlib
import re

from robotd.errors import ConfigError
from robotd.hardware.pi.header import PLACES
from robotd.parts.drive import DRIVES
from robotd.settings.drivers import SIDES, drive_of, standby_pins
from robotd.settings.schema import Settings
from robotd.setup.talk.terminal import BadAnswerError

BRIDGE_NAMES = {name: DRIVES[name].title for name in DRIVES.built_in}


def driver_names() -> dict[str, str]:
    """The built-in drives, and then every plug-in that can be loaded."""
    names = dict(BRIDGE_NAMES)
    for name in DRIVES.plug_ins():
        with contextlib.suppress(ConfigError):
            names[name] = DRIVES[name].title
    return names


def motor_labels(settings: Settings, *, with_enable: bool = False) -> dict[str, str]:
    """What to call each of the driver's pins, by key. Motor A has the lower first pin."""
    motors, drive = settings.motors, DRIVES[settings.motors.driver]

    def wired(side: str) -> list[int]:
        return [getattr(getattr(motors, side), name) or 0 for name in drive.pins]

    labels = {
        f"motors.{side}.{name}": f"Motor {'AB'[index]}, {printed[index]}"
        for index, side in enumerate(sorted(SIDES, key=wired))
        for name, printed in drive.pins.items()
    }
    if drive.standby or with_enable or standby_pins(motors):
        labels["motors.standby"] = drive.standby or "Sleep or enable"
    return labels


def own_keys(settings: Settings) -> list[str]:
    """The keys of `motors.left` that say where that motor is connected."""
    drive = drive_of(settings.motors)
    return [*drive.pins, *["channel"] * bool(drive.channels)]


def connection(settings: Settings, side: str) -> str:
    """Such as "GPIO 12, 5, 6" or "the M1 output"."""
    motor, drive = getattr(settings.motors, side), drive_of(settings.motors)
    if drive.channels:
        return f"the {drive.channels[motor.channel - 1].removesuffix(' output')} output"
    numbers = ", ".join(str(getattr(motor, name)) for name in drive.pins)
    return f"GPIO {numbers}" if numbers else f"the {side} output"


def encoder_labels(settings: Settings) -> dict[str, str]:
    sides = sorted(("left", "right"), key=lambda side: getattr(settings.encoders, side).a)
    return {
        f"encoders.{side}.{channel}": f"Encoder {number}, {channel.upper()}"
        for number, side in enumerate(sides, 1)
        for channel in "ab"
    }


def describe_pin(pin: object) -> str:
    if isinstance(pin, tuple | list):
        return " and ".join(map(describe_pin, pin))
    return f"GPIO {pin:<2}  (header pin {PLACES[pin]})" if isinstance(pin, int) else "not wired"


def as_typed(pin: object) -> str:
    return ", ".join(map(str, pin)) if isinstance(pin, tuple | list) else str(pin).lower()


def read_enables(text: str) -> int | tuple[int, ...] | None:
    """One pin, several, or none."""
    first, *more = re.split(r"(?<=[0-9])(?:[\s,+&]|and)+", text.strip(", "))
    if not more:
        return read_pin(first, optional=True)
    return tuple(pin for word in (first, *more) if (pin := read_pin(word)) is not None)


def read_pin(text: str, *, optional: bool = False) -> int | None:
    if optional and text.lower() in ("none", "no", "null", "-", "jumper"):
        return None
    match = re.fullmatch(r"(?:gpio|bcm|gp)?\s*([0-9]{1,2})", text.lower())
    if match and (pin := int(match[1])) < len(PLACES):
        return pin
    place = re.fullmatch(r"(header)?\s*(?:pin)?\s*([0-9]{1,2})", text.lower())
    hint = ""
    if place and (number := int(place[2])) in PLACES:
        if place[1]:
            return PLACES.index(number)
        hint = f" Header pin {number} is GPIO {PLACES.index(number)}."
    raise BadAnswerError(f"Type a GPIO number from 0 to 27{', or none' * optional}.{hint}")
