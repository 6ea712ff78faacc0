"""Each flaw and obstacle of the MuJoCo robot does what it says, with no daemon involved."""

import math
import struct

import numpy as np
import pytest

from testbed import rough_robots
from testbed.robots import settings_with
from testbed.standins.scenery import Kerb, Payload, Ramp, Wall
from testbed.standins.world import World
from testbed.trial import Trial

FREE_RAD_S = 330 * math.tau / 60 * 11.8 / 12


def world_with(values=None, **flaws):
    return World(settings_with(values), **{"mismatch": 0.0, "hold_deg": 0.0} | flaws)


def run(world, seconds):
    world.advance_to(world.now_s + seconds)


def power(world, duty):
    motors = world.settings.motors
    world.set_pin(motors.standby, 1.0)
    for motor in (motors.left, motors.right):
        world.set_pin(motor.in1, float(duty > 0))
        world.set_pin(motor.in2, float(duty <= 0))
        world.set_pin(motor.pwm, abs(duty), 20_000)


def lifted(values=None, **flaws):
    world = world_with(values, **flaws)
    world.grab(lift_m=0.1)
    run(world, 0.8)
    return world


def wheel_speed(world):
    return world.body.qvel[world.body.gears[0][1]]


def test_a_wheel_needs_more_duty_to_start_than_to_keep_turning():
    world = lifted({"motors.left.deadband": 0.1}, breakaway=1.8)
    speeds = []
    for duty in (0.15, 0.3, 0.15):
        power(world, duty)
        run(world, 0.3)
        speeds.append(wheel_speed(world))
    assert speeds[0] < 0.05
    assert speeds[2] > 1.0


def test_the_battery_sags_by_its_share_with_both_motors_stalled():
    world = lifted(sag=0.2)
    for motor in world.motors:
        motor.friction_nm = 10.0
    power(world, 1.0)
    run(world, 0.05)
    assert world.terminal_volts == pytest.approx(0.8 * 11.8, rel=0.01)


def test_vibration_has_its_stated_power_at_free_speed():
    world = lifted(vibration_g=0.5)
    world.write(0x68, 0x6B, [0])
    power(world, 1.0)
    world.set_pin(world.settings.motors.right.pwm, 0.97, 20_000)
    run(world, 0.7)
    assert wheel_speed(world) == pytest.approx(FREE_RAD_S, rel=0.01)
    frames = [run(world, 0.001) or bytes(world.read(0x68, 0x3B, 14)) for _ in range(1000)]
    counts = np.array([struct.unpack(">7h", frame) for frame in frames])
    assert counts[:, 1].std() / 16384 == pytest.approx(0.5 / math.sqrt(2), rel=0.15)
    assert counts[:, 5].std() / 131 == pytest.approx(20 * 0.5 / math.sqrt(2), rel=0.15)


def test_a_deck_changes_neither_how_the_robot_topples_nor_how_it_takes_a_push():
    rigid, springy = world_with(), world_with(deck_hz=40.0)
    for world in (rigid, springy):
        world.let_go()
        world.push(0.1)
        run(world, 0.25)
    assert springy.body.pitch_deg == pytest.approx(rigid.body.pitch_deg, rel=0.03)


@pytest.mark.parametrize("side", [1, -1])
def test_it_rests_on_its_prop_at_the_stated_angle(side):
    world = world_with(prop_deg=35.0, hold_deg=side * 10.0)
    world.let_go()
    run(world, 1.0)
    assert world.body.pitch_deg == pytest.approx(side * 35.0, abs=0.6)


@pytest.mark.parametrize(("seed", "prop_deg"), [(5, 16), (8, 17), (11, 16), (5, None), (8, None)])
def test_a_robot_with_a_springy_deck_comes_to_rest_on_its_prop_or_the_floor(seed, prop_deg):
    robot = rough_robots.draw(seed).flawed(prop_deg=prop_deg)
    world = World(robot.actual, **robot.flaws._asdict())
    world.lay(1)
    run(world, 1.5)
    assert max(run(world, 0.001) or abs(world.body.rate_dps) for _ in range(100)) < 0.3


def rolled_m(*things, **flaws):
    """How far it gets in a quarter of a second, upright and unpowered, from 0.5 m/s."""
    world = world_with({"motors.left.deadband": 0, "motors.right.deadband": 0}, **flaws)
    world.let_go()
    for thing in things:
        world.add(thing)
    body = world.body
    body.qvel[0] = 0.5
    for _, speed in body.gears:
        body.qvel[speed] = 0.5 / 0.034
    run(world, 0.25)
    return body.position_m[0]


def test_walls_and_kerbs_stop_it_and_ramps_and_carpet_slow_it():
    free_m = rolled_m()
    assert free_m == pytest.approx(0.125, abs=0.005)
    assert rolled_m(Wall(0.05)) < 0.06
    assert rolled_m(Kerb(0.05)) < 0.06
    assert rolled_m(Wall(-0.05)) == pytest.approx(free_m, abs=0.005)
    assert 0.05 < rolled_m(rolling=0.04) < free_m - 0.005
    assert rolled_m(Ramp(0.0, 3.0)) < free_m - 0.005


def test_a_payload_tips_it_its_way():
    world = world_with()
    world.add(Payload(0.2, ahead_m=-0.03))
    world.let_go()
    run(world, 0.3)
    assert world.body.pitch_deg < -5


def test_a_seed_gives_the_same_rough_run_and_four_robots_in_ten_have_an_l298n():
    first, again = (Trial(rough_robots.reference(3)).run(4.0) for _ in range(2))
    assert first.seconds > 0
    assert first[2:] == again[2:]
    drivers = [rough_robots.draw(seed).actual.motors.driver for seed in range(10)]
    assert drivers.count("l298n") == 4
