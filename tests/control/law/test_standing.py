"""The default gains on the simulated robot, through the real drivers."""

import itertools
import math

import pytest

from robotd.control.calibration import Calibration
from robotd.control.signals import Action, State
from robotd.sim.hand import Hand
from testbed.robots import ENCODERS, balancing, change, robot, standing

EXACT = {"accel_offset": (0.0, 0.0, 0.0)}


@pytest.mark.parametrize("point_deg", [-3.0, 3.0])
def test_it_stands_in_place_and_learns_a_balance_point_three_degrees_off(point_deg):
    simulation = robot(balance_point_deg=point_deg, gyro_bias_dps=(5.0, -5.0, 5.0), **EXACT)
    score = simulation.run(25)
    assert not score.fell
    assert score.wobble_deg < 0.4
    assert score.drift_m < 0.3
    assert simulation.controller.learned
    assert simulation.controller.balance_point_deg == pytest.approx(point_deg, abs=0.3)


@pytest.mark.parametrize("shares", list(itertools.product([0.8, 1.2], repeat=3)))
def test_the_gains_hold_with_mass_height_and_motors_a_fifth_off_and_late_ticks(shares):
    mass, height, strength = shares
    really = {"robot.mass_kg": mass, "robot.com_height_m": 0.07 * height}
    simulation = robot(really=really, seed=1, strength=(strength, strength))
    late = simulation.late_ticks(0.02, 0.01)
    assert simulation.run(6, late).drift_m < 0.3
    simulation.restart_score()  # the balance point is mostly learned by now
    score = simulation.run(4, late)
    assert balancing(simulation)
    assert simulation.daemon.pacer.overruns > 10
    assert score.wobble_deg < 0.6  # these gains are stiff, and some sway is the price of less buzz


@pytest.mark.parametrize(
    "told",
    [
        {"estimator.type": "classic"},
        {"estimator.type": "complementary"},
        {"loop.rate_hz": 100},
        {"loop.rate_hz": 1000},
        {"motors.driver": "l298n"},
        {"motors.pwm": "hardware"},
        {"balance.target_angle": 12},
        {"imu.forward": "-z", "imu.up": "+y"},
    ],
    ids=str,
)
def test_it_stands_with_other_choices(told):
    score = standing(told, for_s=5).score()
    assert score.wobble_deg < 1.0
    assert score.drift_m < 0.3


def test_booted_lying_down_it_keeps_the_motors_off_and_balances_once_stood_up():
    simulation = robot(lying=True)
    assert not simulation.run_until(lambda: simulation.board.powered, 4)
    assert simulation.controller.state is State.WAITING
    assert "pitch is +8" in simulation.controller.reason
    simulation.attendant.stand_up()
    assert simulation.stand(3)
    assert not simulation.run(3).fell


@pytest.mark.parametrize("impulse", [2.0, -2.0])
def test_knocked_over_its_motors_are_off_within_two_ticks_and_it_arms_again(impulse):
    simulation = standing(**EXACT)
    simulation.board.push(impulse)
    assert simulation.run_until(lambda: abs(simulation.plant.pitch_deg) > 45, 2)
    simulation.run(0.005)  # the tick that ended the last run was the first past the limit
    assert not simulation.board.powered
    assert simulation.controller.state is State.FALLEN
    assert "Stand it up" in simulation.controller.reason
    assert not simulation.run_until(lambda: simulation.board.powered, 2)
    simulation.attendant.stand_up()
    assert simulation.stand(3)
    simulation.run(3)
    assert balancing(simulation)


@pytest.mark.parametrize(
    "hand", [Hand(8.0), Hand(0.0, roll_deg=30.0), Hand(0.0, 0.2, sway_deg=12.0)]
)
def test_it_does_not_arm_while_held_aslant_or_swung_about(hand):
    simulation = robot(lying=True, **EXACT)
    simulation.run(1.5)
    simulation.plant.hand = hand
    assert not simulation.stand(4)
    assert simulation.controller.state is State.WAITING


def test_an_imu_that_reads_upside_down_never_arms_and_the_reason_names_the_axes():
    simulation = robot(really={"imu.up": "-z"})
    assert not simulation.stand(3)
    assert "imu.forward and imu.up" in simulation.controller.reason


