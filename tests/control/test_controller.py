"""The guards at work together, on the simulated robot."""

import pytest

from robotd.control.calibration import Calibration
from robotd.control.controller import Controller
from robotd.control.model import GRAVITY
from robotd.control.signals import Command, Reading, State
from robotd.sim.contacts import Wall
from robotd.sim.faults import FAULTS, clear_faults, stick_axis
from robotd.sim.hand import Hand
from testbed.pitch import SAMPLE, T, recordings
from testbed.robots import (
    ENCODERS,
    balancing,
    change,
    robot,
    seconds_to_motors_off,
    settings_with,
    standing,
)
from testbed.staged_faults import AXES, MODES, RESTRAINTS, STUCK_AT, set_down

EXACT = {"accel_offset": (0.0, 0.0, 0.0)}


@pytest.mark.parametrize(
    ("mode", "restraint"),
    [
        ("cascade", "carried"),
        ("angle PID", "held on the floor"),
        ("angle PD", "on a stand"),
    ],
)
def test_restrained_it_soon_stops_and_set_down_it_stands(mode, restraint):
    simulation = standing(MODES[mode], balance_point_deg=0.05, **EXACT)
    RESTRAINTS[restraint](simulation)
    assert simulation.run(12).balanced_s < 6
    assert "lifted or held" in simulation.controller.reason
    set_down(simulation)
    assert simulation.stand(2)
    assert not simulation.run(1).fell


@pytest.mark.parametrize(
    ("restraint", "told", "stood_s"),
    [
        ("between chocks", {}, 3.5),
        ("in a soft hand", {}, 3.5),
        ("in a soft hand, 5° back", ENCODERS, 0.01),
        ("in a loose hand", MODES["angle PID"], 0.01),
        ("between chocks", MODES["angle PD"] | ENCODERS, 0.01),
        ("in the air, in a trembling hand", MODES["angle PD"], 0.01),
    ],
)
def test_a_hold_that_gives_stops_it_too_and_waiting_does_not_start_it(restraint, told, stood_s):
    simulation = standing(told, seed=1, for_s=stood_s)
    RESTRAINTS[restraint](simulation)
    simulation.restart_score()
    assert simulation.run(16).balanced_s < 8
    assert not balancing(simulation)


def lifted(told=None, **hand):
    simulation = standing(told, prop_deg=25.0)
    simulation.plant.hand = Hand(0.0, 0.3, **hand)
    simulation.run(3)
    assert not balancing(simulation)
    return simulation


def test_set_down_and_let_go_at_once_it_catches_itself():
    simulation = lifted()
    plant = simulation.plant
    plant.hand = Hand(simulation.traits.balance_point_deg + 2.0)
    assert simulation.run_until(lambda: plant.height == 0.0, 2)
    plant.hand = None
    simulation.run(2)
    assert balancing(simulation)


def test_carried_and_then_tipped_it_neither_blames_the_wiring_nor_tries_to_get_up():
    simulation, states = lifted({"balance.auto_get_up": True}, steps_hz=1.8), set()
    simulation.plant.hand = Hand(25.0, 0.3)
    simulation.run(4, lambda: states.add(simulation.controller.state))
    assert State.GETTING_UP not in states
    assert simulation.controller.supervisor.fault is None


@pytest.mark.parametrize("value", STUCK_AT.values(), ids=STUCK_AT)
@pytest.mark.parametrize("axis", range(6), ids=AXES)
def test_a_stuck_axis_is_named_within_a_quarter_second(axis, value):
    simulation = standing(for_s=0.2)
    stick_axis(simulation.board, axis, value)
    assert seconds_to_motors_off(simulation, 0.3) < 0.25
    assert AXES[axis] in simulation.controller.reason


def test_lying_with_a_dead_axis_it_never_starts_and_mended_it_does():
    simulation = robot(lying=True, calibration=Calibration(gyro_bias=(0.0, 0.0, 0.0)))
    stick_axis(simulation.board, 0, 0.0)
    assert not simulation.run_until(lambda: simulation.board.powered, 5.5)
    assert AXES[0] in simulation.controller.reason
    clear_faults(simulation.board)
    simulation.run(1.2)
    simulation.attendant.stand_up()
    assert simulation.stand(3)
    assert not simulation.run(1).fell


