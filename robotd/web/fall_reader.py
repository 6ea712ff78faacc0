"""The short-lived process that explains one recording, and picks the samples for its plot."""

import bisect
import math
import os
import sys
from pathlib import Path

import msgspec

from robotd.analysis.explain.diagnosis import explain
from robotd.control.signals import POWERED
from robotd.errors import RobotdError
from robotd.recording.opened import STATES, Recording, open_recording
from robotd.web.feed import COLUMNS

_BEFORE_S, _AFTER_S = 4.0, 0.5
_MOST_POINTS = 1000
_STALE_WHEN_OFF = ("setpoint", "speed", "p", "i", "d")


def read(path: Path) -> dict[str, object]:
    try:
        recording = open_recording(path)
        found = explain(recording)
    except RobotdError as error:
        return {"cause": "unreadable", "summary": os.fsencode(str(error)).decode(errors="replace")}
    return {
        "cause": found.title,
        "summary": found.summary,
        "evidence": found.evidence,
        "test": found.test,
        "advice": found.advice,
        "plot": {"cut": found.t is not None, "columns": _columns(recording, found.t)},
    }


def _columns(recording: Recording, cut_s: float | None) -> dict[str, list[float]]:
    """Time counts from when the motors were cut, or else from the end. NaN leaves a gap."""
    columns = recording.columns
    zero_s = recording.seconds if cut_s is None else cut_s
    first = bisect.bisect_left(columns["t"], zero_s - _BEFORE_S)
    last = bisect.bisect_right(columns["t"], zero_s + _AFTER_S)
    ticks = range(first, last, 1 + (last - first) // _MOST_POINTS)
    powered = [STATES.index(state) for state in POWERED]

    def shown(name: str, tick: int) -> float:
        blind = name == "pitch" and columns["sensor_fault"][tick] > 0
        if blind or (name in _STALE_WHEN_OFF and columns["state"][tick] not in powered):
            return math.nan
        return round(columns[name][tick] - (zero_s if name == "t" else 0), 3)

    return {name: [shown(name, tick) for tick in ticks] for name in COLUMNS}


if __name__ == "__main__":
    sys.stdout.buffer.write(msgspec.json.encode(read(Path(sys.argv[1]))))
