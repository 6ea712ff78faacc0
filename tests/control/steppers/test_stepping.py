"""Stepper robots in the built-in simulator."""

import pytest

from robotd.analysis.tuning import tune
from robotd.analysis.tuning.steppers import design
from robotd.contracts.law import LawContract
from robotd.control.signals import State
from robotd.errors import RobotdError
from robotd.recording.reenact import verify
from robotd.settings.keys import flatten
from testbed.robots import balancing, robot, settings_with, standing
from tests.recording.runs import recorded

STEPPERS = {"motors.driver": "stepper"}


class TestTheLawOnSteppers(LawContract):
    law, values = "cascade", STEPPERS


def test_the_usual_gains_are_what_tune_gives():
    usual = flatten(settings := settings_with(STEPPERS))
    assert {key: usual[key] for key in design.gains(settings)} == design.gains(settings)


def test_tune_refuses_motors_that_are_far_too_weak():
    weak = {"robot.mass_kg": 8.0, "motors.stepper.holding_torque_nm": 0.1}
    with pytest.raises(RobotdError, match="too weak"):
        tune(settings_with(STEPPERS | weak))


@pytest.mark.parametrize("pwm", ["auto", "software"])
@pytest.mark.parametrize("at_once", [False, True])
def test_the_name_alone_stands_under_both_pwm_behaviours(pwm, at_once):
    simulation = standing(STEPPERS | {"motors.pwm": pwm}, for_s=3.0, pwm_at_once=at_once)
    assert simulation.run(1.5).wobble_deg < 0.3
    assert balancing(simulation)


@pytest.mark.parametrize(
    ("backwards", "remedy"),
    [
        (("left",), "Flip motors.left.invert"),
        (("right",), "Flip motors.right.invert"),
        (("left", "right"), "Flip both"),
    ],
)
def test_a_backwards_motor_is_named(backwards, remedy):
    simulation = robot(STEPPERS, {f"motors.{side}.invert": True for side in backwards})
    assert simulation.run_until(lambda: simulation.controller.state is State.FAULT, 5.0)
    assert simulation.controller.reason.startswith("wrong_sign")
    assert remedy in simulation.controller.reason
    assert not simulation.board.powered


def test_jammed_wheels_are_lost_steps_and_the_recording_replays():
    simulation = standing(STEPPERS, for_s=2.0)
    simulation.plant.left.jammed = simulation.plant.right.jammed = True
    simulation.board.push(0.2)
    assert simulation.run_until(lambda: not simulation.board.powered, 0.6)
    assert simulation.controller.reason.startswith("lost_steps")
    recording = recorded(simulation)
    assert verify(recording) == (len(recording), 0.0, None)
