import math
import statistics

import pytest

from robotd.sim.build import GRAVITY
from robotd.sim.contacts import Wall
from robotd.sim.hand import Hand
from robotd.sim.physics import MAX_STEP_S, Plant
from robotd.sim.traits import Traits, draw_traits
from testbed.robots import robot, settings_with

IDEAL = {"motors.left.deadband": 0, "motors.right.deadband": 0, "motors.backlash_deg": 0}


def plant(values=None, pitch_deg=0.0, **traits):
    return Plant(settings_with(IDEAL | (values or {})), Traits(**traits), pitch_deg)


def run(body, seconds, step_s=MAX_STEP_S):
    for _ in range(round(seconds / step_s)):
        body.step(step_s)


def power(body, left, right):
    for motor, volts in ((body.left, left), (body.right, right)):
        motor.volts, motor.conduction = volts, 1.0


def energy(body):
    model = body.model
    arm = model.com_height * body.rate
    ahead, down = body.speed + arm * math.cos(body.pitch), arm * math.sin(body.pitch)
    wheels = model.mass - model.body_mass + 2 * model.wheel_inertia / model.radius**2
    twice = model.body_mass * (ahead**2 + down**2) + model.body_inertia * body.rate**2
    twice += wheels * body.speed**2 + 2 * model.rotor_inertia * body.left.speed**2
    return twice / 2 + model.body_mass * GRAVITY * model.com_height * math.cos(body.pitch)


def test_a_free_fall_keeps_its_energy():
    body = plant(pitch_deg=2.0)
    before = energy(body)
    while body.pitch_deg < 60:
        body.step(MAX_STEP_S)
    assert energy(body) == pytest.approx(before, rel=0.005)


def test_the_longest_step_agrees_with_a_fine_one():
    coarse, fine = plant(pitch_deg=3.0), plant(pitch_deg=3.0)
    for body, step_s in ((coarse, MAX_STEP_S), (fine, 1e-4)):
        power(body, 1.0, 2.0)
        run(body, 0.15, step_s)
    for name in ("pitch", "speed", "yaw"):
        assert getattr(coarse, name) == pytest.approx(getattr(fine, name), rel=0.02)


def test_a_lifted_wheel_reaches_its_free_speed_less_the_dead_band():
    body = plant({"motors.right.deadband": 0.2})
    body.hand = Hand(0.0, height_m=0.2)
    power(body, 11.8, 11.8)
    run(body, 1.5)
    free_speed = 330 * math.tau / 60 * 11.8 / 12
    assert body.left.wheel_speed == pytest.approx(free_speed, rel=0.01)
    assert body.right.wheel_speed == pytest.approx(0.8 * free_speed, rel=0.01)


def test_a_wheel_stays_put_inside_the_dead_band():
    body = plant({"motors.left.deadband": 0.1})
    body.hand = Hand(0.0, height_m=0.2)
    run(body, 0.5)
    before = body.left.angle
    power(body, 1.1, 0.0)
    run(body, 0.5)
    assert body.left.angle == pytest.approx(before, abs=1e-6)


def test_the_rotor_crosses_the_backlash_before_the_robot_feels_it():
    body = plant({"motors.backlash_deg": 4})
    power(body, 1.0, 1.0)
    while body.speed == 0.0:
        body.step(1e-4)
    assert math.degrees(body.left.gap) == pytest.approx(2.0)


def test_driving_forward_tips_it_back_and_the_right_wheel_turns_it_left():
    body = plant()
    power(body, 2.0, 4.0)
    run(body, 0.05)
    assert body.speed > 0 > body.pitch
    assert body.yaw > 0


def test_the_imu_senses_gravity_at_rest_and_its_own_lever_arm_in_motion():
    body = plant(pitch_deg=30.0)
    body.hand = Hand(30.0)
    run(body, 0.1)
    assert body.imu[:3] == pytest.approx((-GRAVITY / 2, 0, GRAVITY * math.sqrt(3) / 2), abs=1e-6)
    low, high = plant({"robot.imu_height_m": 0}), plant({"robot.imu_height_m": 0.1})
    for body in (low, high):
        power(body, 6.0, 6.0)
        body.step(0.001)
    assert high.imu[0] - low.imu[0] == pytest.approx(0.1 * low.rate / 0.001)


def test_a_seed_gives_the_same_run_and_another_seed_does_not():
    first, again, other = (robot(seed=seed).run(2.5) for seed in (3, 3, 4))
    assert first == again != other


def test_drawn_robots_balance_within_three_degrees_of_the_target_as_their_sensor_sees_it():
    for traits in map(draw_traits, range(200)):
        seen = traits.balance_point_deg - math.degrees(traits.accel_offset[0] / GRAVITY)
        assert abs(seen) <= 3


@pytest.mark.parametrize("side", [1, -1])
def test_it_leans_on_a_wall_but_topples_over_a_kerb(side):
    leaning, toppling = plant(pitch_deg=side * 2.0), plant(pitch_deg=side * 2.0)
    leaning.walls.append(Wall(side * 0.06))
    toppling.walls.append(Wall(side * 0.06, height_m=0.03))
    leaning.left.jammed = leaning.right.jammed = True
    for body in (leaning, toppling):
        run(body, 2.0)
    assert 5 < side * leaning.pitch_deg < 10
    assert abs(leaning.rate) < 0.01
    assert toppling.lying


def test_a_kerb_stops_the_tyres():
    body = plant()
    body.walls.append(Wall(0.05, height_m=0.03))
    body.speed = 0.3
    furthest_m = max(body.step(MAX_STEP_S) or body.x for _ in range(80))
    assert furthest_m == pytest.approx(0.05 - body.model.radius, abs=0.002)


def test_a_prop_holds_it_until_the_wheels_drive_under_it():
    body = plant(pitch_deg=20.0, prop_deg=30.0)
    run(body, 1.0)
    assert body.propped
    assert body.pitch_deg == pytest.approx(30.0, abs=0.3)
    power(body, 11.0, 11.0)
    run(body, 0.1)
    assert body.pitch_deg < 15


def test_vibration_grows_with_the_motors_speed():
    def shaking_g(volts):
        body = plant(vibration_g=1.0)
        body.hand = Hand(0.0, height_m=0.2)
        power(body, volts, 0.97 * volts)
        run(body, 1.5)
        return statistics.pstdev(body.step(0.001) or body.imu[0] for _ in range(1000)) / GRAVITY

    assert shaking_g(0.0) < 0.001
    assert shaking_g(6.0) == pytest.approx(0.35, rel=0.15)
    assert shaking_g(11.8) == pytest.approx(0.7, rel=0.15)
