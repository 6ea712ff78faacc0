"""Walls, slopes, wrong figures and cheap parts."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robotd.analysis.tuning.proof import USUAL, count_reversals
from robotd.control.law.shaping import Shaper
from robotd.control.law.speed_filter import SpeedFilter
from robotd.control.model import robot_model
from robotd.sim.contacts import Wall
from robotd.sim.hand import Hand
from testbed.robots import ENCODERS, balancing, robot, settings_with, standing

ROUGH = {key: getattr(USUAL, key) for key in ("winding_s", "breakaway", "gear_loss", "sag")}
SOFT = {"balance.kp": 0.08, "balance.ki": 0.4, "balance.kd": 0.003, "speed.kp": 10, "speed.ki": 8}
L298N = SOFT | {"motors.driver": "l298n"}


@pytest.mark.parametrize(
    ("told", "height_m", "way"), [({}, math.inf, 1), (ENCODERS, math.inf, -1), ({}, 0.03, 1)]
)
def test_driven_at_a_wall_or_kerb_it_stops_pushing_and_keeps_its_balance_point(told, height_m, way):
    simulation = standing(told, for_s=6)
    cascade, plant, speeds = simulation.controller.cascade, simulation.plant, []
    before = cascade.balance_point_deg
    plant.walls.append(Wall(plant.x + way * 0.3, height_m))
    simulation.drive(way * 0.2, 0, 8)
    assert balancing(simulation) and cascade.blocked and not cascade.free
    assert cascade.seen.balance_point_deg == pytest.approx(before, abs=1.0)
    plant.walls.clear()
    simulation.run(2, lambda: speeds.append(way * plant.speed))
    assert max(speeds) < 0.1
    assert not cascade.blocked
    assert cascade.balance_point_deg == pytest.approx(before, abs=0.3)


def test_blocked_one_way_it_can_back_off():
    simulation = standing(for_s=2)
    simulation.plant.walls.append(Wall(0.2))
    simulation.drive(0.2, 0, 4)
    assert simulation.controller.cascade.blocked
    simulation.drive(-0.2, 0, 2)
    assert simulation.plant.speed < -0.15


def test_it_learns_nothing_while_it_is_driven():
    simulation = standing(ENCODERS, for_s=5)
    before = simulation.controller.cascade.balance_point_deg
    simulation.plant.push_force = -0.4  # as from thick carpet
    simulation.drive(0.25, 0, 4)
    assert simulation.plant.speed == pytest.approx(0.25, abs=0.06)
    assert simulation.controller.cascade.balance_point_deg == pytest.approx(before, abs=0.05)


def test_a_steady_pull_is_leaned_against_but_not_learned():
    simulation = standing(ENCODERS, for_s=7)
    cascade = simulation.controller.cascade
    before = cascade.balance_point_deg
    simulation.plant.push_force = 0.6
    simulation.run(15)
    assert cascade.seen.balance_point_deg < before - 3.0
    assert cascade.balance_point_deg == pytest.approx(before, abs=0.5)


def test_an_owner_who_keeps_hold_is_not_fought():
    simulation = robot(balance_point_deg=2.0, accel_offset=(0.0, 0.0, 0.0))
    assert simulation.stand()
    simulation.plant.hand, efforts = Hand(0.0), []
    simulation.run(0.8, lambda: efforts.append(abs(simulation.controller.cascade.effort)))
    assert max(efforts) < 0.1
    simulation.plant.hand = None
    assert simulation.run(3).drift_m < 0.1
    assert balancing(simulation)


@pytest.mark.parametrize("rpm", [230, 450])
def test_the_accelerometer_keeps_a_metre_a_metre_when_the_motors_speed_is_misstated(rpm):
    simulation = standing(SOFT, {"motors.free_speed_rpm": rpm}, for_s=4)
    start = simulation.plant.x
    simulation.drive(0.25, 0, 4)
    simulation.run(2)
    assert simulation.plant.x - start == pytest.approx(1.0, abs=0.12)


def test_without_encoders_it_holds_on_a_slope():
    assert standing(SOFT, for_s=10, slope_deg=8.0, **ROUGH).score().drift_m < 0.3


@pytest.mark.parametrize("told", [SOFT, L298N], ids=["tb6612", "l298n"])
def test_on_rough_parts_it_stands_quietly_and_takes_full_stick(told):
    simulation, duties = standing(told, for_s=6, **ROUGH), []
    simulation.restart_score()
    score = simulation.run(4, lambda: duties.append(simulation.controller.duties[0]))
    assert score.wobble_deg < 0.4
    assert count_reversals(duties) < 4 * (10 if told is SOFT else 15)
    simulation.drive(9, 0, 2)
    simulation.drive(-9, 0, 2)
    assert balancing(simulation)


@pytest.mark.parametrize("torque", [0.03, 0.1, 0.3])
@pytest.mark.parametrize("emf", [-0.3, 0.0, 0.4])
def test_a_coasting_driver_gets_the_duty_that_gives_the_torque(torque, emf):
    values = {"motors.driver": "l298n", "motors.left.deadband": 0, "motors.right.deadband": 0}
    told = settings_with(values)
    model = robot_model(told)
    duty, _ = Shaper(told, model).duties(emf + torque, 0.0, emf * model.top_speed)
    current, currents = 0.0, []
    against = (told.battery.volts + 1.4) / model.supply_volts
    for step in range(3000):  # three cycles of 2 ms, in a winding of 0.75 ms
        volts = 1.0 if step % 1000 < 1000 * duty else -against
        current = max(0.0, current + (volts - emf - current) * 2e-6 / 0.00075)
        currents.append(current)
    assert sum(currents[2000:]) / 1000 == pytest.approx(torque, rel=0.15)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.booleans(), st.lists(st.tuples(*[st.floats(-5, 5)] * 3), max_size=40))
def test_the_speed_filter_stays_finite_and_comes_back_to_the_model(coasts, nonsense):
    speeds = SpeedFilter(1.0, 0.1, coasts)
    for felt, modelled, turning in nonsense:
        speeds.predict(felt, turning, 0.2)
        assert math.isfinite(speeds.compare(felt, modelled, 0.2))
    speeds.reset()
    felt = 0.0
    for _ in range(300):  # the accelerometer is off by 0.05 m/s², and the robot stands
        felt += (0.05 + speeds.accel_error) * 0.2
        speeds.predict(felt, 0.0, 0.2)
        felt += speeds.compare(felt, 0.0, 0.2)
    assert abs(felt) < 0.02


def test_a_standing_robot_braces_against_a_shove_before_it_is_over():
    def ticks_to_full_effort(driven):
        simulation, efforts = standing(SOFT, for_s=3), []
        pilot, pacer = simulation.daemon.pilot, simulation.daemon.pacer

        def note():
            efforts.append(simulation.controller.cascade.effort)
            pilot.drive(0.01 * driven, 0.0, pacer.now)

        simulation.run(0.2, note)
        efforts.clear()
        simulation.board.push(0.7)
        simulation.run(0.2, note)
        return next(tick for tick, effort in enumerate(efforts) if effort > 0.7)

    assert ticks_to_full_effort(False) < ticks_to_full_effort(True)
