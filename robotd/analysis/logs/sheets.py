"""One text file as timed rows in its own units, and two such files merged by time."""

from collections.abc import Iterator, Sequence
from itertools import islice

from robotd.analysis.logs.cells import HEAD_LINES, Cells
from robotd.analysis.logs.columns import IMU
from robotd.analysis.logs.layout import NoTable, find_layout
from robotd.analysis.logs.model import LogOptions, Tally
from robotd.analysis.logs.prints.samples import Prints
from robotd.analysis.logs.slow import is_in_seconds
from robotd.analysis.logs.source import Lines
from robotd.analysis.logs.timing import Stamped, Timeline, Timing, find_timing, slow_seconds


class Sheet:
    """Holds both sensors, or just the one that `sensor` names: "a" or "g"."""

    def __init__(self, source: Lines, options: LogOptions, sensor: str = "") -> None:
        try:
            self.layout = find_layout(source.lines("opening"), options.columns, sensor)
            # The documented header, which stands for seconds, m/s² and rad/s.
            self.plain = all(c.name.lower() == c.role for c in self.layout.columns if c.role in IMU)
        except NoTable:
            source = Prints(source, options, sensor)
            if not source.layout:
                raise
            self.layout, self.plain = source.layout, False
        self.cells = Cells(source, self.layout, options.decimal)
        self.timing = self._find_timing(options)

    def _find_timing(self, options: LogOptions) -> Timing:
        layout, cells = self.layout, self.cells
        whole = sum(column.role in IMU for column in layout.columns) == len(IMU)
        # A `t` in --columns says where the time is, and nothing about its unit.
        flagged = options.rate_hz or options.time_unit or options.columns
        unsettled = whole and self.plain and not flagged
        if unsettled and (slow := slow_seconds(layout, cells.head, cells.number)):
            head = list(islice(cells.rows("checking units", slow, Tally("")), HEAD_LINES))
            if is_in_seconds(head, slow.interval_s, exact=options.exact):
                return slow
        return find_timing(layout, cells.head, cells.number, options)

    def rows(self, stage: str, tallies: list[Tally], *, restart: bool = True) -> Iterator[Stamped]:
        """Adds to `tallies` its counts of what it skipped or mended."""
        damaged = Tally("skipped rows that are damaged, cut off or not samples")
        timeline = Timeline(self.timing)
        tallies += [damaged, timeline.strays, timeline.wraps]
        return timeline.seconds(self.cells.rows(stage, self.timing, damaged), restart=restart)


def open_sheets(first: Lines, second: Lines | None, options: LogOptions) -> list[Sheet]:
    """Of two files, the first is the accelerometer's unless their headers say otherwise."""
    if second is None:
        return [Sheet(first, options)]
    try:
        return [Sheet(first, options, "a"), Sheet(second, options, "g")]
    except NoTable as error:
        try:
            return [Sheet(second, options, "a"), Sheet(first, options, "g")]
        except NoTable:
            raise error from None


def merged(sheets: Sequence[Sheet], stage: str, tallies: list[Tally]) -> Iterator[Stamped]:
    return sheets[0].rows(stage, tallies) if len(sheets) == 1 else _pairs(sheets, stage, tallies)


def _pairs(sheets: Sequence[Sheet], stage: str, tallies: list[Tally]) -> Iterator[Stamped]:
    """Each gyro row with the nearest accelerometer row. Interpolating would hide noise."""
    accels, gyros = (sheet.rows(stage, tallies, restart=False) for sheet in sheets)
    tallies.append(alone := Tally("skipped gyro rows with no accelerometer row near in time"))
    near, following = next(accels), next(accels, None)
    start_s = None if sheets[1].timing.is_clock else 0.0
    for line, t_s, values in gyros:
        while following and following[1] - t_s <= t_s - near[1]:
            near, following = following, next(accels, None)
        if abs(near[1] - t_s) > 2.5 * sheets[0].timing.interval_s:
            alone.add(line)
            continue
        start_s = t_s if start_s is None else start_s
        yield line, t_s - start_s, near[2][:3] + values
