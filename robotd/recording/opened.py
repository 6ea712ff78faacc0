"""Recordings, opened for analysis. Nothing here needs numpy."""

import time
from array import array
from dataclasses import dataclass
from pathlib import Path

from robotd import paths
from robotd.control.calibration import Calibration
from robotd.errors import RobotdError
from robotd.recording.folder import kind_of, list_recordings
from robotd.recording.format import STATES, Event, Opening
from robotd.recording.reader import Reader
from robotd.recording.ring import FIELDS
from robotd.settings.schema import Settings

__all__ = [
    "FIELDS",
    "STATES",
    "Event",
    "Recording",
    "kind_of",
    "last_fall",
    "list_recordings",
    "newest",
    "open_recording",
]


@dataclass(frozen=True)
class Recording:
    """At least one tick, and no gaps. An event's `tick` is an index into the columns."""

    path: Path
    opening: Opening  # robotd's version, the time, and the settings at the first tick
    columns: dict[str, "array[float]"]  # by FIELDS. NaN: not measured. `state` indexes STATES
    events: list[Event]
    truncated: bool  # the file was cut short, and this is what came before the cut

    def __len__(self) -> int:
        return len(self.columns["t"])

    @property
    def seconds(self) -> float:
        return self.columns["t"][-1]

    @property
    def title(self) -> str:
        """Its name and time, in printable characters."""
        name = "".join(char if char.isprintable() else "?" for char in self.path.name)
        when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(self.opening.unix_s))
        return f"{name}, {when}{', simulated' if self.opening.simulated else ''}"

    @property
    def calibration(self) -> Calibration:
        return self.opening.calibration

    @property
    def settings(self) -> Settings:
        """Those in force at the end."""
        return self.settings_at(len(self))

    def settings_at(self, tick: int) -> Settings:
        settings: Settings = self.opening.settings
        for event in self.events:
            if event.kind == "configure" and event.tick <= tick:
                settings = event.settings
        return settings


def open_recording(path: Path | str) -> Recording:
    """Read a whole recording, or raise a RobotdError that says what is wrong with it."""
    reader = Reader(Path(path))
    values = array("d")
    for row in reader.rows():
        values.extend(row)
    columns = {name: values[index :: len(FIELDS)] for index, name in enumerate(FIELDS)}
    return Recording(reader.path, reader.opening, columns, reader.events, reader.truncated)


def newest() -> Path:
    return _recordings()[0]


def last_fall() -> Path:
    """Or, if the robot never fell, the newest recording of any kind."""
    recordings = _recordings()
    return next((path for path in recordings if kind_of(path) == "fall"), recordings[0])


def _recordings() -> list[Path]:
    if recordings := list_recordings():
        return recordings
    raise RobotdError(
        f"there is no recording in {paths.recordings_dir()}. One is saved at each fall, and by "
        "`robotd record`."
    )
