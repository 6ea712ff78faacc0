import math
import random

import pytest

from robotd.control.calibration import Calibration
from robotd.control.signals import Action, State
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.hand import Hand
from testbed.robots import ENCODERS, MONITOR, balancing, robot, seconds_to_motors_off, standing


def place(simulation):
    return simulation.plant.x, simulation.plant.y


@pytest.mark.parametrize("strength", [(0.85, 1.0), (1.0, 0.85)])
def test_without_encoders_and_with_a_weak_motor_it_goes_a_metre_straight(strength):
    simulation = standing(for_s=2, strength=strength)
    x, y = place(simulation)
    simulation.drive(0.25, 0, 4)
    simulation.run(2)
    assert simulation.plant.x - x == pytest.approx(1.0, abs=0.25)
    assert abs(simulation.plant.y - y) < 0.1


def test_with_encoders_it_closes_a_square_turning_left():
    simulation = standing(ENCODERS, for_s=5)
    start, corners = place(simulation), []
    for _ in range(4):
        simulation.drive(0.25, 0, 4)
        simulation.run(1.5)
        corners.append(place(simulation))
        simulation.drive(0, 90, 1)
        simulation.run(0.5)
    assert math.dist(corners[1], (start[0] + 1, start[1] + 1)) < 0.15
    assert math.dist(place(simulation), start) < 0.1


def test_the_pose_follows_a_curve_past_a_full_turn_and_is_kept_across_a_fall():
    simulation = standing(ENCODERS, for_s=1)
    odometry = simulation.controller.cascade.odometry
    simulation.drive(0.3, 90, 5)
    simulation.run(1)
    pose = odometry.pose
    assert math.dist(pose[:2], place(simulation)) < 0.03
    assert pose.heading_deg == pytest.approx(math.degrees(simulation.plant.yaw), rel=0.02)
    assert pose.heading_deg > 400
    simulation.daemon.pilot.act(Action.DISARM)
    simulation.run(1)
    assert odometry.pose == pose


def test_with_encoders_it_comes_back_after_a_push():
    simulation = standing(ENCODERS, for_s=8)
    start = place(simulation)
    simulation.restart_score()
    simulation.board.push(0.6)
    assert simulation.run(10).drift_m > 0.1
    assert math.dist(place(simulation), start) < 0.03


@pytest.mark.parametrize("point_deg", [-2.5, 2.5])
@pytest.mark.parametrize("com_m", [0.056, 0.07, 0.084])
def test_with_encoders_it_finds_its_balance_point_before_it_has_rolled_3_cm(point_deg, com_m):
    really = {"robot.com_height_m": com_m}
    simulation = standing(
        ENCODERS, really, for_s=6.5, balance_point_deg=point_deg, accel_offset=(0.0, 0.0, 0.0)
    )
    assert simulation.score().drift_m < 0.03
    assert simulation.controller.balance_point_deg == pytest.approx(point_deg, abs=0.3)


@pytest.mark.parametrize("stored", [None, -4.0])
def test_without_encoders_it_finds_a_balance_point_far_from_the_one_it_had(stored):
    calibration = Calibration(balance_point_deg=stored)
    simulation = standing(
        for_s=7, balance_point_deg=7.0, calibration=calibration, accel_offset=(0.0, 0.0, 0.0)
    )
    assert simulation.controller.cascade.balance_point_deg == pytest.approx(7.0, abs=0.6)
    assert simulation.score().drift_m < 0.3


def test_with_learning_off_it_keeps_to_the_target():
    simulation = standing(ENCODERS | {"speed.learn_s": 0}, for_s=3, balance_point_deg=3.0)
    assert simulation.controller.cascade.seen.balance_point_deg == 0.0


@pytest.mark.parametrize("after_s", [0.1, 1.0, 3.5])
def test_a_push_during_the_search_for_the_balance_point_is_got_over(after_s):
    simulation = standing(ENCODERS, for_s=after_s)
    start = place(simulation)
    simulation.board.push(0.7)
    assert not simulation.run(30).fell
    assert math.dist(place(simulation), start) < 0.03


def test_with_encoders_it_holds_on_a_slope():
    simulation = standing(ENCODERS, for_s=15, slope_deg=5.0)
    simulation.restart_score()
    assert simulation.run(10).drift_m < 0.03


def test_a_command_that_is_not_renewed_expires_and_the_robot_holds():
    simulation = standing()
    daemon = simulation.daemon
    simulation.run(2, lambda: daemon.pilot.drive(0.4, 30, daemon.pacer.now))
    assert simulation.plant.speed > 0.3
    simulation.run(4)
    simulation.restart_score()
    assert simulation.run(3).drift_m < 0.05
    assert abs(math.degrees(simulation.plant.yaw) - 30 * 2.5) < 5


@pytest.mark.parametrize("seed", range(3))
def test_full_stick_and_sudden_reversals_do_not_topple_it(seed):
    simulation, pick = standing(seed=seed), random.Random(seed)
    for _ in range(8):
        simulation.drive(pick.choice([-9, 9]), pick.choice([-999, 0, 999]), pick.uniform(0.2, 2))
    assert not simulation.run(2).fell
    assert balancing(simulation)


