"""The units that logs come in, and their spellings."""

import math
import re
import unicodedata
from functools import lru_cache

from robotd.analysis.logs.model import Unit
from robotd.estimation.base import GRAVITY

SECOND, MILLISECOND = Unit("s", 1.0), Unit("ms", 1e-3)
MICROSECOND, NANOSECOND = Unit("µs", 1e-6), Unit("ns", 1e-9)
M_PER_S2, G, MILLI_G = Unit("m/s²", 1.0), Unit("g", GRAVITY), Unit("mg", GRAVITY / 1000)
RAD_PER_S, DEG_PER_S = Unit("rad/s", 1.0), Unit("°/s", math.radians(1))
MILLIDEG_PER_S = Unit("m°/s", math.radians(0.001))
DEGREE, RADIAN = Unit("°", math.radians(1)), Unit("rad", 1.0)
COUNTS = Unit("counts", math.nan)  # of a size that the header does not give


def per_g(count: float) -> Unit:
    return Unit(f"{count:g} per g", GRAVITY / count)


def per_dps(count: float) -> Unit:
    return Unit(f"{count:g} per °/s", math.radians(1) / count)


# The MPU-6050's ranges. It powers up in the first of each.
ACCEL_COUNTS = tuple(per_g(count) for count in (16384, 8192, 4096, 2048))
GYRO_COUNTS = tuple(per_dps(count) for count in (131, 65.5, 32.8, 16.4))

_SEC = "(s|secs?|seconds?)"
_RAW = "raw|lsb|counts?|adc"
_SPELLINGS = {
    "time": {
        _SEC: SECOND,
        f"m{_SEC}|milli{_SEC}": MILLISECOND,
        f"u{_SEC}|micro{_SEC}": MICROSECOND,
        f"n{_SEC}|nano{_SEC}": NANOSECOND,
    },
    "accel": {
        f"m(p|per)?{_SEC}(2|s|sq|squared)": M_PER_S2,
        "gs?": G,
        "mg|millig": MILLI_G,
        _RAW: COUNTS,
    },
    "gyro": {
        f"(r|rad|radians?)(p|per)?{_SEC}1?|rad": RAD_PER_S,
        f"(d|o|deg|degrees?|grad)(p|per)?{_SEC}1?|deg": DEG_PER_S,
        "mdps|mdegs": MILLIDEG_PER_S,
        _RAW: COUNTS,
    },
    "angle": {"deg|degrees?": DEGREE, "rad|radians?": RADIAN},
}


def squash(text: str) -> str:
    """Lower-case letters and digits only, with the symbols of units spelled out."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("°", "deg").replace("μ", "u")
    return re.sub("[^a-z0-9]", "", text)


@lru_cache(maxsize=4096)
def parse_unit(quantity: str, text: str) -> Unit | None:
    """The unit of "time", "accel", "gyro" or "angle" that `text` spells."""
    letters = squash(text).removeprefix("in")
    for spelling, unit in _SPELLINGS[quantity].items():
        if re.fullmatch(spelling, letters):
            return unit
    return None
