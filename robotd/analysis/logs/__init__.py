"""Reads IMU logs as people save them, in flat memory and without numpy."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from robotd.analysis.logs.model import (
    ImuLog,
    LogError,
    LogOptions,
    Progress,
    Row,
    gap_s,
    no_progress,
)
from robotd.analysis.logs.source import Source, open_source
from robotd.analysis.logs.table import TableLog

__all__ = ["ImuLog", "LogError", "LogOptions", "Progress", "Row", "gap_s", "open_log"]

_SAVE_AS_CSV = "Save the sheet as CSV, or unpack the archive."
_FOREIGN = {
    b"PK\x03\x04": f"it is a workbook or a zip archive. {_SAVE_AS_CSV}",
    b"\xd0\xcf\x11\xe0": "it is an Excel workbook. Save the sheet as CSV.",
    b"\x1f\x8b": "it is compressed. Unpack it, or pipe it in from `zcat` with `-` as the log.",
}


def _open_by_type(source: Source, second: Source | None, options: LogOptions) -> ImuLog:
    """The one place that tells kinds of log apart: by their first bytes, never by their name."""
    for magic, reason in _FOREIGN.items():
        if any(each and each.start.startswith(magic) for each in (source, second)):
            raise LogError(reason)
    if source.start.startswith(b"\x89MCAP") and not second:
        from robotd.analysis.logs.recorded import RecordedLog

        return RecordedLog(source, options)
    return TableLog(source, options, second)


@contextmanager
def open_log(
    path: Path,
    options: LogOptions | None = None,
    progress: Progress = no_progress,
    second: Path | None = None,
) -> Iterator[ImuLog]:
    """Open a log, or standard input for `-`. Any `LogError` in the block gains the file's name.

    With a `second` file, one holds the accelerometer and the other the gyro.
    """
    if second and "gyr" in path.name.lower() and "gyr" not in second.name.lower():
        path, second = second, path
    try:
        with (
            open_source(path, progress) as source,
            open_source(second, progress) if second else nullcontext() as other,
        ):
            yield _open_by_type(source, other, options or LogOptions())
    except LogError as error:
        raise LogError(f"{path}{f' with {second}' if second else ''}: {error}") from None
