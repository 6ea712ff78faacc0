"""A plug-in's own settings: numbers that the user writes on one line, as in `gain=2 lag_s=0.1`."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from robotd.errors import ConfigError


class Option(NamedTuple):
    default: float
    meaning: str
    low: float = -math.inf
    high: float = math.inf


def read_options(options: Mapping[str, Option], text: str | None) -> dict[str, float]:
    """Every option's value, from the text and the defaults. Raises ConfigError."""
    values = {name: option.default for name, option in options.items()}
    for pair in re.sub(r"\s*=\s*", "=", text or "").split():
        name, _, number = pair.partition("=")
        if name not in values:
            known = ", ".join(values)
            remedy = f"Write name=number for any of: {known}." if known else "It takes none."
            raise ConfigError(f"this part has no option {name[:40]!r}. {remedy}")
        option = options[name]
        try:
            values[name] = value = float(number.rstrip(",;"))
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and option.low <= value <= option.high):
            raise ConfigError(
                f"{name} cannot be {number[:40]!r}. Write a number from {option.low:g} to "
                f"{option.high:g}, as in {name}={option.default:g}."
            )
    return values
