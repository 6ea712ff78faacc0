import json
import math
import os
import signal
import sys

import pytest

from robotd import files
from robotd.cli.main import main
from robotd.control.calibration import Calibration
from robotd.daemon.measure import Meter
from robotd.daemon.state.memory import Memory
from robotd.daemon.state.store import CalibrationStore
from robotd.errors import RobotdError
from robotd.settings.schema import Settings
from robotd.sim.hand import Hand
from robotd.sim.traits import draw_traits
from testbed.robots import change, robot, settings_with, standing

OLD = Calibration(gyro_bias=(0.01, 0.02, 0.03), balance_point_deg=1.5)
VERSION_1 = """{"version": 1, "forward": "+x", "up": "+z", "calibration": {
  "gyro_bias": [0.01, 0.02, 0.03], "accel_offset": null, "accel_scale": [1.0, 1.0, 1.0],
  "balance_point_deg": 1.5, "target_angle": 0.0}}"""


@pytest.fixture
def store():
    store = CalibrationStore(Settings(), simulated=True)
    store.save(OLD)
    return store


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_whole_however_an_editor_saved_it(store, encoding):
    store.path.write_text(VERSION_1, encoding=encoding, newline="\r\n")
    assert store.load(pytest.fail) == OLD


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        VERSION_1[:70].encode(),
        bytes(200),
        b"\xff\xfe\xfd",
        b'{"x":' + b"[" * 10_000,
        b" " * 100_000,
        VERSION_1.replace("0.02", "99").encode(),
        VERSION_1.replace('"version": 1', '"version": 2').encode(),
        VERSION_1.replace("+x", "-y").encode(),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_used_is_reported_and_set_aside(store, damage):
    warnings = []
    for _ in range(2):
        store.path.write_bytes(damage)
        assert store.load(warnings.append) == Calibration()
    assert "robotd calibrate" in warnings[0]
    assert [path.read_bytes() for path in store.path.parent.iterdir()] == [damage, damage]
    assert not store.path.exists()


def test_calibrate_finds_bias_offsets_and_balance_point(store, capsys):
    assert main(["calibrate", "--sim", "--gyro", "--accel", "--balance-point"]) == 0
    found, truth = store.load(pytest.fail), draw_traits(0)
    assert list(map(math.degrees, found.gyro_bias)) == pytest.approx(truth.gyro_bias_dps, abs=0.03)
    assert found.accel_offset == pytest.approx(truth.accel_offset, abs=0.02)
    assert found.balance_point_deg == pytest.approx(truth.balance_point_deg, abs=0.25)
    assert "100%" in capsys.readouterr().err
    assert not CalibrationStore(Settings()).path.exists()


def test_calibrating_the_gyro_keeps_the_balance_point(store):
    assert main(["calibrate", "--sim"]) == 0
    assert store.load(pytest.fail).balance_point_deg == 1.5


def test_calibrate_gives_up_on_a_robot_that_moves_or_lies_down():
    simulation = robot(lying=True)
    meter = Meter(simulation.daemon.sensors, simulation.board.clock, lambda *_: None, 4.0)
    with pytest.raises(RobotdError, match=r"pitch is \+8"):
        meter.balance_point_deg(Calibration())
    simulation.plant.hand = Hand(0.0, sway_deg=10.0)
    with pytest.raises(RobotdError, match="it moved"):
        meter.still(2.0)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_killed_at_any_line_of_saving_calibrate_leaves_the_old_file_or_the_new(store):
    def calibrate_until(last_line):
        lines = iter(range(last_line, -1, -1))

        def trace(frame, event, _):
            if event == "line" and not next(lines):
                os.kill(os.getpid(), signal.SIGKILL)
            return trace if frame.f_code.co_filename == files.__file__ else None

        save = CalibrationStore.save
        CalibrationStore.save = lambda *arguments: (sys.settrace(trace), save(*arguments))
        try:
            main(["calibrate", "--sim", "--gyro"])
        finally:
            os._exit(0)

    outcomes = []
    for last_line in range(200):
        store.save(OLD)
        if (child := os.fork()) == 0:
            calibrate_until(last_line)
        survived = os.waitpid(child, 0)[1] == 0
        outcomes.append(store.load(pytest.fail) == OLD)
        if survived:
            break
    assert len(outcomes) > 10
    assert outcomes == sorted(outcomes, reverse=True)
    assert (outcomes[0], outcomes[-1]) == (True, False)


def test_the_learned_balance_point_is_stored_once_and_used_by_the_next_run():
    class Inline:
        jobs = 0

        def submit(self, job):
            self.jobs += 1
            job()

    store, disk = CalibrationStore(settings_with()), Inline()
    simulation = standing(balance_point_deg=2.5, accel_offset=(0.0, 0.0, 0.0))
    change(simulation, {"balance.target_angle": 0.5})  # and never saved
    memory = Memory(simulation.controller, store, disk, None)
    simulation.run(25, lambda: memory.now_and_then(simulation.daemon.pacer.now, 0.0))
    assert disk.jobs == 2  # the gyro bias, then the balance point
    assert json.loads(store.path.read_text())["version"] == 1
    next_run = robot(calibration=store.load(pytest.fail))
    assert next_run.controller.cascade.balance_point_deg == pytest.approx(2.5, abs=0.3)
