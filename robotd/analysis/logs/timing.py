"""When each sample was taken: which column says so, in what unit, and through which faults."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from itertools import chain, pairwise
from statistics import median_high

from robotd.analysis.logs.columns import Column
from robotd.analysis.logs.layout import Layout
from robotd.analysis.logs.model import LogError, LogOptions, Tally, Unit
from robotd.analysis.logs.units import MICROSECOND, MILLISECOND, NANOSECOND, SECOND

MIN_RATE_HZ, MAX_RATE_HZ = 0.5, 50_000.0
_SLOWEST_S = 60.0
_USUAL_HZ = (0.9, 2200.0)
_DAY_S = 86_400.0
# Some loggers print hours, minutes, seconds and ms as four plain counts: `9:5:7:40`.
_CLOCK = re.compile(r"(?i)(?:(\d+):)?(\d\d?):(\d\d?(?:[.,]\d+)?)(?::(\d{1,3})\b)?\s*([ap]m)?")
_EITHER = "Give the time column's unit with --time-unit, or ignore the column with --rate HZ."
_MONITOR = Column(-1, "the serial monitor's stamps", "t", None)

Cells = Sequence[str]
_Reader = Callable[[Cells], float]
# A line's number, its time stamp, and the values that go with it.
Stamped = tuple[int, float, list[float]]


@dataclass(frozen=True)
class Timing:
    read: _Reader | None  # `None`: samples are evenly spaced
    unit_s: float
    interval_s: float
    note: str = ""
    is_step: bool = False  # the column holds the time since the sample before
    is_clock: bool = False  # a date or a time of day, which is restarted at 0
    rivals: tuple[Unit, ...] = ()  # the units that the column could be in, if it names none
    name: str = ""


def _clock_s(cell: str) -> float:
    cell = cell.strip()
    try:
        if cell[4:5] == "-":
            moment = datetime.fromisoformat(cell)
            # Counted from a recent day, so that a float still holds every microsecond.
            start = datetime(2020, 1, 1, tzinfo=UTC)
            return (moment.replace(tzinfo=moment.tzinfo or UTC) - start).total_seconds()
    except ValueError:
        pass
    match = _CLOCK.search(cell[:60])
    if not match:
        raise ValueError(cell)
    hours = int(match[1] or 0)
    if match[5]:
        hours = hours % 12 + (12 if match[5].lower() == "pm" else 0)
    seconds = float(match[3].replace(",", ".")) + int(match[4] or 0) / 1000
    return hours * 3600 + int(match[2]) * 60 + seconds


def _reader(column: Column, parse: Callable[[str], float]) -> _Reader:
    position = column.position
    return lambda cells: parse(cells[position])


def _stamps(read: _Reader, head: Sequence[Cells]) -> list[float]:
    """The column's values, or none if most rows lack one."""
    stamps = []
    for cells in head:
        try:
            stamp = read(cells)
        except (ValueError, IndexError):
            continue
        if abs(stamp) < 1e20:
            stamps.append(stamp)
    return stamps if 2 * len(stamps) > len(head) else []


def _usual_step(stamps: Sequence[float]) -> float:
    return median_high([after - before for before, after in pairwise(stamps)] or [0.0])


def _checked(timing: Timing, name: str, slowest_hz: float = MIN_RATE_HZ) -> Timing:
    if timing.interval_s == 0:
        raise LogError(
            f"{name!r} is the same in most neighbouring rows, so it cannot time them. "
            "Give the sample rate with --rate HZ."
        )
    if timing.interval_s < 0:
        raise LogError(f"{name!r} runs backward. Sort the rows by time, oldest first.")
    if not slowest_hz <= 1 / timing.interval_s <= MAX_RATE_HZ:
        raise LogError(
            f"{name!r} gives {1 / timing.interval_s:.3g} samples a second, outside "
            f"{slowest_hz:.2g} to {MAX_RATE_HZ:g}. {_EITHER}"
        )
    return timing


