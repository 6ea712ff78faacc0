"""Finds the table in a text file: its separator, its header and where the samples begin."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from robotd.analysis.logs.columns import IMU, Column, missing_axes, recognise_all, unit_in
from robotd.analysis.logs.model import LogError

MAX_TITLE_LINES = 200
MAX_COLUMNS = 1000

_SEPARATORS = (",", ";", "\t", "|", " ")
CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,]\d+)?"
COMMENT = re.compile(r"""[\s"]*(?:[#%]+|//)""")
# What a serial monitor puts before a line: `12:01:02.345 -> `, `... > ` or `[...] `.
_MONITOR_STAMP = re.compile(rf"\[?({CLOCK})(?:\]| -?>) ?")
# What a sender puts around one: brackets, or a checksum such as `*5A`.
_WRAPPING = re.compile(r"^[(\[<]([^()\[\]<>]*)[)\]>],?$|\*[0-9A-Fa-f]{1,4}$")
_VALUE = re.compile(r"(?<![\w^.-])-?\d[\d.]*(?![^(\[]{0,20}[)\]])")
_NUMBER = re.compile(r"""[\s'"]*[-+−]?[.,]?\d[\d.,eE+\-\s'’"]*""")
_RATE = re.compile(
    r"""[\s#"/%]*(?:fs|odr|(?:sampl(?:e|ing)[ _]?)(?:rate|freq(?:uency)?)|rate)[ _]*[(\[]?(?:hz)?"""
    r"""[)\]]?[\s,;:="]+(\d+(?:[.,]\d{1,2}|\.\d{4,})?) ?(k?)(?:hz)?[\s,;"]*(?:hz[\s,;"]*)?""",
    re.IGNORECASE,
)
_EXAMPLE = "Name the columns in order, with _ for any to skip, as in --columns t,ax,ay,az,gx,gy,gz"


class NoTable(LogError):
    """The file may still hold labelled prints."""


@dataclass(frozen=True)
class Layout:
    separator: str  # a space stands for any run of blanks
    columns: list[Column]
    names: list[str]  # every cell of the header
    first_line: int  # how many lines come before the samples
    rate_hz: float | None  # from a title line such as `Fs,100`


def unwrap(line: str) -> tuple[str, str]:
    """The serial monitor's time stamp, if there is one, and what the logger had to say."""
    stamp = _MONITOR_STAMP.match(line)
    if stamp:
        line = line[stamp.end() :]
    if "*" in line or line.startswith(("(", "[", "<")):
        line = _WRAPPING.sub(r"\1", line.rstrip())
    return stamp[1] if stamp else "", line


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. A stray quote spoils that line only."""
    line = unwrap(line)[1]
    if '"' in line:
        text = line.strip() if separator == " " else line
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    return line.split(None if separator == " " else separator)


def _record(lines: Sequence[str], start: int, separator: str) -> tuple[list[str], int]:
    """A header's cells, which may hold quoted line breaks, and the line after them."""
    line = lines[start]
    if line.count('"') % 2 and separator != " ":
        reader = csv.reader(islice(lines, start, start + 60), delimiter=separator)
        try:
            return next(reader), start + reader.line_num
        except csv.Error:
            return [], start + 1
    cells = split(re.sub(r"^[#%/]+(?:[\w ]+: )?", "", line), separator)
    if separator == " ":  # `ax (g)` is one name
        cells = re.split(r"\n(?![(\[])", "\n".join(cells))
    return cells, start + 1


def _records(lines: Sequence[str]) -> Iterator[tuple[str, list[str], int, int]]:
    for start in range(min(len(lines), MAX_TITLE_LINES + 1)):
        for separator in _SEPARATORS:
            cells, end = _record(lines, start, separator)
            if 1 < len(cells) <= MAX_COLUMNS:
                yield separator, [cell.strip() for cell in cells], start, end


