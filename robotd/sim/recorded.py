"""Recordings of simulated runs, in the same format as a real robot's."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from robotd.recording.writer import RecordingWriter

if TYPE_CHECKING:
    from robotd.sim.simulation import Simulation

_BATCH = 200


def write_recording(simulation: "Simulation", path: Path) -> Path:
    """Save what the recorder holds now: the last `recorder.seconds` or more."""
    with record_simulation(simulation, path):
        return path


@contextlib.contextmanager
def record_simulation(simulation: "Simulation", path: Path) -> Iterator[Callable[[], None]]:
    """Save what the recorder holds and all that follows. Give what this yields as `each_tick`."""
    recorder = simulation.daemon.recorder
    opening = recorder.opening(0, simulated=True)
    with open(path, "wb") as file:
        writer = RecordingWriter(file, opening)

        def drain(beyond: int) -> None:
            start = opening.tick + writer.ticks
            numbers, rows = recorder.rows(start, recorder.count)
            if numbers.start != start:
                raise RuntimeError("ticks were lost: the simulation ran without `each_tick`")
            writer.add(rows, recorder.events_between(start, recorder.count + beyond))

        def follow() -> None:
            if recorder.count - opening.tick - writer.ticks >= _BATCH:
                drain(0)

        drain(0)
        try:
            yield follow
            drain(1)
        finally:
            writer.finish()
