"""Excited runs of the simulated robot, for `tune --from`."""

from types import SimpleNamespace

from robotd.recording.opened import open_recording
from robotd.sim.recorded import record_simulation
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits


def record_daemon(path, daemon, seconds, amplitude):
    """As `robotd record --excite` would."""
    with record_simulation(SimpleNamespace(daemon=daemon), path) as follow:

        def each_tick():
            daemon.pilot.excite(amplitude, daemon.pacer.now)
            follow()

        daemon.running = True
        daemon.run_for(seconds, each_tick)
    return open_recording(path)


def record_excited(path, stated, actual, seconds=30.0, amplitude=0.05, seed=0):
    simulation = Simulation(stated, draw_traits(seed), actual=actual)
    simulation.stand()
    simulation.run(4.0)
    return record_daemon(path, simulation.daemon, seconds, amplitude)