def test_calibration_waits_while_the_robot_is_carried():
    simulation = robot(lying=True, gyro_bias_dps=(1.0, -4.0, 2.0))
    simulation.plant.hand = Hand(40.0, 0.3, sway_deg=8.0)
    simulation.run(6)
    assert simulation.controller.state is State.CALIBRATING
    assert "moved" in simulation.controller.reason
    simulation.plant.hand = Hand(40.0)
    simulation.run(3)
    assert simulation.controller.state is State.WAITING
    bias_dps = [math.degrees(each) for each in simulation.controller.attitude.bias]
    assert bias_dps == pytest.approx([1.0, -4.0, 2.0], abs=0.1)


def test_a_robot_that_never_keeps_still_uses_the_stored_bias_and_says_so():
    stored = Calibration(gyro_bias=(0.0, math.radians(3.0), 0.0))
    simulation = robot(lying=True, calibration=stored, gyro_bias_dps=(0.0, 3.0, 0.0))
    simulation.plant.hand = Hand(0.0, sway_deg=1.5)
    assert simulation.stand(8)
    assert "stored gyro bias" in simulation.controller.warnings[0]
    simulation.plant.hand = None
    assert not simulation.run(5).fell


def test_disarm_stops_it_until_arm():
    simulation = standing()
    simulation.daemon.pilot.act(Action.DISARM)
    simulation.run(0.005)
    assert not simulation.board.powered
    simulation.plant.hand = Hand(0.0)
    assert not simulation.stand(2)
    assert simulation.controller.state is State.DISARMED
    simulation.daemon.pilot.act(Action.ARM)
    assert simulation.stand(1)


def test_without_auto_arm_it_starts_disarmed():
    simulation = robot({"balance.auto_arm": False})
    assert not simulation.stand(3)
    assert simulation.controller.state is State.DISARMED


def test_the_angle_pid_alone_holds_the_target_angle_whatever_was_stored():
    told = {"speed.kp": 0, "speed.ki": 0, "balance.target_angle": 2.0}
    stored = Calibration(balance_point_deg=5.0, target_angle=2.0)
    simulation = standing(told, calibration=stored, balance_point_deg=2.0, for_s=1, **EXACT)
    assert simulation.controller.cascade.setpoint_deg == 2.0
    assert simulation.plant.pitch_deg == pytest.approx(2.0, abs=1.0)


def test_a_remembered_balance_point_spares_the_first_roll_unless_the_target_has_changed():
    def drift_m(target_then):
        stored = Calibration(balance_point_deg=3.0, target_angle=target_then)
        return standing(calibration=stored, balance_point_deg=3.0, for_s=4, **EXACT).score()

    assert drift_m(0.0).drift_m < min(0.03, drift_m(1.0).drift_m)


def test_new_gains_and_a_new_target_come_in_without_a_jolt():
    simulation = standing(for_s=6, balance_point_deg=3.0, **EXACT)
    gains = simulation.controller.settings.balance
    steps, last = [], [simulation.controller.cascade.setpoint_deg]

    def watch():
        steps.append(abs(simulation.controller.cascade.setpoint_deg - last[0]))
        last[0] = simulation.controller.cascade.setpoint_deg

    simulation.run(2, watch)
    usual = max(steps)
    simulation.restart_score()
    change(simulation, {"balance.target_angle": 4.0, "balance.kp": 1.2 * gains.kp, "balance.ki": 0})
    assert simulation.run(4, watch).wobble_deg < 0.6
    assert max(steps) < 2 * usual + 0.05  # against a change of 4°
    assert simulation.controller.cascade.angle_loop.pid.Kp == 1.2 * gains.kp


def test_a_new_target_leaves_a_standing_robot_where_it_is_but_rules_one_that_waits():
    stored = Calibration(balance_point_deg=9.0)
    simulation = robot(ENCODERS, calibration=stored, balance_point_deg=9.0, **EXACT)
    simulation.plant.hand = Hand(9.0)
    assert simulation.stand()
    simulation.plant.hand = None
    change(simulation, {"balance.target_angle": 0.1})
    assert simulation.run(4).drift_m < 0.03
    simulation = robot(calibration=stored, lying=True)
    change(simulation, {"balance.target_angle": -2.0})
    simulation.run(0.6)
    assert simulation.controller.cascade.balance_point_deg == -2.0


def test_held_a_little_off_it_suggests_the_balance_point_and_not_the_axes():
    simulation = robot()
    simulation.plant.hand = Hand(10.0)
    simulation.run(3)
    assert simulation.controller.reason.endswith("`robotd calibrate --balance-point`.")
