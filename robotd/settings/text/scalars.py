"""One value, read by its key's type rather than by YAML's guess, and written back as text."""

import json
import math
import numbers
import re
from collections.abc import Sequence
from typing import Any, cast

from robotd.errors import ConfigError
from robotd.parts.registry import Registry
from robotd.settings.catalog import Key, Value

_LONGEST_NUMBER = 64
_LONGEST_TEXT = 500
_LONGEST_LIST = 8
_PLAIN_WORD = re.compile(r"[a-z][a-z0-9_]{5,}")  # too long to be a YAML null or boolean
_NULLS = {"", "~", "null", "none"}
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# Word processors and web pages swap in dashes and quotes; East Asian keyboards, wide letters.
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2013\u2014", "-"))
_PLAIN = _DASHES | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e"
_DECIMAL = re.compile(r"[-+]?([0-9]+(_[0-9]{3})*([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?")
_HEX = re.compile(r"0x[0-9a-f]+")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


class BadValueError(ValueError):
    """The message says what is wrong and what to write, but not where."""


def quote(given: object) -> str:
    """A user's text, short and with nothing in it that a terminal would act on."""
    if isinstance(given, int) and given.bit_length() > 256:
        return "a huge number"
    text = str(given)
    short = text if len(text) <= 40 else f"{text[:37]}..."
    return "`" + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short) + "`"


def write_value(key: Key, value: object) -> str:
    """Text that any YAML reader takes for this value."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return str(list(value))
    if key.is_address and isinstance(value, int):
        return f"0x{value:02x}"
    text = str(value)
    if key.kind is str and not key.choices and not _PLAIN_WORD.fullmatch(text):
        return json.dumps(text, ensure_ascii=False)
    # YAML 1.1 takes 1e-05 for a string: it wants a point.
    return text.replace("e", ".0e") if isinstance(value, float) and "." not in text else text


def allowed(key: Key) -> str:
    """What the key takes, in words."""
    if key.choices:
        *most, last = map(str, (*key.choices, *(key.parts.plug_ins() if key.parts else ())))
        words = f"{', '.join(most)} or {last}" if most else last
    elif key.kind is bool:
        words = "true or false"
    elif key.kind is str:
        words = f"one line of at most {_LONGEST_TEXT} characters"
    else:
        words = "a number" if key.kind is float else "a whole number"
        for word, bound in (("from", key.low), ("to", key.high)):
            if bound is not None:
                shown = write_value(key, int(bound)) if key.is_address else f"{bound:g}"
                words += f" {word} {shown}"
    if key.many:
        words += f", or a list of up to {_LONGEST_LIST}"
    return f"{words}, or null" if key.nullable else words


def _refuse(key: Key, fault: str) -> BadValueError:
    default = write_value(key, key.default)
    return BadValueError(f"{fault}. Write {allowed(key)} (the default is {default}).")


def _number_in(text: str) -> float | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    if _HEX.fullmatch(text):
        return int(text, 16)
    if _MAYBE_THOUSANDS.fullmatch(text):
        whole, fraction = text.replace(",", ""), text.replace(",", ".")
        raise BadValueError(f"`{text}` can be read two ways. Write {whole} or {fraction}.")
    return float(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None


def _read_number(key: Key, given: object, text: str | None) -> int | float:
    if text is not None:
        number = _number_in(text)
    elif isinstance(given, numbers.Real) and not isinstance(given, bool):
        try:
            number = float(given)
        except OverflowError:
            number = math.inf
    else:
        number = None
    if number is None or math.isnan(number):
        unit = text and re.fullmatch(
            r"[-+]?[0-9.,]*[0-9][.,]? ?[a-df-z°%/·²]{1,6}", text[:_LONGEST_NUMBER]
        )
        hint = " (leave out the unit; the key sets it)" if unit else ""
        raise _refuse(key, f"{quote(given)} is not a number{hint}")
    if key.choices and number not in key.choices:
        raise _refuse(key, f"{quote(given)} is not a choice")
    too_low = key.low is not None and number < key.low
    too_high = key.high is not None and number > key.high
    if too_low or too_high or math.isinf(number):
        raise _refuse(key, f"{quote(given)} is out of range{_range_hint(key, number)}")
    if key.kind is float:
        return float(number) + 0.0  # no negative zero
    if number != int(number):
        raise _refuse(key, f"{quote(given)} is not a whole number")
    return int(number)


def _range_hint(key: Key, number: float) -> str:
    if key.kind is int and key.high == 27 and 27 < number <= 40:
        return " (pins are BCM numbers, not places on the header)"
    if key.name.endswith(("_m", "_kg")) and key.high is not None and number > key.high:
        return " (it is in metres)" if key.name.endswith("_m") else " (it is in kilograms)"
    return ""


def _read_list(key: Key, items: Sequence[object]) -> Value:
    """A list of one is that one, and an empty list is null."""
    if len(items) > _LONGEST_LIST:
        raise _refuse(key, "this list is too long")
    single = key._replace(many=False, nullable=False)
    values = tuple(dict.fromkeys(cast(int, read_value(single, item)) for item in items))
    return values if len(values) > 1 else next(iter(values), None)


def _read_part(key: Key, parts: Registry[Any], given: object, text: str) -> str:
    """The name of a plug-in that loads, or of a built-in part that has this among its `aliases`."""
    if text in parts:
        try:
            parts[text]
        except ConfigError as error:
            raise BadValueError(str(error)) from None
        return text
    for name in parts.built_in:
        if _letters(text) in map(_letters, (name, *getattr(parts[name], "aliases", ()))):
            return name
    fault = _refuse(key, f"{quote(given)} is not a choice")
    raise BadValueError(f"{fault} If a plug-in adds it, install that into robotd's Python.")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def read_value(key: Key, given: object) -> Value:
    """The value for `key`, from text or from something already typed."""
    text = None
    if isinstance(given, str):
        text = given.strip().strip(_CURLY_QUOTES).translate(_PLAIN).lower()
    if key.nullable and (given is None or text in _NULLS):
        return None
    if key.many and text is not None and re.search(r"^\[|[0-9][\s,]+[0-9]", text[:_LONGEST_TEXT]):
        given = text[:_LONGEST_TEXT].strip("[]").replace(",", " ").split()
    if key.many and isinstance(given, list | tuple):
        return _read_list(key, given)
    if given is None or text == "":
        raise _refuse(key, "it has no value")
    if key.kind is bool:
        if isinstance(given, bool):
            return given
        if text in _BOOLEANS:
            return _BOOLEANS[text]
    elif key.kind is str and (not key.choices or (key.parts and key.parts.is_file(text or ""))):
        if isinstance(given, str) and len(given) <= _LONGEST_TEXT and given.strip().isprintable():
            return given.strip().strip(_CURLY_QUOTES)
        raise _refuse(key, f"{quote(given)} is not a line of text")
    elif key.kind is str:
        for choice in map(str, key.choices):
            if choice.lower() in (text, f"+{text}"):  # the axis `x` is `+x`
                return choice
        if key.parts and text is not None:
            return _read_part(key, key.parts, given, text)
    else:
        return _read_number(key, given, text)
    raise _refuse(key, f"{quote(given)} is not a choice")
