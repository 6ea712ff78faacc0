"""Every fault in every state: how soon the motors are off, what it is called, and what follows."""

import pytest

from robotd.control.signals import POWERED, Action, State
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.hand import Hand
from testbed.robots import balancing, change, robot, seconds_to_motors_off, standing
from testbed.staged_faults import BACKWARDS, DRIVEN, SENSED

RESTING = [state for state in State if state not in POWERED]
STATES = [*RESTING, State.BALANCING]  # the manoeuvres have their own tests


def in_state(state, really=None):
    if state is State.BALANCING:
        return standing(really=really)
    simulation = robot(really=really, lying=True)
    simulation.run(0.1 if state is State.CALIBRATING else 1.2)
    if state is State.DISARMED:
        simulation.daemon.pilot.act(Action.DISARM)
    elif state is State.FAULT:
        simulation.daemon.fail("earlier", OSError("staged"), "")
    elif state is State.FALLEN:
        simulation.controller.supervisor.upright(simulation.controller.estimator)
    simulation.run(0.01)
    assert simulation.controller.state is state
    return simulation


def stand_up(simulation):
    simulation.daemon.pilot.act(Action.ARM)
    simulation.attendant.stand_up()
    return simulation.stand(6)


def faults_seen(simulation, seconds, stage):
    seen, supervisor = [], simulation.controller.supervisor
    stop = supervisor.stop

    def noting(fault=None, **options):
        seen.append(fault)
        stop(fault, **options)

    supervisor.stop = noting
    return seconds_to_motors_off(simulation, seconds, stage), [each for each in seen if each]


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("name", SENSED | DRIVEN)
def test_a_fault_stops_the_motors_in_time_and_is_named(name, state):
    stage, code, allowed_s = (SENSED | DRIVEN)[name]
    simulation = in_state(state)
    took_s, faults = faults_seen(simulation, 1.1 if name in DRIVEN else 0.3, stage)
    assert took_s <= (allowed_s if state is State.BALANCING else 0.0)
    if name in SENSED or state is State.BALANCING:
        assert any(fault.code.startswith(code) for fault in faults)
        assert all(len(fault.reason.split(". ")) > 1 for fault in faults)  # a cause and a remedy
        assert simulation.controller.state is State.FAULT


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize(
    "name", [name for name, (_, code, _) in (SENSED | DRIVEN).items() if "error" not in code]
)
def test_it_balances_again_once_a_sensor_fault_or_a_stall_has_passed(name, state):
    simulation = in_state(state)
    (SENSED | DRIVEN)[name][0](simulation)
    simulation.run(1.2)
    clear_faults(simulation.board)
    if state in (State.DISARMED, State.FAULT):
        simulation.plant.hand = Hand(0.0)
        assert not simulation.stand(3)
        simulation.daemon.pilot.act(Action.ARM)
    simulation.attendant.stand_up()
    assert simulation.stand(6)
    simulation.run(1)
    assert balancing(simulation)


@pytest.mark.parametrize("state", RESTING)
def test_a_broken_pin_is_found_as_the_robot_arms_and_latches(state):
    simulation = in_state(state)
    FAULTS["gpio-pin-error"](simulation.board)
    stand_up(simulation)
    simulation.run(0.02)
    assert simulation.controller.reason.startswith("gpio_error")
    assert not simulation.board.powered
    clear_faults(simulation.board)
    simulation.plant.hand = Hand(0.0)
    assert not simulation.stand(2)


def test_when_no_pin_can_be_written_it_keeps_trying_to_stop_them():
    simulation = standing()
    FAULTS["gpio-error"](simulation.board)
    simulation.run(0.05)
    assert simulation.controller.reason.startswith("gpio_error")
    assert simulation.board.powered
    clear_faults(simulation.board)
    simulation.run(0.005)
    assert not simulation.board.powered


@pytest.mark.parametrize("state", RESTING)
@pytest.mark.parametrize("name", BACKWARDS)
def test_a_wrong_sign_is_cut_off_within_a_second_and_latched(name, state):
    really, advice = BACKWARDS[name]
    simulation = in_state(state, really)
    assert stand_up(simulation)
    assert seconds_to_motors_off(simulation, 1.2) < 1.0
    reason = simulation.controller.reason
    assert all(words in reason for words in ("wrong_sign", advice, "invert", "imu.forward"))
    simulation.attendant.stand_up()
    assert not simulation.stand(2)


