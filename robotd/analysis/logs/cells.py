"""From lines of text to rows of numbers, in the log's own units."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter

from robotd.analysis.logs.columns import IMU, REFERENCE, the_column
from robotd.analysis.logs.layout import COMMENT, Layout, split, unwrap
from robotd.analysis.logs.model import LogError, Tally
from robotd.analysis.logs.numbers import decimal_marks, number_parser
from robotd.analysis.logs.source import Lines
from robotd.analysis.logs.timing import Stamped, Timing

HEAD_LINES = 4000
MAX_DAMAGED = 0.2
_LARGEST = 1e8
_CHECKSUM = re.compile(r"\s*(?![-+]?[\d.,]+[eE][-+]\d)\S*[A-Za-z]\S*\s*")


def _filled(cells: list[str]) -> int:
    """How many cells there are, less the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def _decimals(cell: str) -> int:
    return len(cell.strip().replace(",", ".").partition(".")[2])


class Cells:
    """The table's body. Its first rows, `head`, show how the rest is written.

    Each row gains a last cell, which holds the serial monitor's time stamp or nothing.
    """

    def __init__(self, source: Lines, layout: Layout, decimal: str | None) -> None:
        self._source = source
        self._layout = layout
        axes = [column.position for role in IMU if (column := the_column(layout.columns, role))]
        self._axes = itemgetter(*axes)
        self._last_axis = max(axes)
        self.reference = the_column(layout.columns, REFERENCE)
        lines = (line for _, line in self._lines("opening") if not COMMENT.match(line))
        rows = ((split(line, layout.separator), unwrap(line)[0]) for line in lines)
        stamped = [
            (cells, stamp)
            for cells, stamp in islice(rows, HEAD_LINES)
            if len(cells) > self._last_axis
            and all(any(map(str.isdigit, cell)) for cell in self._axes(cells))
            and not self._is_header(cells)
        ]
        head = [cells for cells, _ in stamped]
        if not head:
            raise LogError(
                "it has a header but no samples: no row has a number for all six axes. "
                "Check the logger, or name the columns with --columns."
            )
        self._width = Counter(map(_filled, head)).most_common(1)[0][0]
        self._most = len(layout.names)
        # One cell past the header is a checksum if it has letters. A number may be a shifted value.
        if any(_CHECKSUM.fullmatch(cells[-1]) for cells in head if len(cells) == self._most + 1):
            self._most = max(self._most, min(self._width, self._most + 1))
        if self._width > self._most:
            raise LogError(
                f"the header has {len(layout.names)} columns and the rows have {self._width}. "
                "Name them all with --columns, or, if commas are also the decimal mark, save the "
                "file with semicolons."
            )
        # A reference may be missing from any row, and must have no say in how samples are read.
        self._needed = self._width
        if self.reference and self.reference.position == self._width - 1:
            self._needed -= 1
        self.head = [[*cells, stamp] for cells, stamp in stamped if len(cells) >= self._needed]
        used = [
            c.position for c in layout.columns if c.position < self._needed and c.role != REFERENCE
        ]
        sample = (cells[i] for cells in self.head[:300] for i in used)
        self._marks = decimal or decimal_marks(sample, layout.separator)
        self.number = number_parser(self._marks)
        last = self._needed - 1
        places = {_decimals(cells[last]) for cells in self.head[:-1]} if last in used else set()
        self._last_decimals = places.pop() if len(places) == 1 and len(self.head) > 10 else 0

    def _lines(self, stage: str) -> Iterator[tuple[int, str]]:
        return islice(enumerate(self._source.lines(stage), 1), self._layout.first_line, None)

    def _is_header(self, cells: list[str]) -> bool:
        return all(
            cell.strip() == name
            for cell, name in zip(self._axes(cells), self._axes(self._layout.names), strict=True)
        )

    def _is_filler(self, line: str, cells: list[str]) -> bool:
        """Empty rows, comments and repeats of the header are no loss."""
        return (
            not _filled(cells)
            or bool(COMMENT.match(unwrap(line)[1]))
            or (len(cells) > self._last_axis and self._is_header(cells))
        )

    def _is_cut_off(self, cells: list[str]) -> bool:
        """For a last line with no line end, which whole files have too."""
        if len(cells) != self._needed:
            return False
        return self._needed < self._width or _decimals(cells[-1]) < self._last_decimals

    def _values(self, line: str, cells: list[str]) -> list[float]:
        """The axes and the reference. Raises `ValueError` if the row is damaged."""
        # With a cell too few or too many, every value may be in the wrong column.
        if len(cells) < self._needed or (len(cells) > self._most and _filled(cells) > self._most):
            raise ValueError(line)
        if line[0] in "#%/" or (line[-1] != "\n" and self._is_cut_off(cells)):
            raise ValueError(line)
        axes = self._axes(cells)
        try:
            values = list(map(float if self._marks == "." else self.number, axes))
        except ValueError:
            values = list(map(self.number, axes))
        if not math.hypot(*values) < _LARGEST:
            raise ValueError(line)
        try:
            values.append(
                self.number(cells[self.reference.position]) if self.reference else math.nan
            )
        except (ValueError, IndexError):
            values.append(math.nan)
        return values

    def rows(self, stage: str, timing: Timing, damaged: Tally) -> Iterator[Stamped]:
        separator, read_time = self._layout.separator, timing.read
        good = ticks = 0
        for number, line in self._lines(stage):
            cells = split(line, separator)
            try:
                values = self._values(line, cells)
                if timing.is_clock:
                    cells.append(unwrap(line)[0])
                stamp = read_time(cells) if read_time else ticks * timing.interval_s
                if not abs(stamp) < 1e20:
                    raise ValueError(line)
            except (ValueError, IndexError):
                starting = not good and len(cells) <= self._last_axis
                if not (starting or self._is_filler(line, cells)):
                    damaged.add(number)
                    # A spoilt sample took its time; a message or a title did not.
                    ticks += good > 0 and len(cells) > 2
                    if damaged.count > max(HEAD_LINES, good):
                        break
                continue
            good += 1
            ticks += 1
            yield number, stamp, values
        if not good or damaged.count > max(5, MAX_DAMAGED * (good + damaged.count)):
            raise LogError(
                f"{damaged.count} of {good + damaged.count} rows are not samples, the first at "
                f"line {damaged.first_line}. Each needs a number in every column of the header; "
                "mend or remove them."
            )
