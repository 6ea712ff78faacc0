"""The pins' names as they are printed on the boards, and their places on the Pi's header."""

import re

from robotd.settings.drivers import DRIVERS
from robotd.settings.schema import Driver, Settings
from robotd.setup.talk.terminal import BadAnswerError

BRIDGE_NAMES: dict[Driver, str] = {
    "tb6612": "TB6612",
    "l298n": "L298N",
    "drv8833": "DRV8833",
    "drv8871": "DRV8871, one for each motor",
    "mx1508": "MX1508",
    "bts7960": "BTS7960 (IBT-2), one for each motor",
    "cytron": "Cytron, or another with PWM and DIR",
}
# For motor A and motor B, in the order of `DriverFacts.pins`.
_PRINTED: dict[Driver, tuple[str, str]] = {
    "tb6612": ("PWMA AIN1 AIN2", "PWMB BIN1 BIN2"),
    "l298n": ("ENA IN1 IN2", "ENB IN3 IN4"),
    "drv8833": ("AIN1 AIN2", "BIN1 BIN2"),
    "drv8871": ("IN1 IN2", "IN1 IN2"),
    "mx1508": ("IN1 IN2", "IN3 IN4"),
    "bts7960": ("R_EN+L_EN RPWM LPWM", "R_EN+L_EN RPWM LPWM"),
    "cytron": ("PWM1 DIR1", "PWM2 DIR2"),
}
# By GPIO number.
_PLACES = (
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
)  # fmt: skip


def motor_labels(settings: Settings) -> dict[str, str]:
    """What to call each of the bridge's pins, by key. Motor A has the lower first pin."""
    motors = settings.motors
    facts = DRIVERS[motors.driver]
    sides = sorted(("left", "right"), key=lambda s: getattr(getattr(motors, s), facts.pins[0]))
    labels = {
        f"motors.{side}.{name}": f"Motor {letter}, {printed}"
        for side, letter, names in zip(sides, "AB", _PRINTED[motors.driver], strict=True)
        for name, printed in zip(facts.pins, names.split(), strict=True)
    }
    if facts.has_standby:
        labels["motors.standby"] = "STBY" if motors.driver == "tb6612" else "SLP (or EEP)"
    return labels


def encoder_labels(settings: Settings) -> dict[str, str]:
    sides = sorted(("left", "right"), key=lambda side: getattr(settings.encoders, side).a)
    return {
        f"encoders.{side}.{channel}": f"Encoder {number}, {channel.upper()}"
        for number, side in enumerate(sides, 1)
        for channel in "ab"
    }


def describe_pin(pin: object) -> str:
    return f"GPIO {pin:<2}  (header pin {_PLACES[pin]})" if isinstance(pin, int) else "not wired"


def read_pin(text: str, *, optional: bool = False) -> int | None:
    if optional and text.lower() in ("none", "no", "null", "-"):
        return None
    match = re.fullmatch(r"(?:gpio|bcm|gp)?\s*([0-9]{1,2})", text.lower())
    if match and (pin := int(match[1])) < len(_PLACES):
        return pin
    place = re.fullmatch(r"(?:header)?\s*(?:pin)?\s*([0-9]{1,2})", text.lower())
    hint = ""
    if place and int(place[1]) in _PLACES:
        hint = f" Header pin {int(place[1])} is GPIO {_PLACES.index(int(place[1]))}."
    raise BadAnswerError(f"Type a GPIO number from 0 to 27{', or none' * optional}.{hint}")
