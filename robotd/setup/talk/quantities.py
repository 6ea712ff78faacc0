"""Measurements as people type them: `0,5`, `7 cm`, `1.2kg`, `6 1/4"`, `2 lb 3 oz`."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

from robotd.setup.talk.terminal import BadAnswerError, Terminal

# Each unit in the settings' own. The first is meant when none is typed.
MASS = {"g": 0.001, "kg": 1.0, "lb": 0.45359237, "oz": 0.028349523}
LENGTH = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
TORQUE = {"kg·cm": 0.0980665, "N·m": 1.0, "kg·mm": 0.00980665, "g·cm": 9.80665e-5,
          "mN·m": 0.001, "N·cm": 0.01, "oz·in": 0.00706155}  # fmt: skip
VOLTS = {"V": 1.0}
SPEED = {"rpm": 1.0}
COUNTS = {"counts": 1.0}

_SPELLINGS = {
    "gram": "g", "gr": "g", "kilo": "kg", "kilogram": "kg", "pound": "lb", "ounce": "oz",
    "millimetre": "mm", "millimeter": "mm", "centimetre": "cm", "centimeter": "cm",
    "metre": "m", "meter": "m", "inch": "in", "inche": "in", '"': "in", "volt": "v",
    "kgfcm": "kgcm", "gfcm": "gcm", "cpr": "count", "”": "in", "“": "in", "′′": "in",
    "''": "in", "'": "ft", "’": "ft", "′": "ft", "foot": "ft", "feet": "ft",
}  # fmt: skip
_TYPED = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))\s*([^0-9]*)")
_FRACTION = re.compile(r"(?<![0-9.,])(?:([0-9]+)[\s-]+)?([0-9]+)[/⁄]([1-9][0-9]?)(?![0-9.,])")
_TWO_UNITS = re.compile(r"([0-9]+\s*[^0-9\s.,]+)\s*([0-9].*)")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class Quantity(NamedTuple):
    """Ranges are in the settings' own unit."""

    units: Mapping[str, float]
    allowed: tuple[float, float]
    usual: tuple[float, float]  # anything else is more likely a slip, and must be confirmed

    def show(self, value: float) -> str:
        unit, size = next(iter(self.units.items()))
        return f"{float(f'{value / size:.4g}'):g} {unit}"


class Typed(NamedTuple):
    number: float
    unit: str | None


def _plain(unit: str) -> str:
    word = re.sub(r"[\s.·⋅*-]", "", unit.lower()).removesuffix("s")
    return _SPELLINGS.get(word, word)


def _decimal(fraction: re.Match[str]) -> str:
    whole, above, below = (int(part or 0) for part in fraction.groups())
    return f"{whole + above / below:.6f}" if above < below else fraction[0]


def parse(text: str, quantity: Quantity) -> Typed:
    text = re.sub("(?=[¼-¾⅐-⅞])", " ", text)  # or 6¼ would be normalised to 61⁄4
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    text, fractions = _FRACTION.subn(_decimal, text)
    if two := _TWO_UNITS.fullmatch(text):
        large, small = (_parse_one(part, quantity) for part in two.groups())
        if large.unit and small.unit and (large.unit, small.unit) in (("lb", "oz"), ("ft", "in")):
            ratio = quantity.units[large.unit] / quantity.units[small.unit]
            return Typed(large.number * ratio + small.number, small.unit)
    typed = _parse_one(text, quantity)
    in_inches = fractions and not typed.unit and "in" in quantity.units
    return Typed(typed.number, "in") if in_inches else typed


def _parse_one(text: str, quantity: Quantity) -> Typed:
    units = quantity.units
    match = _TYPED.fullmatch(text)
    if not match:
        raise BadAnswerError(f"Type one number, in {next(iter(units))}.")
    digits, word = match.groups()
    unit = next((name for name in units if _plain(name) == _plain(word)), None)
    if word and unit is None:
        raise BadAnswerError(f"That unit is not known here. Use {', '.join(units)}.")
    number = float(digits.replace(",", "."))
    # 1,200 g is over a kilogram, and 1,200 kg is the same robot.
    size = units[unit or next(iter(units))]
    if _THOUSANDS.fullmatch(digits) and number * size < quantity.allowed[0]:
        number = round(number * 1000)
    return Typed(number, unit)


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] - 1e-9 <= value <= limits[1] + 1e-9


def accept(terminal: Terminal, value: float, quantity: Quantity) -> float:
    """Raises BadAnswerError for an impossible value, or an unusual one that is not confirmed."""
    if not _within(value, quantity.allowed):
        low, high = map(quantity.show, quantity.allowed)
        raise BadAnswerError(f"It must be from {low} to {high}, not {quantity.show(value)}.")
    if not _within(value, quantity.usual):
        hint = "It is usually from {} to {}.".format(*map(quantity.show, quantity.usual))
        question = f"  {quantity.show(value)} is unusual. Is it right?"
        if not terminal.confirm(question, False, hint=hint, unknown=False):
            raise BadAnswerError("Then once more.")
    return value


def ask_quantity(
    terminal: Terminal,
    question: str,
    quantity: Quantity,
    default: float | None,
    *,
    hint: str = "",
    unknown: Callable[[], float] | None = None,
) -> float:
    units, allowed = quantity.units, quantity.allowed
    first = next(iter(units))
    if default is not None and not _within(default, allowed):
        default = None
    offered = None if default is None else quantity.show(default)

    def read(text: str) -> float:
        if default is not None and text == offered:
            return default
        number, unit = parse(text, quantity)
        value = number * units[unit or first]
        if _within(value, quantity.usual) and _within(value, allowed):
            return value
        if unit is None:
            for other, size in list(units.items())[1:3]:
                if _within(number * size, quantity.usual) and _within(number * size, allowed):
                    if terminal.confirm(f"  Do you mean {number:g} {other}?", True):
                        return number * size
                    break
        return accept(terminal, value, quantity)

    if len(units) > 1:
        hint = f"{hint} Type it in {first}, or add a unit: {', '.join([*units][1:])}.".strip()
    prompt = question if offered else f"{question}, in {first}"
    value = terminal.ask(prompt, read, offered, hint=hint, unknown=unknown)
    return min(max(value, allowed[0]), allowed[1])
