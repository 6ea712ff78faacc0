"""One of robotd's own recordings, as an IMU log."""

import math
from collections.abc import Iterator
from pathlib import Path

from robotd.analysis.logs.model import LogError, LogOptions, Row
from robotd.analysis.logs.source import Source
from robotd.recording.reader import Reader, RecordingError
from robotd.recording.ring import FIELDS

_IMU = slice(FIELDS.index("ax"), FIELDS.index("gz") + 1)


class RecordedLog:
    """The samples as the estimator got them: in the robot's axes, with its calibration applied."""

    has_reference = False  # the recorded pitch is an estimate too

    def __init__(self, source: Source, options: LogOptions) -> None:
        if options != LogOptions():
            raise LogError("a recording states its own columns, units and axes. Leave those out.")
        self._path = Path(f"/dev/fd/{source.file.fileno()}")  # it may have been piped in
        self.notes: list[str] = []
        reader = Reader(self._path)
        next(_ticks(reader))
        self.interval_s: float = 1 / reader.opening.settings.loop.rate_hz

    def rows(self) -> Iterator[Row]:
        reader, lost = Reader(self._path), 0
        for tick in _ticks(reader):
            ax, ay, az, gx, gy, gz = sample = tick[_IMU]
            if math.isnan(sum(sample)):
                lost += 1
            else:
                yield Row(
                    tick[0], reader.opening.calibration.correct((ax, ay, az, gx, gy, gz)), None
                )
        self.notes[:] = [f"ticks with no IMU sample: {lost}"] if lost else []
        if reader.truncated:
            self.notes.append("the recording was cut short, and is read up to the cut")
        if lost == reader.ticks:
            raise LogError("it holds no IMU sample. `robotd explain` says why.")


def _ticks(reader: Reader) -> Iterator[tuple[float, ...]]:
    try:
        yield from reader.rows()
    except RecordingError as error:
        raise LogError(f"it {error.problem}") from None