def _from_numbers(column: Column, read: _Reader, stamps: list[float], given: Unit | None) -> Timing:
    is_step = column.role == "dt"
    if len(stamps) == 1 and not is_step:
        return Timing(read, (given or column.unit or SECOND).si, 1.0)
    step = median_high(stamps) if is_step else _usual_step(stamps)
    units = (SECOND, MILLISECOND, MICROSECOND, NANOSECOND)
    rivals = tuple(unit for unit in units if 1 / MAX_RATE_HZ <= step * unit.si <= _SLOWEST_S)
    if (unit := given or column.unit) or not rivals:
        rivals = ()
    scale = (unit or (rivals or units)[-1]).si
    timing = Timing(read, scale, step * scale, "", is_step, rivals=rivals, name=column.name)
    return _checked(
        timing, column.name, MIN_RATE_HZ if column.unit and not given else 1 / _SLOWEST_S
    )


def in_unit(timing: Timing, unit: Unit) -> Timing:
    if not timing.rivals:
        return timing
    interval_s = timing.interval_s / timing.unit_s * unit.si
    note = (
        f"took {timing.name!r} as {unit.name}, which gives {1 / interval_s:.4g} samples a second "
        "(--time-unit overrides)"
    )
    obvious = unit == SECOND and interval_s < 0.5
    return replace(timing, unit_s=unit.si, interval_s=interval_s, note="" if obvious else note)


def time_unit(timing: Timing, fits: Callable[[Unit], bool], *, plain: bool) -> Unit:
    """The one rival that gives a usual rate and, if the motion `fits` any of them, is among those.

    Without motion to go by, the `plain` header's `t` is in seconds where that is a usual rate.
    """
    step, rivals = timing.interval_s / timing.unit_s, timing.rivals
    fitting = [unit for unit in rivals if fits(unit)] if len(rivals) > 1 else list(rivals)
    usual = [u for u in fitting or rivals if _USUAL_HZ[0] <= 1 / (step * u.si) <= _USUAL_HZ[1]]
    counts = 0.95 <= step <= 1.05 and not timing.is_step
    if len(rivals) == 1:
        return rivals[0]
    if not counts and (len(usual) == 1 or (plain and SECOND in usual)):
        return usual[0]
    choices = " or ".join(unit.name for unit in rivals) + (", or a count of samples" * counts)
    raise LogError(
        f"{timing.name!r} rises by {step:g} a sample, which could be {choices}, and the motion in "
        f"the log does not settle it. {_EITHER}"
    )


def _from_columns(
    columns: list[Column], head: Sequence[Cells], number: Callable[[str], float], given: Unit | None
) -> Timing | None:
    found = []
    for column in columns:
        for parse in (number, _clock_s):
            if stamps := _stamps(read := _reader(column, parse), head):
                found.append((column, read, stamps, parse is _clock_s))
                break
    if not found:
        return None
    # Whole seconds in one column, and the fraction in another.
    for whole, read_whole, seconds, _ in found:
        for part, read_part, fractions, _ in found:
            scale = part.unit.si if part.unit and part.role == "t" and part != whole else 1.0
            if scale < 1 and max(fractions) * scale < 1 and all(s % 1 == 0 for s in seconds):
                read = partial(_summed, read_whole, read_part, scale)
                note = f"took the time as {whole.name!r} plus {part.name!r}"
                timing = Timing(read, 1.0, _usual_step(_stamps(read, head)), note, is_clock=True)
                if timing.interval_s < 1:
                    return _checked(timing, whole.name)
    # A time rises, which a temperature called `T` does not. The logger's own counter beats the
    # clock of the PC that listened to it, and one with a unit beats one without.
    column, read, stamps, is_clock = min(
        found, key=lambda f: (not _rises(f[0], f[2]), f[0].role == "dt", f[3], not f[0].unit)
    )
    if is_clock:
        step, span = _usual_step(stamps), stamps[-1] - stamps[0]
        if 0 < step < 0.1 < span and max(stamp % 1 for stamp in stamps) < 0.1:
            raise LogError(f"{column.name!r} skips most of each second. Give --rate HZ instead.")
        note = f"took the time from {column.name} (--rate overrides)" * (column == _MONITOR)
        timing = Timing(read, 1.0, step, note, is_clock=True)
        return _checked(timing, column.name, 1 / _SLOWEST_S)
    if not _rises(column, stamps) and _usual_step(stamps) > 0:
        raise LogError(
            f"{column.name!r} goes up and down, so it is not a time. Give the sample rate with "
            "--rate HZ, or name the columns with --columns."
        )
    return _from_numbers(column, read, stamps, given)


