import pytest

from robotd.control.guards.strain import Strain
from robotd.control.model import robot_model
from testbed.robots import settings_with
from tests.control.guards.poses import DT, seconds_until

SETTINGS = settings_with({"balance.max_duty": 0.8})
MODEL = robot_model(SETTINGS)


@pytest.mark.parametrize(
    ("effort", "speed_share", "after_s", "easy"),
    [
        (-0.8, 0.5, 1.35, False),
        (0.6, 0.0, 2.07, False),
        (0.3, 0.0, None, False),
        (0.7, 0.6, None, True),
    ],
)
def test_only_lasting_effort_that_gives_no_speed_is_a_strain(effort, speed_share, after_s, easy):
    strain, speed = Strain(MODEL), speed_share * MODEL.top_speed
    found_s = seconds_until(lambda _: strain.check(effort, speed, 0.0, SETTINGS.balance, DT), 8)
    assert found_s == (after_s and pytest.approx(after_s, abs=0.03))
    assert strain.easy is easy


@pytest.mark.parametrize(
    ("lean_deg", "after_s", "easy"),
    [(-30.0, 0.92, False), (19.0, 2.95, False), (-17.0, None, False), (8.0, None, True)],
)
def test_so_is_a_lasting_lean_that_no_slope_calls_for(lean_deg, after_s, easy):
    strain = Strain(MODEL)
    found_s = seconds_until(lambda _: strain.check(0.0, 0.0, lean_deg, SETTINGS.balance, DT), 8)
    assert found_s == (after_s and pytest.approx(after_s, abs=0.03))
    assert strain.easy is easy
    strain.reset()
    assert strain.easy
