"""Turns labelled prints, with one or more lines a sample, into the rows of a table."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from robotd.analysis.logs.columns import IMU, missing_axes, recognise_all
from robotd.analysis.logs.layout import CLOCK, COMMENT, MAX_COLUMNS, Layout, unwrap
from robotd.analysis.logs.model import LogOptions
from robotd.analysis.logs.prints.labels import Names, name_numbers
from robotd.analysis.logs.source import Lines

_HEAD_LINES = 1000
# Digits that belong to a word are no number: `MPU-6050`, `m/s^2`, `acc[0]`, `0x68`.
_NUMBER = (
    r"(?<![\w.^])(?<![\w^]-)(?!(?<=\[)[012]\]|0x)"
    rf"({CLOCK}|[-+−]?(?:\d+(?:MARK\d*)?|\.\d+)(?:[eE][-+]?\d+)?|(?i:-?nan|-?inf|ovf)\b)"
)
_LIST = re.compile(r"\d,-?\d+,-?\d|\d\.\d+,\d")


class _Turns:
    """Tells apart two sensors that take turns to print lines of the same shape."""

    def __init__(self) -> None:
        self._last = [[math.nan] * 3] * 2
        self._turn = 1

    def whose(self, numbers: list[str]) -> str:
        """After a lost line, a sensor follows itself, and its values show that."""
        try:
            values = [float(number) for number in numbers]
        except ValueError:
            values = [math.nan] * 3
        same, other = (math.dist(values, self._last[i]) for i in (self._turn, 1 - self._turn))
        if not 4 * same < other:
            self._turn = 1 - self._turn
        self._last[self._turn] = values
        return str(self._turn)


class Prints:
    """A sample is one round of the lines that keep coming back. All other lines are messages."""

    def __init__(self, source: Lines, options: LogOptions, sensor: str) -> None:
        self._source, self._sensor, self._by_place = source, sensor, bool(options.columns)
        head = list(islice(source.lines("opening"), _HEAD_LINES))
        commas = options.decimal != "." and not any(map(_LIST.search, head))
        self._number = re.compile(_NUMBER.replace("MARK", r"(?:\.|,(?=\d))" if commas else r"\."))
        self._in_turn = False
        self.layout = self._find_layout(head, options)
        if not self.layout and self._by_place:
            self._in_turn = True
            self.layout = self._find_layout(head, options)

    def _find_layout(self, head: list[str], options: LogOptions) -> Layout | None:
        lines = [(names, text) for _, names, _, text in self._named(head)]
        counts = Counter(names for names, _ in lines if any(names))
        most = max((n for names, n in counts.items() if self._has_axis(names)), default=0)
        usual = [names for names, n in counts.items() if 2 * n > most]
        seen = [names for names, _ in lines if names in usual]
        rounds = (seen[i : i + len(usual)] for i in range(len(seen)))
        usual = next((each for each in rounds if len(set(each)) == len(usual)), usual)
        # A capture may begin within a sample. An empty or ruled line shows where one starts.
        starts: Counter[Names] = Counter()
        ruled = False
        for names, text in lines:
            starts[names] += ruled
            ruled = (ruled and names not in usual) or not any(map(str.isalnum, text))
        first = next((i for i, names in enumerate(usual) if 2 * starts[names] > most), 0)
        self._usual = usual[first:] + usual[:first]
        self._names = list(dict.fromkeys(name for names in self._usual for name in names if name))
        header = list(options.columns or self._names)
        columns = recognise_all(header, self._sensor)
        spare = len(self._names) - len(header)
        if spare < 0 or len(self._names) > MAX_COLUMNS or missing_axes(columns, self._sensor):
            return None
        return Layout("\t", columns, header + [""] * spare, 0, None)

    def _has_axis(self, names: Names) -> bool:
        return any(self._by_place or name[:2] in IMU for name in names)

    def _named(self, lines: Iterable[str]) -> Iterator[tuple[str, Names, list[str], str]]:
        """For each line: the monitor's stamp, the names, the numbers, and the text."""
        waiting: Names = ()
        stamp, turns = "", _Turns()
        for line in lines:
            own, text = unwrap(line)
            stamp = own or stamp  # a stamp may head several lines
            parts = self._number.split("" if COMMENT.match(text) else text, MAX_COLUMNS)
            texts, numbers = tuple(part.strip()[-200:] for part in parts[::2]), parts[1::2]
            if self._by_place:
                label = next((t for t in texts[:-1] if any(map(str.isalpha, t))), "")
                if self._in_turn and len(numbers) == 3:
                    label += turns.whose(numbers)
                names = tuple(f"{label} {i}" for i in range(len(numbers)))
            else:
                names, waiting = name_numbers(texts, waiting)
                if ":" in "".join(numbers):
                    pairs = zip(names, numbers, strict=True)
                    names = tuple("clock" if ":" in number else name for name, number in pairs)
                if not all(names):
                    numbers = [number for name, number in zip(names, numbers, strict=True) if name]
                    names = tuple(filter(None, names))
            yield stamp, names, numbers, text

    def lines(self, stage: str) -> Iterator[str]:
        """A row stands on the line where its sample began, so that line numbers stay true."""
        sample: dict[str, str] = {}
        began, held, ended = "", 0, True
        for stamp, names, numbers, text in self._named(self._source.lines(stage)):
            known = names in self._usual
            if not known:  # a torn line spoils its sample
                names = tuple(n for n in names if n in self._names and self._has_axis((n,)))
                numbers = ["?"] * len(names)
            again = any(name in sample and self._has_axis((name,)) for name in names)
            if again or names == self._usual[0] or (names and not sample):
                yield from self._row(sample, began, held)
                sample, began, held = {}, stamp, 0
            for name, number in zip(names, numbers, strict=True):
                sample.setdefault(name, number)
            held += 1
            ended = text.endswith("\n") or not (names and text[-1].isdigit())
        yield from self._row(sample, began, held, "\n" * ended)

    def _row(self, sample: dict[str, str], stamp: str, held: int, end: str = "\n") -> Iterator[str]:
        if sample:
            cells = "\t".join(sample.get(name, "?") for name in self._names)
            yield f"{stamp} -> {cells}{end}" if stamp else cells + end
        for _ in range(held - bool(sample)):
            yield "\n"
