"""Recorded runs that several tests share."""

import functools
import tempfile
from pathlib import Path

from robotd.recording.opened import open_recording
from robotd.sim.recorded import write_recording
from testbed.robots import standing


def recorded(simulation):
    with tempfile.TemporaryDirectory() as folder:
        return open_recording(write_recording(simulation, Path(folder) / "run.mcap"))


@functools.cache
def pushed_over():
    """The bytes of a short recording that ends in a fall."""
    simulation = standing(for_s=1.0)
    simulation.board.push(2.5)
    simulation.run(0.7)
    with tempfile.TemporaryDirectory() as folder:
        return write_recording(simulation, Path(folder) / "fall.mcap").read_bytes()


def saved(path, data=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(pushed_over() if data is None else data)
    return path
