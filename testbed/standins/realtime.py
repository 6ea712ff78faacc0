"""The robot on the wall clock, for a real `robotd run` process to find."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import msgspec

from robotd.settings.schema import Settings
from testbed.standins.flaws import Flaws
from testbed.standins.modules.standin_link import Link
from testbed.standins.outcome import Outcome

MODULES = Path(__file__).parent / "modules"
CHECKOUT = Path(__file__).parents[2]


def wait_until(condition, what: str, timeout_s: float = 60.0):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s:g} s for {what}")
        time.sleep(0.02)
    return result


class Bench:
    """A context manager. `options` go to World; `environment` connects any process to the robot."""

    def __init__(self, settings: Settings | None = None, parent: str | None = None, **options):
        self._settings = settings or Settings()
        self._parent = parent
        self._flaws = Flaws(**options)

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=self._parent)))
            self.socket = self.folder / "robot.sock"
            arguments = self.socket, *map(msgspec.json.encode, (self._settings, self._flaws))
            physics = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-m", "testbed.standins.physics_process", *arguments],
                    cwd=CHECKOUT,
                    env={**os.environ, "OMP_NUM_THREADS": "1"},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                )
            )
            if not physics.stdout.readline():
                raise RuntimeError("the physics process did not start; see its stderr")
            self._link = stack.enter_context(contextlib.closing(Link(self.socket)))
            self._stack = stack.pop_all()
        self.environment = {"PYTHONPATH": str(MODULES), "STANDIN_SOCKET": str(self.socket)}
        return self

    def __exit__(self, *_):
        self._stack.close()

    def start(self, *arguments, **popen_options) -> subprocess.Popen:
        """Start `robotd ARGUMENTS` on this robot. It is killed on leaving, if it still runs."""
        process = subprocess.Popen(
            [sys.executable, "-m", "robotd", *arguments],
            env={**os.environ, **self.environment},
            **popen_options,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def truth(self) -> SimpleNamespace:
        """pitch_deg, position_m, held, loose_s, powered, pins, and two times:

        off_at, the time.monotonic() at which the motors last lost power, and stall_s, the longest
        that the machine denied a CPU to the physics or the daemon while the robot stood. A daemon
        that blocks or computes for too long does not count towards it.
        """
        return SimpleNamespace(**self._link.ask("truth"))

    def outcome(self) -> Outcome:
        return Outcome(*self._link.ask("outcome"))

    def hold(self, pitch_deg: float | None = None) -> None:
        self._link.ask("hold", pitch_deg)

    def push(self, impulse_ns: float) -> None:
        self._link.ask("push", impulse_ns)