def test_swapped_motors_are_named_and_latched():
    left, right = {"pwm": 13, "in1": 20, "in2": 21}, {"pwm": 12, "in1": 5, "in2": 6}
    really = {f"motors.left.{k}": v for k, v in left.items()}
    simulation = robot(really=really | {f"motors.right.{k}": v for k, v in right.items()})
    simulation.run(6)
    assert "Swap the pins" in simulation.controller.reason


@pytest.mark.parametrize("impulse", [-3.0, -1.2, 1.2, 3.0])
@pytest.mark.parametrize("after_s", [0.05, 1.0])
def test_a_knock_just_after_arming_is_a_fall_and_not_a_wrong_sign(impulse, after_s):
    simulation = standing(for_s=after_s)
    simulation.board.push(impulse)
    simulation.run(1.5)
    assert simulation.controller.state in (State.FALLEN, State.BALANCING)


@pytest.mark.parametrize("height_m", [0.0, 0.2])
def test_laying_it_down_by_hand_just_after_arming_is_not_a_wrong_sign(height_m):
    simulation = standing()
    simulation.plant.hand = Hand(80.0, height_m)
    simulation.run(1.5)
    assert simulation.controller.state is State.FALLEN


@pytest.mark.parametrize("state", STATES)
def test_lasting_saturation_is_cut_off_when_its_time_is_up(state):
    simulation = in_state(state)
    assert stand_up(simulation)
    change(simulation, {"balance.saturation_s": 0.2})
    simulation.run(0.05)
    simulation.plant.hand = Hand(20.0)
    assert simulation.run_until(lambda: abs(simulation.controller.cascade.effort) == 1, 1)
    assert 0.19 < seconds_to_motors_off(simulation, 0.4) < 0.2 + 0.05
    assert simulation.controller.reason.startswith("saturation: the motors were at full duty")


@pytest.mark.parametrize("state", STATES)
def test_with_a_tenth_of_transfers_failing_it_stands_up_and_stays_up(state):
    simulation = in_state(state)
    FAULTS["i2c-errors"](simulation.board)
    assert stand_up(simulation)
    assert not simulation.run_until(lambda: not balancing(simulation), 4)
    assert simulation.daemon.sensors.errors > 50


def test_after_a_brief_stall_the_motors_are_cut_and_the_robot_is_caught_again():
    simulation = standing(for_s=2)
    simulation.stall(0.07)
    assert not simulation.board.powered
    simulation.run(0.075)
    assert simulation.controller.reason.startswith("loop_stalled")
    assert not simulation.run(2).fell
    assert balancing(simulation)


def test_an_exception_that_escapes_the_loop_stops_the_motors():
    simulation = standing()

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulation.run(1, interrupt)
    assert not simulation.board.powered


def test_closing_stops_the_motors():
    simulation = standing()
    assert simulation.board.powered
    simulation.daemon.close()
    assert not simulation.board.powered


def test_a_duty_that_is_not_a_number_never_reaches_a_pin():
    simulation = standing()
    simulation.controller.cascade.speed_loop.trim_deg = float("nan")
    simulation.run(0.005)
    assert simulation.controller.reason.startswith("not_a_number")
    assert not simulation.board.powered
    assert stand_up(simulation)


@pytest.mark.parametrize("told", [{"balance.kp": 1.5}, {"balance.kd": 0.06}, {"balance.kd": 0}])
def test_a_robot_that_shakes_is_not_taken_for_backwards_or_lifted(told):
    simulation = robot(told)
    simulation.run(5)
    assert not any(word in simulation.controller.reason for word in ("wrong_sign", "lifted"))


def test_the_default_gains_do_not_buzz():
    simulation, duties = standing(for_s=5), []
    simulation.run(3, lambda: duties.append(simulation.controller.duties[0]))
    assert (sum(duty * duty for duty in duties) / len(duties)) ** 0.5 < 0.1
