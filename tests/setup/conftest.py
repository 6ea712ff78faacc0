import io
import sys
import types

import pytest

from robotd.analysis import tuning
from robotd.cli import setup as command
from robotd.cli.main import main
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup.motors import motor_test
from robotd.setup.motors.channels import Channel
from robotd.setup.simulated import SimScene
from testbed.setup.person import END, Person
from testbed.setup.terminal import write_robot

REAL_TUNE = tuning.tune


class Table:
    """Runs the command in this process, and checks at every question that no motor is powered."""

    def __init__(self, folder, monkeypatch):
        self.config = folder / "robotd.yaml"
        self.config.touch()  # far quicker to edit than the commented reference
        self.board = None
        self.tuned = []
        self.usual = {}  # answers for every run
        self._folder = folder
        self._patch = monkeypatch
        monkeypatch.setattr(command, "SimScene", self._scene_class())
        monkeypatch.setattr(tuning, "tune", self._quick_tune)

    def use_real_tune(self):
        self._patch.setattr(tuning, "tune", REAL_TUNE)

    def run(self, actual=None, says=None, *, seed=0, arguments=None, also=(), tty=False):
        self.person, screen = Person(self.usual | (says or {})), io.StringIO()
        if arguments is None:
            robot = write_robot(self._folder / "actual.yaml", actual or Settings())
            arguments = ["--sim", "--sim-robot", robot, "--config", self.config, "--seed", seed]
        table = self

        class Keyboard(io.StringIO):
            def isatty(self):
                return tty

            def readline(self, _):
                assert table.board is None or not table.board.powered
                shown = screen.getvalue()[len(table.person.transcript) :]
                answer = table.person.answer(shown)
                return "" if answer is END else f"{answer}\n"

        with self._patch.context() as patch:
            patch.setattr(sys, "stdin", Keyboard())
            patch.setattr(sys, "stdout", screen)
            patch.setattr(sys, "stderr", screen)
            code = main(["setup", *map(str, [*arguments, *also])])
        self.screen = " ".join(screen.getvalue().split())
        assert self.board is None or not self.board.powered
        return code

    @property
    def saved(self):
        return read(self.config).settings

    def _quick_tune(self, settings, progress):
        self.tuned.append(settings)
        return types.SimpleNamespace(gains={"heading.kp": 0.011}, wobble_deg=0.2, warnings=())

    def _scene_class(self):
        table = self

        class WatchedScene(SimScene):
            def __init__(self, *arguments):
                super().__init__(*arguments)
                table.board, table.scene = self.board, self

            def trial(self, settings):
                return ""  # the tests stand the robot up themselves

        return WatchedScene


@pytest.fixture
def table(tmp_path, monkeypatch):
    return Table(tmp_path, monkeypatch)


@pytest.fixture
def no_twitching(monkeypatch):
    """For tests of other things: the motors' wiring is read off the simulated robot."""

    def look_inside(bench, pulser):
        motors = bench.board.actual.motors
        wired = {motors.left.in1: ("left", motors.left), motors.right.in1: ("right", motors.right)}
        told = bench.settings.motors
        return [
            Channel(side, -1 if motor.invert else 1, motor.deadband, None)
            for side, motor in (wired[told.left.in1], wired[told.right.in1])
        ]

    monkeypatch.setitem(motor_test._METHODS, "floor", look_inside)
