"""Random stepper robots, tuned from wrong figures, in the other simulator."""

from robotd.analysis.explain.diagnosis import explain
from robotd.control.rise import rise
from robotd.control.signals import Action
from robotd.recording.opened import open_recording
from testbed.steppers import scenes
from testbed.steppers.robots import draw
from testbed.trial import Trial


def standing(seed):
    trial = scenes.standing(scenes.tuned(draw(seed)), 2.0)
    assert trial
    return trial


def test_a_heavy_robot_does_not_ring_or_stall_at_full_stick():
    trial = standing(7)
    before = scenes.slipped(trial)
    assert trial.drive(5.0, 360.0, 1.5) and trial.drive(-5.0, -360.0, 1.5)
    assert scenes.slipped(trial) == before


def test_a_stalled_motor_is_picked_up_again():
    trial = standing(7)
    before, left = scenes.slipped(trial), trial.world.motors[0]
    trial.at(1.2, lambda: setattr(left, "unplugged", True))
    trial.at(1.3, lambda: setattr(left, "unplugged", False))
    assert trial.drive(0.5, 0.0, 2.2)
    assert scenes.slipped(trial) != before
    after = scenes.slipped(trial)
    assert trial.stays_up(0.5) and scenes.slipped(trial) == after


def test_a_push_that_stalls_it_for_good_is_named(tmp_path):
    trial = standing(1)
    pushed = scenes.push(trial, scenes.push_limit(trial.robot))
    assert pushed.stalled and pushed.cause == "lost_steps" and pushed.off_after_s < 0.5
    trial.run(1.0)
    found = explain(open_recording(trial.save(tmp_path / "fall.mcap")))
    assert found.cause == "push" or "steps" in found.summary


def test_a_lifted_robot_releases_its_motors():
    trial = standing(3)
    trial.world.grab(lift_m=0.1)
    assert trial.run_until(lambda: not trial.world.powered, 1.5)
    assert "lifted" in trial.controller.reason


def test_it_gets_up_and_sits_down():
    robot = scenes.tuned(draw(3))
    trial = Trial(robot.flawed(prop_deg=(prop_deg := rise(robot.stated).angle_deg)))
    trial.world.lay(1)
    trial.run(1.8)
    trial.daemon.pilot.act(Action.GET_UP)
    assert trial.run_until(lambda: trial.balancing, 2.0) and trial.stays_up(2.5)
    trial.daemon.pilot.act(Action.SIT)
    assert trial.run_until(lambda: not trial.world.powered, 4.0)
    assert abs(trial.body.pitch_deg - prop_deg) < 3
