import math
from types import SimpleNamespace

import pytest

from robotd.control.guards.strain import Strain
from robotd.control.model import robot_model
from testbed.robots import settings_with
from tests.control.guards.poses import DT, seconds_until

SETTINGS = settings_with({"balance.max_duty": 0.8, "motors.free_speed_rpm": 600})
MODEL = robot_model(SETTINGS)


@pytest.mark.parametrize(
    ("effort", "given", "after_s", "easy"),
    [
        (-0.8, {"speed_share": 0.5}, 1.35, False),
        (0.6, {}, 2.07, False),
        (0.3, {}, None, False),
        (0.7, {"speed_share": 0.6}, None, True),
        (0.0, {"lean_deg": -30.0}, 0.92, False),
        (0.0, {"lean_deg": 19.0}, 2.95, False),
        (0.0, {"lean_deg": -17.0}, None, False),
        (0.0, {"lean_deg": 8.0}, None, True),
        (0.19, {"swing_deg": 12.0}, 6.69, False),
        (0.19, {"swing_deg": 12.0, "asked": 0.3}, None, True),
        (0.19, {"swing_deg": 6.0}, None, True),
        (0.13, {"swing_deg": 12.0}, None, True),
    ],
)
def test_only_a_lasting_push_lean_or_struggle_is_a_strain(effort, given, after_s, easy):
    strain = Strain(MODEL)

    def step(time_s, speed_share=0.0, lean_deg=0.0, swing_deg=0.0, asked=0.0):
        seen = SimpleNamespace(
            pitch_deg=3.0 + lean_deg + swing_deg * math.sin(7 * time_s),
            speed=speed_share * MODEL.top_speed,
            asked_speed=asked,
        )
        return strain.check(effort, seen, 3.0, SETTINGS.balance, DT)

    found_s = seconds_until(lambda time_s: step(time_s, **given), 8)
    assert found_s == (after_s and pytest.approx(after_s, abs=0.03))
    assert strain.easy is easy
    strain.reset()
    assert strain.easy