def _rises(column: Column, stamps: Sequence[float]) -> bool:
    falls = sum(after < before for before, after in pairwise(stamps))
    return column.role == "dt" or (_usual_step(stamps) > 0 and falls <= 1 + len(stamps) / 10)


def _summed(whole: _Reader, part: _Reader, scale: float, cells: Cells) -> float:
    return whole(cells) + part(cells) * scale


def find_timing(
    layout: Layout, head: Sequence[Cells], number: Callable[[str], float], options: LogOptions
) -> Timing:
    if options.rate_hz:
        return Timing(None, 1.0, 1 / options.rate_hz)
    columns = [column for column in layout.columns if column.role in ("t", "dt")]
    monitor = [] if layout.rate_hz or not head[len(head) // 2][-1] else [_MONITOR]
    if timing := _from_columns(columns + monitor, head, number, options.time_unit):
        return timing
    if layout.rate_hz:
        note = f"took {layout.rate_hz:g} samples a second from a title line (--rate overrides)"
        return _checked(Timing(None, 1.0, 1 / layout.rate_hz, note), "the title line")
    raise LogError(
        "no column is recognised as the time. Give the sample rate with --rate HZ, or name the "
        "columns with --columns."
    )


def slow_seconds(
    layout: Layout, head: Sequence[Cells], number: Callable[[str], float]
) -> Timing | None:
    """A bare `t` read as seconds, where that is so slow that it may well be something else."""
    columns = [column for column in layout.columns if column.role in ("t", "dt")]
    if len(columns) != 1 or columns[0].name.lower() != "t" or columns[0].unit:
        return None
    read = _reader(columns[0], number)
    if not 0.95 <= (step := _usual_step(_stamps(read, head))) <= _SLOWEST_S:
        return None
    note = f"took 't' as s, which gives a sample every {step:.4g} s (--time-unit overrides)"
    return Timing(read, 1.0, step, note)


class Timeline:
    """Turns time stamps into seconds that never go back."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self.strays = Tally("skipped rows whose time is out of order")
        self.wraps = Tally("carried on where the time counter rolled over")
        self._periods = (_DAY_S, 3600.0) if timing.is_clock else self._counter_periods()

    def _counter_periods(self) -> tuple[float, ...]:
        unit_s = self._timing.unit_s
        if unit_s == 1.0:  # a counter that the logger divided into seconds
            return (2**32 * 1e-6, 2**32 * 1e-3, 2**16 * 1e-3, _DAY_S)
        return (2.0**16, 2.0**31, 2.0**32, 1 / unit_s)

    def _period(self, line: int, before: float, stamp: float) -> float:
        timing = self._timing
        for period in self._periods:
            if 0 <= (stamp + period - before) * timing.unit_s <= 20 * timing.interval_s:
                self.wraps.add(line)
                return period
        raise LogError(
            f"time goes back {(before - stamp) * timing.unit_s:.6g} s at line {line}, as when a "
            "logger restarts. Split the file there, or ignore the time column with --rate HZ."
        )

    def _without_strays(self, rows: Iterable[Stamped]) -> Iterator[Stamped]:
        """Drop a row whose neighbours agree with each other and not with it."""
        rows = iter(rows)
        row = next(rows, None)
        before = row[1] if row else 0.0
        for after in chain(rows, [None]):
            if row is None:
                return
            if after is None:
                stray = row[1] < before
            else:
                stray = before <= after[1] and not before <= row[1] <= after[1]
            if stray:
                self.strays.add(row[0])
            else:
                before = row[1]
                yield row
            row = after

    def seconds(self, rows: Iterable[Stamped], *, restart: bool = True) -> Iterator[Stamped]:
        """With `restart`, a clock's first stamp becomes 0."""
        timing = self._timing
        before = offset = None
        if timing.is_step:
            for line, step, values in rows:
                if step < 0:
                    self.strays.add(line)
                    continue
                before = 0.0 if before is None else before + step
                yield line, before * timing.unit_s, values
            return
        for line, stamp, values in self._without_strays(rows):
            if before is None or offset is None:
                offset = -stamp if timing.is_clock and restart else 0.0
            elif stamp < before:
                offset += self._period(line, before, stamp)
            before = stamp
            yield line, (stamp + offset) * timing.unit_s, values
