"""Getting up and sitting down on the simulated robot, through the real drivers."""

import pytest

from robotd.client import MoveError
from robotd.control.signals import POWERED, Action, State
from robotd.errors import RobotdError
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.hand import Hand
from testbed.lockstep_client import LockstepClient
from testbed.robots import balancing, robot, seconds_to_motors_off, standing

AUTO = {"balance.auto_get_up": True}
WEAK = {"motors.stall_torque_nm": 0.06}


def propped(told=None, really=None, prop_deg=35.0):
    simulation = robot(told, really, lying=True, prop_deg=prop_deg)
    simulation.run(1.3)
    return simulation


def order(simulation, action):
    simulation.daemon.pilot.act(action)
    simulation.run(0.005)


def powered_within(simulation, seconds):
    return simulation.run_until(lambda: simulation.board.powered, seconds)


def test_it_lies_still_until_asked_and_then_gets_up():
    simulation = propped()
    assert not powered_within(simulation, 2)
    order(simulation, Action.GET_UP)
    assert simulation.stand(1.5)
    simulation.run(2)
    assert balancing(simulation)
    assert abs(simulation.plant.x) < 0.6


def test_by_itself_it_gets_up_at_start_and_from_its_back_after_a_fall():
    simulation = propped(AUTO)
    assert simulation.stand(3)
    simulation.run(2)
    simulation.board.push(-1.6)
    assert simulation.run_until(lambda: simulation.controller.state is State.FALLEN, 1.2)
    assert simulation.stand(4)
    simulation.run(1.5)
    assert balancing(simulation)


def test_a_law_that_rolls_away_after_the_swing_is_stopped_within_a_metre():
    no_speed_loop = {"speed.kp": 0.0, "speed.ki": 0.0}
    simulation = robot(AUTO | no_speed_loop, lying=True, prop_deg=35.0, balance_point_deg=5.0)
    assert simulation.stand(4)
    assert simulation.run_until(lambda: not balancing(simulation), 3)
    assert not powered_within(simulation, 3)
    assert 0.4 < abs(simulation.plant.x) < 1.0
    assert "rolled too far" in simulation.controller.reason


def test_a_robot_that_is_driven_off_at_once_is_not_held_to_that_metre():
    simulation = propped(AUTO)
    assert simulation.stand(3)
    pilot, pacer = simulation.daemon.pilot, simulation.daemon.pacer
    simulation.run(3, lambda: pilot.drive(0.5, 0.0, pacer.now))
    assert balancing(simulation) and simulation.plant.x > 0.8


def test_back_on_its_prop_it_stops_rather_than_push_it_along():
    simulation = propped(AUTO, prop_deg=16.0)
    assert simulation.stand(3)
    simulation.plant.hand = Hand(16.0)
    controller = simulation.controller
    rest_deg = controller.supervisor.rising.rest_deg
    assert simulation.run_until(lambda: controller.estimator.pitch_deg > rest_deg - 1.5, 1)
    assert simulation.run_until(lambda: not simulation.board.powered, 0.25)
    simulation.run(0.01)
    assert "fell again" in controller.reason


def test_too_weak_to_rise_it_tries_three_times_and_says_why():
    simulation = propped(WEAK | AUTO, prop_deg=45.0)
    powered = []
    simulation.run(12, lambda: powered.append(simulation.board.powered))
    assert simulation.controller.supervisor.rising.tried == 3
    assert sum(powered) / 200 < 3 * 1.3 and not any(powered[-300:])
    assert abs(simulation.plant.x) < 1.0
    assert simulation.controller.reason.startswith("it could not get up: it did not swing far")


