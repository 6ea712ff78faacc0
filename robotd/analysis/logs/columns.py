"""What a column or a label stands for, and in which unit, from the words in its name."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from robotd.analysis.logs.model import LogError, Unit
from robotd.analysis.logs.units import COUNTS, parse_unit, squash

ACCEL, GYRO = ("ax", "ay", "az"), ("gx", "gy", "gz")
IMU = ACCEL + GYRO
REFERENCE = "pitch_ref"
MAX_NAME_CHARS = 100

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-zμ]+|\d+|°")
_DIGITS = re.compile(r"-?\d[\d.]*")
_BRACKETS = re.compile(r"[(\[]([^(\[]*?)[)\]]")
_SENSOR = re.compile(
    "(?:raw|imu|mpu|cal|sensor)*(?P<before>[xyz])?(?:axis)?(?:"
    "(?P<a>a|ac|acce?|acce?l|accelero(?:meter)?|(?:linear)?acceleration|linacc|gf|gforce)|"
    "g|gy|gyr|gyros?|gyroscope|w|as|omega|rate|rot|rotation(?:rate)?|"
    "ang(?:ular)?(?:vel|velocity|rate|speed)"
    ")(?:raw|axis)?(?P<after>[xyz])?(?:axis|out|raw)?"
)
# With one of these words, a name is about something other than the sensor's reading.
_OTHER = re.compile(
    "ang(le|ular)?s?|bias(es)?|off(set)?s?|err(or)?|std|var(iance)?|cov(ariance)?|mag(net.*)?|"
    "grav(ity)?|user|delta|integra.*|range|max|min|rms|vector|quat(ernion)?|orientation|euler"
)
_NAMES = {
    REFERENCE: "(ref|reference|true|truth|gt)pitch|pitch(ref|reference|true|truth)",
    "dt": "dt|deltat|deltatime|timestep|interval",
    "t": "t|ts|zeit|temps|tiempo|tempo|datetime|clock|epoch|"
    "(fieldheader|header|elapsed|unix|sample|sensor|system|up|run|rel|abs|chip|host|log|logging)?"
    "(time|timestamp|stamp|elapsed)(elapsed|sincestart)?",
}
_QUANTITIES = {"t": "time", "d": "time", "p": "angle", "a": "accel", "g": "gyro"}


class Column(NamedTuple):
    position: int
    name: str
    role: str
    unit: Unit | None
    loose: bool = False  # the name has further words, which mean nothing to the reader


class Meaning(NamedTuple):
    """What a name says about a sensor. Any part may be missing."""

    sensor: str  # "a" or "g"
    axis: str
    unit: Unit | None
    rest: list[str]


def unit_in(role: str, text: str) -> Unit | None:
    return parse_unit(_QUANTITIES[role[0]], text)


def _runs(words: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Neighbouring words joined, the longest first, each with the words that it leaves."""
    spans = [(i, j) for i in range(len(words)) for j in range(i + 1, min(i + 4, len(words)) + 1)]
    for i, j in sorted(spans, key=lambda span: -sum(map(len, words[slice(*span)]))):
        yield "".join(words[i:j]), words[:i] + words[j:]


def _words(text: str) -> list[str]:
    return [squash(word) for word in _WORD.findall(text)]


