import math

import pytest

from robotd.control.rise import prop_reach_m, rise
from robotd.settings.schema import Settings
from testbed import rough_robots
from testbed.robots import settings_with
from testbed.standins.world import World


def test_the_reference_robot_rises_from_35_degrees_but_not_from_where_its_tyres_would_slip():
    assert 35 <= rise(Settings()).angle_deg <= 39
    assert rise(Settings(), grip=0.3).angle_deg < 27


def test_weak_motors_cannot_raise_it_and_the_report_says_so():
    weak = rise(settings_with({"motors.stall_torque_nm": 0.04}))
    assert weak.angle_deg == 0
    assert "cannot get up" in weak.report()


def test_the_tip_of_a_prop_of_that_reach_is_on_the_floor():
    lean = math.radians(30)
    tip_m = 0.034 + 0.07 * math.cos(lean) - prop_reach_m(Settings(), 30) * math.sin(lean)
    assert tip_m == pytest.approx(0.0)


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_rough_robot_swings_upright_from_the_angle_that_its_stated_figures_give(seed):
    robot = rough_robots.draw(seed)
    robot = robot.flawed(prop_deg=rise(robot.stated).angle_deg)
    world = World(robot.actual, **robot.flaws._asdict())
    world.lay(1)
    motors, least_deg = robot.actual.motors, 90.0
    world.set_pin(Settings().motors.standby, 1.0)
    for tick in range(250):
        forward = tick >= 100
        for motor in (motors.left, motors.right):
            world.set_pin(motor.in1, float(forward))
            world.set_pin(motor.in2, float(not forward))
            world.set_pin(motor.pwm, 1.0 if forward else 0.65 * min(1.0, tick / 70), 500)
        world.advance_to(world.now_s + 0.005)
        least_deg = min(least_deg, world.body.pitch_deg)
    assert least_deg < robot.flaws.balance_deg
