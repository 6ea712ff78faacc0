"""The daemon's whole service, with its threads and socket, on the simulated clock."""

import contextlib
import os
from types import SimpleNamespace

from robotd import paths
from robotd.daemon.log import Log
from robotd.daemon.service import Service
from robotd.daemon.state.live_settings import LiveSettings
from robotd.daemon.state.store import CalibrationStore


@contextlib.contextmanager
def served(simulation, *, ends_cleanly=False):
    """Pass `service.between_ticks` to `simulation.run`. It ends as in a crash, unless told."""
    settings, signals = simulation.controller.settings, SimpleNamespace(stop=False, reload=False)
    paths.runtime_dir().mkdir(parents=True, exist_ok=True)
    with open(os.devnull, "w") as nowhere, contextlib.closing(Log(nowhere.fileno())) as log:
        service = Service(
            simulation.daemon,
            SimpleNamespace(push=simulation.board.push),
            LiveSettings(settings, None),
            CalibrationStore(settings, simulated=True),
            log,
            signals,
        )
        with contextlib.closing(service):
            yield service
            signals.stop = ends_cleanly