def _take_unit(role: str, words: list[str]) -> tuple[Unit | None, list[str]]:
    found = ((unit, rest) for run, rest in _runs(words) if (unit := unit_in(role, run)))
    return next(found, (None, words))


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    """A sensor, an axis and a unit may come in any order, among other words."""
    name = unicodedata.normalize("NFKC", name[-MAX_NAME_CHARS:])
    name = re.sub(
        r"\[([012xyzXYZ])\]", lambda m: f" {m[1].translate({48: 'x', 49: 'y', 50: 'z'})} ", name
    )
    words, aside = _words(_BRACKETS.sub(" ", name)), " ".join(_BRACKETS.findall(name))
    sensor = axis = ""
    for run, rest in _runs(words):
        if match := _SENSOR.fullmatch(run):
            sensor, axis = "a" if match["a"] else "g", match["before"] or match["after"] or ""
            words = rest
            break
    else:  # `X (rad/s)` can only be a gyro, but `X (rad)` is an angle
        units = (s for s in "ag" if unit_in(s, aside) not in (None, COUNTS))
        sensor = "" if parse_unit("angle", aside) else next(units, "")
    axis = axis or next((word for word in words if word in ("x", "y", "z")), "")
    words = [word for word in words if word not in (axis, "axis")]
    if any(map(_OTHER.fullmatch, words)):
        return Meaning("", "", None, words)
    unit, words = _take_unit(sensor, words) if sensor else (None, words)
    unit = (_take_unit(sensor, _words(aside))[0] if sensor else None) or unit
    return Meaning(sensor, axis, unit, [word for word in words if not _SENSOR.fullmatch(word)])


@lru_cache(maxsize=4096)
def recognise(position: int, name: str, sensor: str = "") -> Column | None:
    """A bare `x` belongs to `sensor`, in a file that holds only that one."""
    name = " ".join(unicodedata.normalize("NFKC", name).split())
    if len(name) > MAX_NAME_CHARS or not re.search("[A-Za-zμ]", name):
        return None
    said = meaning(name)
    if said.axis and (sensor := said.sensor or ("" if said.rest else sensor)):
        return Column(position, name, sensor + said.axis, said.unit, bool(said.rest))
    words, aside = _words(_BRACKETS.sub(" ", name)), " ".join(_BRACKETS.findall(name))
    for role, pattern in _NAMES.items():
        for unit, stem in (_take_unit(role, words), (None, words)):
            if re.fullmatch(pattern, "".join(stem)):
                unit = unit_in(role, aside) or unit
                # `T (°C)` is a temperature.
                return (
                    None
                    if stem == ["t"] and aside and not unit
                    else Column(position, name, role, unit)
                )
    # `millis`, `seconds_elapsed`: a time column named after its unit.
    if unit := parse_unit("time", re.sub("elapsed|time|stamp|header", "", squash(name))):
        return Column(position, name, "t", unit)
    return None


def recognise_all(names: Sequence[str], sensor: str = "") -> list[Column]:
    """A loose name gives way to an exact one: `ax` beats `ax_filtered`."""
    # Most cells are values with labels. With their digits alike, the cache knows them.
    likely = (i for i, name in enumerate(names) if recognise(0, _DIGITS.sub("2", name), sensor))
    found = [column for i in likely if (column := recognise(i, names[i], sensor))]
    exact = {column.role for column in found if not column.loose}
    unwanted = set(IMU) - set(missing_axes([], sensor))
    return [c for c in found if not (c.loose and c.role in exact) and c.role not in unwanted]


def missing_axes(columns: Sequence[Column], sensor: str = "") -> list[str]:
    roles = {column.role for column in columns}
    return [role for role in IMU if role.startswith(sensor) and role not in roles]


def the_column(columns: Sequence[Column], role: str) -> Column | None:
    """The one column in this role. Two would need a guess."""
    found = [column for column in columns if column.role == role]
    if len(found) > 1:
        raise LogError(
            f"both {found[0].name!r} and {found[1].name!r} could be {role}. Name the columns in "
            "order, with _ for those to skip, as in --columns t,ax,ay,az,gx,gy,gz,_"
        )
    return found[0] if found else None


def stated_unit(columns: Sequence[Column], roles: Sequence[str], flag: str) -> Unit | None:
    """The unit that the header gives for a sensor's three axes."""
    units = {column.unit for column in columns if column.role in roles and column.unit}
    if len(units) > 1:
        names = " and ".join(sorted(unit.name for unit in units))
        raise LogError(f"the header has {', '.join(roles)} in {names}. Settle it with {flag}.")
    return units.pop() if units else None
