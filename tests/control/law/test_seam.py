"""A law from another package runs inside the same odometry, shaping and guards."""

import sys
from typing import ClassVar

import pytest

from robotd.contracts.law import LawContract
from robotd.control.model import robot_model
from robotd.control.signals import State
from robotd.errors import ConfigError
from robotd.parts.law import LAWS
from robotd.settings.keys import is_live
from testbed.robots import balancing, settings_with, standing

PLUG_IN = """
from robotd.control.law.base import Law, Option

class Plain(Law):
    OPTIONS = {"stiffness": Option(0.15, "Effort per degree", 0, 1), "scale": Option(1, "Of all")}

    def step(self, seen, dt):
        tilt = seen.pitch_deg - seen.balance_point_deg + 20 * seen.speed + 10 * seen.distance_m
        effort = self.options["stiffness"] * tilt + 0.005 * seen.rate_dps
        return (effort * self.options["scale"],) * 2

class Unfinished(Law):
    pass

class Stranger:
    pass
"""
ENTRY_POINTS = """[robotd.laws]
plain = my_laws:Plain
unfinished = my_laws:Unfinished
stranger = my_laws:Stranger
broken = my_lost_laws:Law
"""


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    (tmp_path / "my_laws.py").write_text(PLUG_IN)
    (info := tmp_path / "my_laws-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-laws\nVersion: 1\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(LAWS, "_loaded", {})
    yield
    sys.modules.pop("my_laws", None)


class TestCascade(LawContract):
    law = "cascade"
    values: ClassVar = {"speed.learn_s": 0}  # what it learns of the robot outlasts a reset


class TestAPlugIn(LawContract):
    law = "plain"


def test_the_law_cannot_change_while_it_runs():
    assert not is_live("balance.law") and not is_live("balance.law_options")


@pytest.mark.parametrize(
    ("law", "options", "words"),
    [
        ("lqr", None, "balance.law: .*plain"),
        ("broken", None, "balance.law: .*my_lost_laws"),
        ("unfinished", None, "balance.law: .*give it a `step`"),
        ("stranger", None, "balance.law: .*not a control law"),
        ("cascade", "kp=1", "balance.law_options: .*takes none"),
        ("plain", "stifness=1", "balance.law_options: .*stiffness, scale"),
        ("plain", "stiffness=2", "from 0 to 1"),
        ("plain", "scale=nan", "scale cannot be"),
        ("plain", "scale", "scale cannot be"),
    ],
)
def test_a_wrong_law_or_option_is_a_settings_error(law, options, words):
    with pytest.raises(ConfigError, match=words):
        settings_with({"balance.law": law, "balance.law_options": options})


def test_a_law_gets_its_options_and_the_balance_point():
    told = {"balance.law": "Plain", "balance.law_options": "stiffness = 0.2, scale=1.1"}
    settings = settings_with(told)
    law = LAWS[settings.balance.law](settings, robot_model(settings))
    assert law.options == {"stiffness": 0.2, "scale": 1.1}
    simulation = standing(told, for_s=4, balance_point_deg=2.0, accel_offset=(0.0, 0.0, 0.0))
    assert simulation.controller.cascade.seen.balance_point_deg == pytest.approx(2.0, abs=0.4)


def test_a_law_that_ignores_a_turn_is_not_taken_for_wrong_wiring():
    simulation = standing({"balance.law": "plain"})
    simulation.drive(0.0, 120.0, 2.0)
    simulation.run(2.0)
    assert balancing(simulation)


def test_efforts_are_limited_and_a_law_that_runs_away_is_stopped():
    simulation = standing({"balance.law": "plain"})
    cascade, efforts = simulation.controller.cascade, []
    cascade.law.step = lambda seen, dt: (1e9, 3e9)
    simulation.run(2.0, lambda: efforts.append(abs(cascade.effort) + abs(cascade.steer)))
    assert max(efforts) == 1.0
    assert not balancing(simulation)


@pytest.mark.parametrize("efforts", [(float("nan"), 0.0), (float("inf"), 0.0)])
def test_an_effort_that_is_not_a_number_is_a_fault(efforts):
    simulation = standing({"balance.law": "plain"})
    simulation.controller.cascade.law.step = lambda seen, dt: efforts
    simulation.run(0.02)
    assert simulation.controller.state is State.FAULT
    assert simulation.controller.duties == (0.0, 0.0)