@pytest.mark.parametrize("told", [{}, ENCODERS, {"motors.driver": "l298n"}], ids=str)
@pytest.mark.parametrize("sway_deg", [0.0, 3.0])
def test_lifted_its_wheels_stop_and_set_down_it_resumes(told, sway_deg):
    simulation = standing(told, for_s=2)
    pitch_deg = simulation.plant.pitch_deg
    simulation.plant.hand = Hand(pitch_deg, height_m=0.2, sway_deg=sway_deg)
    assert seconds_to_motors_off(simulation, 4) < 1.0
    assert simulation.controller.state is State.WAITING
    assert "lifted" in simulation.controller.reason
    simulation.attendant.stand_up()
    assert simulation.stand(2)
    assert simulation.plant.height == 0.0
    simulation.run(3)
    assert balancing(simulation)


def test_held_too_firmly_it_stops_and_catches_itself_when_let_go():
    simulation = standing(for_s=2)
    simulation.plant.hand = Hand(simulation.plant.pitch_deg, height_m=0.002)
    simulation.run(2)
    assert "lifted" in simulation.controller.reason
    simulation.plant.height, simulation.plant.hand = 0.0, Hand(simulation.plant.pitch_deg + 1)
    simulation.run(1)
    simulation.plant.hand = None
    assert not simulation.run(3).fell


@pytest.mark.parametrize("seed", range(3))
def test_set_down_too_gently_to_feel_it_catches_itself_when_a_swaying_hand_lets_go(seed):
    simulation = standing(for_s=2, seed=seed)
    hand = simulation.plant.hand = Hand(simulation.plant.pitch_deg, 0.002, sway_deg=1.5)
    simulation.run(2 + 0.3 * seed)
    assert "lifted" in simulation.controller.reason
    assert simulation.plant.hand is hand
    simulation.plant.height, simulation.plant.hand = 0.0, None
    assert not simulation.run(3).fell
    assert balancing(simulation)


def test_held_upright_in_the_air_it_tries_its_wheels_once_more_and_then_no_more():
    simulation = standing()
    simulation.plant.hand = Hand(simulation.plant.pitch_deg, height_m=0.2)
    # The second try lasts until a shake has shown that the hand is not about to let go.
    assert 5.0 < seconds_to_motors_off(simulation, 16) < 8.0


@pytest.mark.parametrize("sway_deg", [8.0, 15.0])
def test_carried_about_it_soon_stops_guessing_that_it_is_down(sway_deg):
    simulation = standing()
    simulation.plant.hand = Hand(0.0, height_m=0.3, sway_deg=sway_deg)
    assert simulation.run(20).balanced_s < 0.5 + 3 * 1.0


@pytest.mark.parametrize("seed", range(3))
def test_with_the_motors_switched_off_it_ends_up_fallen(seed):
    simulation = robot(seed=seed)
    simulation.stand()
    simulation.board.battery_volts, simulation.plant.hand = 0.0, None
    simulation.run(3)
    assert simulation.controller.state is State.FALLEN


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_reversed_encoder_is_named_and_left_out(side):
    simulation = standing(ENCODERS, {f"encoders.{side}.invert": True}, for_s=6)
    (warning,) = simulation.controller.warnings
    assert f"encoders.{side}.invert" in warning
    assert simulation.score().drift_m < 0.3


def test_a_wrong_count_per_turn_is_named_and_left_out():
    simulation = standing(ENCODERS, {"encoders.counts_per_rev": 1320 * 5})
    simulation.drive(0.2, 0, 2)
    assert balancing(simulation)
    assert "counts_per_rev" in simulation.controller.warnings[0]


@pytest.mark.parametrize("speed", [0.0, 0.4])
def test_an_encoder_unplugged_in_use_is_named_and_taken_back_when_it_returns(speed):
    simulation = standing(ENCODERS, for_s=2)
    simulation.drive(speed, 0, 2)
    FAULTS["encoder-unplugged"](simulation.board)
    simulation.drive(speed, 0, 8)
    assert balancing(simulation)
    assert "left encoder does not count" in simulation.controller.warnings[0]
    clear_faults(simulation.board)
    simulation.drive(0.2, 0, 2)
    assert simulation.controller.warnings == []


def test_a_monitored_battery_gives_the_motors_the_same_voltage_full_or_low():
    def top_speed(volts):
        simulation = standing(MONITOR)
        simulation.board.battery_volts = volts
        simulation.drive(0.4, 0, 4)
        start = simulation.plant.x
        simulation.drive(0.4, 0, 2)
        return (simulation.plant.x - start) / 2

    assert top_speed(10.0) == pytest.approx(top_speed(12.6), rel=0.03)


def test_a_sag_is_ridden_out_but_a_flat_battery_warns_and_then_stops_the_robot():
    simulation = standing(MONITOR)
    board, controller = simulation.board, simulation.controller
    for volts, seconds in ((8.0, 1.0), (11.8, 2.0)):
        board.battery_volts = volts
        simulation.run(seconds)
    assert balancing(simulation)
    assert controller.warnings == []
    board.battery_volts = 10.0
    simulation.run(3.5)
    assert balancing(simulation)
    assert "battery is below 10.2 V" in controller.warnings[0]
    board.battery_volts = 9.0
    simulation.run(3.5)
    assert controller.reason.startswith("battery_low: the battery fell to 9.0 V")
    board.battery_volts = 10.1  # a spent pack recovers this much by itself
    simulation.attendant.stand_up()
    assert not simulation.stand(4)
    board.battery_volts = 12.4
    assert simulation.stand(6)
