"""A log that is a table in a text file."""

import math
from collections.abc import Iterator
from itertools import islice

from robotd.analysis.logs.accel_scale import accel_unit
from robotd.analysis.logs.cells import HEAD_LINES, Cells
from robotd.analysis.logs.columns import ACCEL, GYRO, IMU, stated_unit
from robotd.analysis.logs.gyro_scale import Evidence, gyro_unit
from robotd.analysis.logs.layout import Layout, find_layout
from robotd.analysis.logs.model import LogOptions, Row, Tally, Unit, gap_s
from robotd.analysis.logs.slow import is_in_seconds
from robotd.analysis.logs.source import Source
from robotd.analysis.logs.timing import Stamped, Timeline, Timing, find_timing, slow_seconds
from robotd.analysis.logs.units import COUNTS, RADIAN
from robotd.estimation.base import GRAVITY
from robotd.hardware.imu.mounting import mounting

# Past any MEMS sensor's range, so only a damaged row can hold more.
_MOST_ACCEL = 500 * GRAVITY
_MOST_RATE = math.radians(40_000)


class TableLog:
    def __init__(self, source: Source, options: LogOptions) -> None:
        layout = find_layout(source.lines("opening"), options.columns)
        self._options = options
        self._cells = Cells(source, layout, options.decimal)
        self._plain = all(c.name.lower() == c.role for c in layout.columns if c.role in IMU)
        self._timing = self._settle_timing(layout)
        self.has_reference = self._cells.reference is not None
        self.interval_s = self._timing.interval_s
        self.notes = [self._timing.note]
        self._accel, self._gyro = self._settle_units(layout)
        self.notes = [note for note in self.notes if note]
        self._assumed = len(self.notes)

    def _survey(self) -> Iterator[Stamped]:
        rows = self._cells.rows("checking units", self._timing, Tally(""))
        return Timeline(self._timing).seconds(rows)

    def _settle_timing(self, layout: Layout) -> Timing:
        cells, options = self._cells, self._options
        unsettled = self._plain and not (options.rate_hz or options.time_unit)
        if unsettled and (slow := slow_seconds(layout, cells.head, cells.number)):
            head = list(islice(cells.rows("checking units", slow, Tally("")), HEAD_LINES))
            if is_in_seconds(head, slow.interval_s):
                return slow
        return find_timing(layout, cells.head, cells.number, options)

    def _settle_units(self, layout: Layout) -> tuple[Unit, Unit]:
        options, columns = self._options, layout.columns
        head = [values for _, _, values in islice(self._survey(), HEAD_LINES)]
        stated = None if options.accel_unit else stated_unit(columns, ACCEL, "--accel-unit")
        accel, note = accel_unit(
            [v[:3] for v in head], self.interval_s, options.accel_unit, stated, plain=self._plain
        )
        self.notes.append(note)
        if options.gyro_unit:
            return accel, options.gyro_unit
        stated = stated_unit(columns, GYRO, "--gyro-unit")
        gyro, note = gyro_unit(
            Evidence(self._survey(), self.interval_s),
            [values[3:6] for values in head],
            accel,
            stated,
            plain=self._plain,
        )
        self.notes.append(note)
        overruled = {c.unit for c in columns if c.role in ACCEL} - {None, COUNTS, accel}
        if overruled and gyro == stated:
            self.notes.append(
                f"kept the header's {gyro.name} for the gyro, though its unit for the "
                "accelerometer was wrong (--gyro-unit overrides)"
            )
        return accel, gyro

    def rows(self) -> Iterator[Row]:
        (x, x_sign), (y, y_sign), (z, z_sign) = mounting(self._options.forward, self._options.up)
        accel, gyro = self._accel.si, self._gyro.si
        reference = self._cells.reference
        to_degrees = math.degrees(1) if reference and reference.unit == RADIAN else 1.0
        damaged = Tally("skipped rows that are damaged, cut off or not samples")
        repeats = Tally("rows with the same time as the one before")
        gaps = Tally(f"pauses of over {(longest_s := gap_s(self)):.3g} s")
        zeros = Tally("rows of zeros, as from a sleeping chip")
        timeline = Timeline(self._timing)
        before_s = math.nan
        for line, t_s, v in timeline.seconds(self._cells.rows("reading", self._timing, damaged)):
            force, rate = math.hypot(v[0], v[1], v[2]), math.hypot(v[3], v[4], v[5])
            if force * accel > _MOST_ACCEL or rate * gyro > _MOST_RATE:
                damaged.add(line)
                continue
            if not force and not rate:
                zeros.add(line)
            if t_s == before_s:
                repeats.add(line)
            elif t_s - before_s > longest_s:
                gaps.add(line)
            before_s = t_s
            imu = (
                v[x] * x_sign * accel,
                v[y] * y_sign * accel,
                v[z] * z_sign * accel,
                v[x + 3] * x_sign * gyro,
                v[y + 3] * y_sign * gyro,
                v[z + 3] * z_sign * gyro,
            )
            yield Row(t_s, imu, v[6] * to_degrees if abs(v[6]) < 1e6 else None)
        tallies = (damaged, timeline.strays, timeline.wraps, repeats, gaps, zeros)
        self.notes[self._assumed :] = [str(tally) for tally in tallies if tally.count]
