import dataclasses
import json
import math

import numpy as np
import pytest

from robotd.analysis.tuning.doubts import AS_STATED
from robotd.analysis.tuning.identify import identify
from robotd.cli.main import main
from robotd.control.signals import State
from robotd.errors import RobotdError
from robotd.recording.opened import STATES
from robotd.settings.editor import save
from robotd.settings.keys import with_values
from robotd.settings.reader import load
from robotd.settings.schema import Settings
from testbed.tuning_runs import record_excited

# With weak motors and a low body, the pole depends strongly on the centre of mass.
BUILD = {"motors.stall_torque_nm": 0.15, "robot.height_m": 0.08, "robot.com_height_m": 0.04}
ACTUAL = with_values(Settings(), BUILD)
WRONG = BUILD | {"robot.com_height_m": 0.6 * 0.04, "motors.stall_torque_nm": 0.18}
STATED = with_values(Settings(), WRONG)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return record_excited(tmp_path_factory.mktemp("excited") / "run.mcap", STATED, ACTUAL)


def altered(recording, **changes):
    columns = {name: np.array(values) for name, values in recording.columns.items()}
    columns |= {name: change(columns[name]) for name, change in changes.items()}
    return dataclasses.replace(recording, columns=columns)


def setting(ticks, value):
    def change(column):
        column[ticks] = value
        return column

    return change


@pytest.mark.parametrize("factor", [0.6, 1.4])
def test_the_pole_and_the_centre_of_mass_are_found_from_40_percent_off(recording, factor):
    found = identify(with_values(STATED, {"robot.com_height_m": factor * 0.04}), recording)
    assert found.unstable_pole == pytest.approx(AS_STATED.plant(ACTUAL).unstable_pole, rel=0.05)
    assert found.figures["robot.com_height_m"] == pytest.approx(0.04, rel=0.1)
    assert found.misfit < found.old_misfit


def test_failed_reads_do_not_change_the_fit(recording):
    gappy = altered(recording, gy=setting(slice(None, None, 97), math.nan))
    assert identify(STATED, gappy).figures == pytest.approx(
        identify(STATED, recording).figures, rel=0.03
    )


def test_write_saves_the_measured_figures_with_the_gains(recording, tmp_path, capsys):
    path, picture = tmp_path / "robot.yaml", tmp_path / "response.png"
    save(path, WRONG)
    options = ["--config", path, "--from", recording.path, "--plot", picture, "--write", "--json"]
    assert main(["tune", *map(str, options)]) == 0
    result, saved = json.loads(capsys.readouterr().out), load(path)
    assert saved.robot.com_height_m == pytest.approx(0.04, rel=0.1)
    assert saved.balance.kp == result["gains"]["balance.kp"]
    assert picture.read_bytes().startswith(b"\x89PNG")
    tone = result["identified"]["response"][0]
    assert tone["hz"] == pytest.approx(0.43, abs=0.01)
    assert tone["fitted"] == pytest.approx(tone["measured"], rel=0.15)  # friction is worst here
    table = identify(STATED, recording).report()
    assert f"{tone['measured']['dps_per_duty']:.0f}" in table.splitlines()[2].split()


def noisy(column):
    return column + np.random.default_rng(0).normal(0, 3, len(column))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"excitation": np.zeros_like}, "no excitation"),
        ({"excitation": setting(slice(2500, None), 0)}, r"for only \d+\.\d s"),
        ({"state": setting(slice(1500, None, 2000), STATES.index(State.FALLEN))}, "for only 10"),
        ({"asked_speed": np.ones_like}, "not driven, for only 0.0 s"),
        ({"duty_left": setting(slice(None, None, 10), 1.0)}, "at their limit for 10%"),
        ({"gy": noisy}, "coherence"),
        ({"gy": np.zeros_like}, "coherence"),
        ({"excitation": np.ones_like}, "only 0 of"),
        ({"gy": np.negative}, "best model still misses"),
        ({"ax": np.negative}, "best model still misses"),
    ],
)
def test_data_that_cannot_support_a_fit_is_refused(recording, changes, words):
    with pytest.raises(RobotdError, match=words):
        identify(STATED, altered(recording, **changes))


def test_another_robots_recording_is_refused(recording):
    with pytest.raises(RobotdError, match=r"made with motors\.driver tb6612"):
        identify(with_values(STATED, {"motors.driver": "l298n"}), recording)


def test_a_plot_needs_a_recording(capsys):
    assert main(["tune", "--plot", "response.png"]) == 2
    assert "--from" in capsys.readouterr().err
