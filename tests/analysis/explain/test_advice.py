import functools
import json
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as limits
from hypothesis import strategies as st

from robotd.analysis import tuning
from robotd.analysis.explain.advice import TUNE, with_tuned_gains
from robotd.analysis.explain.diagnosis import explain
from robotd.analysis.explain.models import stability
from robotd.analysis.explain.models.stability import SAFE_DAMPING, damping, kind_of_error
from robotd.cli.main import main
from robotd.errors import RobotdError
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.sim.recorded import write_recording
from testbed.own_laws import write_law
from testbed.robots import change, robot, standing
from tests.analysis.explain.falls import after, ended, fall, text

SOFT = {"balance.kp": 0.012, "balance.kd": 0.001}
USUAL = Settings().balance


@functools.cache
def fell_with_soft_gains():
    return fall(robot(SOFT))


def advised():
    recording = fell_with_soft_gains()
    return with_tuned_gains(explain(recording), recording.settings)


def test_a_recent_change_is_undone_first_back_to_where_it_began():
    simulation = standing()
    change(simulation, {"balance.kp": 0.8 * USUAL.kp})
    simulation.run(1)
    change(simulation, SOFT)
    found = ended(simulation)
    assert found.settings == {"balance.kp": USUAL.kp, "balance.kd": USUAL.kd}
    commands = [shlex.split(each) for each in found.advice[0].split("`")[1::2]]
    assert commands == [["robotd", "set", key, str(old)] for key, old in found.settings.items()]


def test_a_change_is_not_undone_to_gains_that_are_no_better():
    simulation = robot({"balance.kp": 0.01})
    simulation.run(0.2)
    change(simulation, SOFT)
    assert ended(simulation).advice == [TUNE]


def test_a_change_is_mentioned_but_not_blamed_when_the_cause_is_plain():
    def act(simulation):
        change(simulation, {"balance.ki": 0.3})
        simulation.run(1)
        simulation.stall(0.4)

    found = after(act)
    assert found.cause == "late_loop" and found.settings is None
    assert "balance.ki from" in text(found) and "Undo" not in text(found)


def test_the_command_gives_the_tuners_gains_and_the_robot_stands_with_them(tmp_path, capsys):
    simulation = robot(SOFT)
    fall(simulation)
    assert main(["explain", "--json", str(write_recording(simulation, tmp_path / "a.mcap"))]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert {"cause", "summary", "evidence", "advice", "t", "recording", "truncated"} < set(answer)
    assert f"balance.kp to {answer['settings']['balance.kp']:g}" in answer["advice"][0]
    assert not standing(answer["settings"]).run(3).fell


def test_without_the_tools_it_says_to_run_the_tuner(monkeypatch):
    monkeypatch.setitem(sys.modules, "robotd.analysis.tuning", None)
    assert advised().advice == ["Run `robotd tune --write`, and then `robotd reload`."]


def test_gains_that_the_tuner_gave_point_to_wrong_figures(monkeypatch):
    monkeypatch.setattr(tuning, "tune", lambda *_: SimpleNamespace(gains=SOFT))
    assert advised().advice[0].startswith("Measure the robot again")


def test_a_refusal_by_the_tuner_is_passed_on(monkeypatch):
    def refuse(*_):
        raise RobotdError("the motors are too weak.")

    monkeypatch.setattr(tuning, "tune", refuse)
    assert "the motors are too weak" in advised().advice[0]


@pytest.mark.parametrize(
    ("gains", "kind"),
    [({"balance.kp": 1.2}, "too high"), (SOFT, "too low"), ({"speed.kp": 90}, "speed")],
)
def test_the_linear_model_tells_which_gains_are_wrong(gains, kind):
    settings = with_values(Settings(), gains)
    assert damping(settings) < SAFE_DAMPING < damping(Settings())
    assert kind_of_error(settings) == kind


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 / 0", "own_law"),
        ("return (math.copysign(1, math.sin(45 * self.time_s)),) * 2", "fast_oscillation"),
    ],
)
def test_another_law_gets_no_advice_on_gains_and_its_file_is_not_run(line, cause, tmp_path, capsys):
    law = Path(write_law(tmp_path, line))
    law.write_text(f"import math\n{law.read_text()}")
    simulation = robot({"balance.law": str(law)})
    fall(simulation)
    law.write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert main(["explain", "--json", str(write_recording(simulation, tmp_path / "a.mcap"))]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["cause"] == cause and not (tmp_path / "ran").exists()
    assert "your control law" in answer["advice"][0] and "tune" not in str(answer["advice"])


def gain(most):
    return st.just(0.0) | st.floats(-4, 0).map(lambda power: most * 10**power)


@limits(max_examples=30, derandomize=True, deadline=None)
@given(
    st.fixed_dictionaries(
        {
            "balance.kp": gain(10),
            "balance.ki": gain(100),
            "balance.kd": gain(1),
            "speed.kp": gain(200),
            "speed.ki": gain(200),
            "robot.mass_kg": st.floats(0.05, 50),
            "loop.rate_hz": st.sampled_from([50, 200, 1000]),
        }
    )
)
def test_the_damping_is_what_numpys_roots_give_for_any_gains(values):
    settings = with_values(Settings(), values)
    found = damping(settings)
    with patch.object(stability, "_roots", lambda each: filter(None, np.roots(each[::-1]))):
        assert found == pytest.approx(damping(settings), abs=1e-3)
