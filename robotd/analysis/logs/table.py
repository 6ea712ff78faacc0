"""A log in text: one file, or one for each sensor."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from robotd.analysis.logs.accel_scale import accel_unit
from robotd.analysis.logs.cells import HEAD_LINES
from robotd.analysis.logs.columns import ACCEL, GYRO, IMU, stated_unit
from robotd.analysis.logs.gyro_scale import Evidence, gyro_unit, possible_units
from robotd.analysis.logs.model import LogError, LogOptions, Row, Tally, Unit, gap_s
from robotd.analysis.logs.sheets import Sheet, merged, open_sheets
from robotd.analysis.logs.source import Source
from robotd.analysis.logs.timing import Stamped, in_unit, time_unit
from robotd.analysis.logs.units import COUNTS, RADIAN
from robotd.estimation.base import GRAVITY
from robotd.hardware.imu.mounting import mounting

# Past any MEMS sensor's range, so only a damaged row can hold more.
_MOST_ACCEL = 500 * GRAVITY
_MOST_RATE = math.radians(40_000)
_NO_TURNING = Unit("", 0.0)


class TableLog:
    def __init__(self, source: Source, options: LogOptions, second: Source | None = None) -> None:
        self._options = options
        self._sheets = sheets = open_sheets(source, second, options)
        self._columns = [column for sheet in sheets for column in sheet.layout.columns]
        self._plain = all(sheet.plain for sheet in sheets)
        for sheet in sheets:
            if sheet.timing.rivals:
                self._settle_time(sheet)
        self._reference = sheets[-1].cells.reference
        self.has_reference = self._reference is not None
        self.interval_s = sheets[-1].timing.interval_s
        self.notes = [sheet.timing.note for sheet in sheets]
        if loose := [c.name for c in self._columns if c.loose and c.role in IMU]:
            self.notes.append(f"took the axes from {', '.join(loose)} (--columns overrides)")
        self._accel, self._gyro = self._settle_units()
        self.notes = [note for note in dict.fromkeys(self.notes) if note]
        self._assumed = len(self.notes)

    def _survey(self) -> Iterator[Stamped]:
        return merged(self._sheets, "checking units", [])

    def _settle_time(self, sheet: Sheet) -> None:
        """Two files from one logger count time in the same unit."""

        def use(unit: Unit) -> None:
            for each in self._sheets:
                each.timing = in_unit(each.timing, unit)

        def fits(unit: Unit) -> bool:
            use(unit)
            interval_s = self._sheets[-1].timing.interval_s
            try:
                rows = list(islice(self._survey(), round(min(max(500, 60 / interval_s), 20_000))))
            except LogError:
                return False  # if the unit is not to blame, reading will raise it again
            known = self._options.gyro_unit or stated_unit(self._columns, GYRO, "--gyro-unit")
            gyros = [values[3:6] for _, _, values in rows]
            units = (known,) if known and known != COUNTS else possible_units(gyros)
            return Evidence(rows, interval_s).favourite((*units, _NO_TURNING)) is not None

        use(time_unit(sheet.timing, fits, plain=self._plain and sheet.timing.name.lower() == "t"))
        for each in self._sheets:
            each.timing = replace(each.timing, rivals=())

    def _settle_units(self) -> tuple[Unit, Unit]:
        options, columns = self._options, self._columns
        head = [values for _, _, values in islice(self._survey(), HEAD_LINES)]
        if not head:
            raise LogError("the two files have no times in common. Record both on one clock.")
        stated = None if options.accel_unit else stated_unit(columns, ACCEL, "--accel-unit")
        accels, given = [values[:3] for values in head], options.accel_unit
        try:
            accel, note = accel_unit(accels, self.interval_s, given, stated, plain=self._plain)
        except LogError as error:
            if len(self._sheets) == 1 or stated:
                raise
            raise LogError(f"name the accelerometer's file first. If you did: {error}") from None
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
            exact=options.exact,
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
        reference = self._reference
        to_degrees = math.degrees(1) if reference and reference.unit == RADIAN else 1.0
        damaged = Tally("skipped rows with impossible values")
        repeats = Tally("rows with the same time as the one before")
        gaps = Tally(f"pauses of over {(longest_s := gap_s(self)):.3g} s")
        zeros = Tally("rows of zeros, as from a sleeping chip")
        tallies = [damaged, repeats, gaps, zeros]
        before_s = math.nan
        for line, t_s, v in merged(self._sheets, "reading", tallies):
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
        self.notes[self._assumed :] = [str(tally) for tally in tallies if tally.count]