def _numbers(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _rate_hz(titles: Sequence[str]) -> float | None:
    for line in titles:
        if len(line) < 200 and (match := _RATE.fullmatch(line)):
            return float(match[1].replace(",", ".")) * (1000 if match[2] else 1) or None
    return None


def _with_units(columns: list[Column], cells: Sequence[str]) -> list[Column]:
    """Take missing units from a row of units, or from the brackets of a header."""
    cells = [re.sub(r"(?s)^[^(\[]*[(\[]", "", cell[:100]) for cell in cells]
    return [
        column._replace(unit=column.unit or unit_in(column.role, cells[column.position]))
        if column.position < len(cells)
        else column
        for column in columns
    ]


def _width(lines: Sequence[str], separator: str) -> int:
    """How many cells most rows of numbers have."""
    rows = (split(line, separator) for line in lines)
    return max(
        widths := Counter(len(r) for r in rows if _numbers(r) > 2),
        key=widths.__getitem__,
        default=0,
    )


def _from_header(lines: Sequence[str], sensor: str) -> Layout:
    needed = len(missing := missing_axes([], sensor))
    found: list[tuple[tuple[bool, bool, int], Layout]] = []
    saw_numbers = False
    for separator, cells, start, end in _records(lines):
        if _numbers(cells) >= needed and not COMMENT.match(lines[start]):
            saw_numbers = True
            if found:
                break
        if len(_VALUE.findall(unwrap(lines[start])[1])) >= needed:
            continue  # values, with or without labels
        columns = recognise_all(cells, sensor)
        missing = min(missing, missing_axes(columns, sensor), key=len)
        if not missing_axes(columns, sensor):
            below = split(lines[end], separator) if end < len(lines) else []
            if not _numbers(below) and (told := _with_units(columns, below)) != columns:
                columns, end = told, end + 1
            # Comments and start-up messages may list the axes too.
            fits = len(cells) == _width(lines[end : end + 30], separator)
            rank = (fits, not COMMENT.match(lines[start]), start)
            found.append((rank, Layout(separator, columns, cells, end, _rate_hz(lines[:start]))))
    if found:
        return max(found, key=lambda each: each[0])[1]
    if len(missing) < needed:
        raise NoTable(
            f"no column is recognised as {', '.join(missing)}, and all three axes of both sensors "
            f"are needed. If each sensor has a file of its own, name both files. {_EXAMPLE}"
        )
    if saw_numbers:
        raise NoTable(f"no header says which column is which. {_EXAMPLE}")
    raise NoTable(
        f"its first {MAX_TITLE_LINES} lines hold no table of IMU samples, and no labels for all "
        f"six axes. {_EXAMPLE}"
    )


def _counts_up(rows: Sequence[Sequence[str]], position: int) -> bool:
    cells = (row[position] for row in rows if position < len(row))
    values = [float(cell) for cell in cells if re.fullmatch(r"\s*\d+(\.\d+)?\s*", cell)]
    return len(values) > 10 and all(before < after for before, after in pairwise(values))


def _from_names(lines: Sequence[str], names: Sequence[str], sensor: str) -> Layout:
    columns = recognise_all(names, sensor)
    used = [column.position for column in columns if column.role in (*IMU, "t")]
    headers: dict[str, list[str]] = {}
    # A comma comes last here, because it may be the decimal mark.
    records = sorted(_records(lines), key=lambda record: (record[2], record[0] in ", "))
    for separator, cells, start, _ in records:
        if len(cells) < len(names):
            continue
        if COMMENT.match(lines[start]) or not all(
            _NUMBER.fullmatch(cells[i]) or re.search(r"\d:\d\d", cells[i]) for i in used
        ):
            headers[separator] = cells
            continue
        width = _width(lines[start:], separator)
        rows = [split(line, separator) for line in lines[start:]]
        # Further columns are ignored, unless the first "axis" is plainly a time or a row number.
        if width > len(names) and columns[0].role in IMU and _counts_up(rows, used[0]):
            raise LogError(
                f"--columns names {len(names)} columns, but line {start + 1} has {width}, and "
                f"the one named {columns[0].name} only counts up. Add _ for each column to skip."
            )
        header = headers.get(separator, [])
        columns = _with_units(columns, header if len(header) == width else [])
        named = [*names, *[""] * (width - len(names))]
        return Layout(separator, columns, named, start, _rate_hz(lines[:start]))
    raise NoTable(
        f"none of its first {MAX_TITLE_LINES} lines has {len(names)} columns with numbers where "
        "--columns puts the sensors. Compare the two."
    )


def find_layout(lines: Iterator[str], names: Sequence[str] | None, sensor: str = "") -> Layout:
    """`names` are the user's, and replace the header. The file may hold one `sensor` only."""
    opening = list(islice(lines, MAX_TITLE_LINES + 60))
    return _from_names(opening, names, sensor) if names else _from_header(opening, sensor)