@pytest.mark.parametrize(
    ("really", "hand", "why"),
    [
        ({}, Hand(35.0, 0.1), "did not move it"),
        ({"motors.left.invert": True, "motors.right.invert": True}, None, "wrong way"),
    ],
)
def test_in_the_air_or_wired_backwards_it_gives_up_after_one_run_up(really, hand, why):
    simulation = robot(AUTO, really, lying=True, prop_deg=35.0)
    simulation.plant.hand = hand
    assert powered_within(simulation, 5)
    assert seconds_to_motors_off(simulation, 3) < 0.6
    assert why in simulation.controller.reason


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda simulation: simulation.daemon.pilot.act(Action.DISARM), "disarmed"),
        (lambda simulation: simulation.daemon.fail("staged", OSError(), ""), "staged"),
        (lambda simulation: setattr(simulation.plant, "hand", Hand(35.0, roll_deg=60.0)), "side"),
        (lambda simulation: setattr(simulation.plant, "hand", Hand(80.0)), "too flat"),
    ],
)
def test_it_never_tries_while_disarmed_latched_on_its_side_or_flat(spoil, why):
    simulation = propped(AUTO)
    spoil(simulation)
    assert not powered_within(simulation, 1)
    order(simulation, Action.GET_UP)
    assert not powered_within(simulation, 2.2)
    assert why in simulation.controller.supervisor.refusal(simulation.controller.estimator)


def test_lifted_and_then_tilted_as_if_on_its_prop_it_does_not_try():
    simulation = standing(AUTO, prop_deg=35.0)
    simulation.plant.hand = Hand(0.0, 0.2)
    assert simulation.run_until(lambda: not balancing(simulation), 4.5)
    simulation.plant.hand = Hand(30.0, 0.2)
    assert not powered_within(simulation, 3)
    assert "lifted" in simulation.controller.supervisor.refusal(simulation.controller.estimator)


@pytest.mark.parametrize("action", [Action.GET_UP, Action.SIT])
@pytest.mark.parametrize(
    ("fault", "allowed_s"), [("bus-lost", 0.05), ("bus-blocked", 0.05), ("gyro-stuck", 0.25)]
)
def test_a_fault_ends_a_manoeuvre_for_good(action, fault, allowed_s):
    simulation = propped() if action is Action.GET_UP else standing(prop_deg=35.0)
    order(simulation, action)
    assert powered_within(simulation, 1)
    simulation.run(0.1)
    assert simulation.controller.state in POWERED and not balancing(simulation)
    FAULTS[fault](simulation.board)
    assert seconds_to_motors_off(simulation, 0.3) <= allowed_s
    clear_faults(simulation.board)
    assert not powered_within(simulation, 2.5)


def test_it_sits_at_under_half_the_speed_of_a_fall_and_stays_down():
    def landing_dps(action):
        simulation, rates = standing(AUTO, prop_deg=35.0, for_s=1), []
        plant = simulation.plant
        order(simulation, action)
        assert simulation.run_until(lambda: rates.append(plant.rate) or plant.propped, 4)
        simulation.run(0.6)
        assert simulation.controller.state is State.DISARMED
        assert not powered_within(simulation, 2)
        return max(map(abs, rates[-4:]))

    assert landing_dps(Action.SIT) < 0.5 * landing_dps(Action.DISARM)


@pytest.mark.parametrize("after_s", [0.1, 0.4])
def test_picked_up_as_it_sits_it_soon_stops(after_s):
    simulation = standing(prop_deg=35.0, for_s=1)
    order(simulation, Action.SIT)
    simulation.run(after_s)
    assert simulation.controller.state is State.SITTING
    simulation.plant.hand = Hand(0.0, 0.2)
    assert seconds_to_motors_off(simulation, 2) < 1.5
    assert simulation.controller.state is State.DISARMED


def test_told_to_sit_while_it_gets_up_it_disarms():
    simulation = propped(AUTO)
    assert powered_within(simulation, 2)
    order(simulation, Action.SIT)
    assert simulation.controller.state is State.DISARMED
    assert not simulation.board.powered


def test_the_client_waits_for_each_manoeuvre_and_raises_with_the_reason():
    client = LockstepClient(propped().daemon)
    assert client.get_up()["state"] == "balancing"
    assert client.sit()["state"] == "disarmed"
    with pytest.raises(RobotdError, match=r"cannot get up now: disarmed.*robotd arm"):
        client.get_up()
    with pytest.raises(MoveError, match="did not swing far enough"):
        LockstepClient(propped(WEAK, prop_deg=45.0).daemon).get_up()
