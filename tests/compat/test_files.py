"""What robotd 0.1.0 stored opens whole. That release wrote every file in 0.1.0/."""

import json
import math
import os
import shutil
from pathlib import Path

import pytest

from robotd import paths
from robotd.analysis.explain.diagnosis import explain
from robotd.cli.main import main
from robotd.client import Client
from robotd.daemon.state.store import CalibrationStore
from robotd.hardware.drives.claim import claim_path, read_claim
from robotd.recording.opened import open_recording
from robotd.settings import keys, reader
from robotd.sim.simulation import Simulation
from testbed.processes import simulated_daemon

OLD = Path(__file__).with_name("0.1.0")
EXPECTED = json.loads((OLD / "expected.json").read_text())


def place(name, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copy(OLD / name, path)


def old_values(settings):
    return {key: keys.flatten(settings)[key] for key in EXPECTED["settings"]}


def test_its_settings_keep_every_value():
    assert old_values(reader.load(OLD / "robotd.yaml")) == EXPECTED["settings"]


def test_its_settings_still_stand_with_their_own_gains():
    simulation = Simulation(reader.load(OLD / "robotd.yaml"))
    assert simulation.stand()
    score = simulation.run(10)
    assert not score.fell and score.balanced_s > 9.9


def test_its_calibration_keeps_every_value():
    store = CalibrationStore(reader.load(OLD / "robotd.yaml"))
    stored = json.loads(place("calibration.json", store.path).read_text())["calibration"]
    calibration = store.load(pytest.fail)
    assert json.loads(json.dumps({name: getattr(calibration, name) for name in stored})) == stored


def test_its_claimed_pins_are_read():
    stored = json.loads(place("claim.json", claim_path()).read_text())
    assert list(read_claim().gpio_pins) == stored["gpio_pins"]


def test_its_recording_keeps_every_tick_event_and_setting():
    recording = open_recording(OLD / "fall.mcap")
    assert (len(recording), recording.truncated) == (EXPECTED["ticks"], False)
    for name, total in EXPECTED["sums"].items():
        assert math.fsum(x for x in recording.columns[name] if not math.isnan(x)) == total
    assert [[e.tick, e.kind, e.state] for e in recording.events] == EXPECTED["events"]
    assert old_values(recording.opening.settings) == EXPECTED["settings"]
    assert explain(recording).cause == EXPECTED["cause"]


@pytest.mark.parametrize("command", [["export", "--out", "a.csv"], ["plot", "--out", "a.png"]])
def test_its_recording_is_exported_and_drawn(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([*command, str(OLD / "fall.mcap")]) == 0
    assert os.path.getsize(command[-1]) > 10_000


def test_verify_says_that_the_recording_is_from_another_version(capsys):
    assert main(["explain", "--verify", str(OLD / "fall.mcap")]) == 0
    assert "made by robotd 0.1.0" in " ".join(capsys.readouterr().out.split())
    assert main(["explain", "--verify", "--json", str(OLD / "fall.mcap")]) == 0
    replay = json.loads(capsys.readouterr().out)["replay"]
    assert (replay["other_version"], replay["first_mismatch_s"]) == ("0.1.0", None)


def test_its_socket_requests_get_every_field_that_they_got():
    place("robotd.yaml", paths.default_config())
    with simulated_daemon(), Client() as client:
        for request, fields in EXPECTED["socket"]:
            arguments = {name: value for name, value in request.items() if name != "cmd"}
            assert set(fields) <= set(client.request(request["cmd"], **arguments)), request