@pytest.mark.parametrize("offset_g", [-0.4, 0.4])
def test_with_a_large_offset_it_stands_and_asks_to_be_calibrated(offset_g):
    offset = (0.0, 0.0, offset_g * GRAVITY)
    simulation = robot(lying=True, accel_offset=offset, balance_point_deg=1.0)
    simulation.run(1.3)
    simulation.attendant.stand_up()
    assert simulation.stand(5)
    assert not simulation.run(4).fell and balancing(simulation)
    assert "robotd calibrate --accel" in simulation.controller.warnings[0]
    corrected = standing(accel_offset=offset, calibration=Calibration(accel_offset=offset))
    assert not corrected.controller.warnings


def test_real_recordings_of_a_hand_held_imu_raise_no_fault():
    logs = recordings("mpu6050") | recordings("broad25")
    if not logs:
        pytest.skip("the real recordings are not here; set ROBOTD_DATA")
    for log in logs.values():
        controller = Controller(settings_with({"balance.auto_arm": False}))
        for sample in log[:6000, SAMPLE].tolist():
            controller.step(Reading(tuple(sample)), Command(), log[-1, T] / len(log))
            assert controller.supervisor.fault is None


@pytest.mark.parametrize(("gap_s", "caught"), [(0.04, True), (0.07, True), (0.2, False)])
def test_after_a_short_gap_on_the_bus_it_drives_on(gap_s, caught):
    simulation = standing()
    board = simulation.board
    simulation.drive(0.2, 0, 2)
    FAULTS["bus-lost"](board)
    board.at(board.time_s + gap_s, lambda: clear_faults(board))
    simulation.drive(0.2, 0, 0.035)
    assert not board.powered
    simulation.drive(0.2, 0, 1)
    assert balancing(simulation) is caught
    assert not caught or simulation.controller.balanced_s > 3.4


def test_a_stored_point_eleven_degrees_off_is_overruled_by_holding_it_upright():
    stored = Calibration(balance_point_deg=11.0)
    simulation = standing(calibration=stored, balance_point_deg=1.0, **EXACT)
    assert not simulation.controller.learned
    assert simulation.run_until(lambda: simulation.controller.learned, 25)
    assert simulation.score().drift_m < 0.3
    assert simulation.controller.point.settled_deg == pytest.approx(1.0, abs=0.4)


def test_leaning_on_a_wall_changes_nothing_that_is_stored():
    simulation = standing(balance_point_deg=0.0, **EXACT)
    assert simulation.run_until(lambda: simulation.controller.learned, 25)
    simulation.plant.walls.append(Wall(simulation.plant.x + 0.15))
    for speed, seconds in ((0.2, 8), (0.0, 5)):
        simulation.drive(speed, 0, seconds)
        assert abs(simulation.controller.point.settled_deg) < 0.5


def test_held_at_a_balance_point_seven_degrees_off_the_advice_makes_it_start():
    simulation = robot(balance_point_deg=7.0, **EXACT)
    simulation.plant.hand.pitch_deg = 7.0
    simulation.run(4)
    assert simulation.controller.state is State.WAITING
    assert "`robotd set balance.target_angle 7`" in simulation.controller.warnings[0]
    change(simulation, {"balance.target_angle": 7})
    assert simulation.stand(1.5)
    assert not simulation.controller.warnings


@pytest.mark.parametrize("seed", [1, 4])
def test_pushed_and_driven_in_turn_a_free_robot_is_never_taken_for_a_held_one(seed):
    simulation = standing(seed=seed, vibration_g=0.6, for_s=3)
    for impulse, speed in ((0.45, -0.5), (-0.3, 0.3)):
        simulation.drive(speed, 60, 2)
        simulation.run(2.5)
        simulation.board.push(impulse)
        simulation.run(4)
    assert simulation.controller.balanced_s > 19.9
