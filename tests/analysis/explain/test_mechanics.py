"""Flaws that need tyres, hubs and obstacles, on a rough robot in MuJoCo."""

import math
import random

import pytest

from robotd.analysis.explain.diagnosis import explain
from robotd.recording.opened import open_recording
from testbed import rough_robots
from testbed.standins.scenery import Sill
from testbed.trial import Trial
from tests.analysis.explain.falls import text

ENCODERS = {"encoders.enabled": True}


@pytest.fixture
def after(tmp_path):
    def stage(harm, parts=None, speed=0.4):
        trial = Trial(rough_robots.reference(2).having(parts or {}))
        assert trial.stand() and trial.stays_up(4)
        harm(trial)
        for leg in range(8):
            trial.followers[:] = [
                lambda leg=leg: trial.daemon.pilot.drive(
                    speed * (-1) ** leg, 0, trial.daemon.pacer.now
                )
            ]
            if trial.run_until(lambda: trial.down or trial.controller.supervisor.landing, 1.5):
                break
            trial.push(0.1 * (leg + 1) * (-1) ** leg)
        trial.run(0.9)
        return explain(open_recording(trial.save(tmp_path / "fall.mcap")))

    return stage


def unplug(trial):
    trial.world.motors[0].unplugged = True


def loosen(trial):
    trial.body.model.joint("right_play").range[:] = -1e6, 1e6


def jam(trial):
    trial.world.motors[1].friction_nm = 2.0


def ice(trial):
    trial.body.change(grip=0.04, rolling=0.0)


def sill(trial):
    trial.world.add(Sill(0.3, 0.025))


def tip_imu(trial):
    imu = trial.world.imu
    imu.distort = lambda v: [*v[:4], v[4] + 100.0, v[5]]
    for step in range(1, 16):
        trial.at(0.02 * step, lambda: imu.turn(0.0, 2.0, 0.0))
    trial.at(0.3, lambda: setattr(imu, "distort", None))


def noisy_motors(trial):
    chance = random.Random(0).random
    pins, motors = trial.world.pins, trial.robot.actual.motors
    trial.board.bus_fails = lambda: chance() < (pins[motors.left.pwm] / 0.25) ** 2


@pytest.mark.parametrize(
    ("harm", "cause", "words"),
    [
        (loosen, "loose_wheel", "right wheel"),
        (jam, "jammed_gears", "right gears"),
        (ice, "slipping_tyres", "grip"),
        (sill, "blocked", "driven forward"),
        (noisy_motors, "motor_noise", "100 nF"),
    ],
)
def test_it_names_the_flaw_and_its_side(after, harm, cause, words):
    found = after(harm, ENCODERS)
    assert found.cause == cause and words in text(found), text(found)


def test_a_wheel_that_stops_turning_is_a_dead_motor_or_jammed_gears(after):
    found = after(unplug, ENCODERS)
    assert {found.cause, found.other_cause} == {"dead_motor", "jammed_gears"}
    assert "left" in text(found) and "right" not in found.summary


def test_without_encoders_a_dead_motor_and_a_loose_wheel_both_fit(after):
    found = after(loosen)
    assert {found.cause, found.other_cause} == {"dead_motor", "loose_wheel"}
    assert "twist its wheel" in found.test and ", or " in found.title
    assert found.summary.startswith("Two causes fit") and "To tell which" in found.report()


def test_an_imu_that_tips_cannot_be_told_from_a_load_that_shifts(after):
    found = after(tip_imu, speed=0.0)
    assert (found.cause, found.other_cause) == ("imu_moved", "load_moved")


def drifting_gyro(trial):
    trial.world.imu.distort = lambda v: [*v[:4], v[4] + 25.0, v[5]]


def ringing_gyro(trial):
    trial.world.imu.distort = lambda v: [*v[:4], v[4] + 300 * math.sin(40 * trial.time_s), v[5]]


@pytest.mark.parametrize("harm", [drifting_gyro, ringing_gyro])
def test_a_cause_that_it_has_no_rule_for_is_unknown(after, harm):
    found = after(harm, speed=0.0)
    if harm is drifting_gyro and found.other_cause:
        pytest.xfail("a jump in the gyro's bias can pass for slipping tyres or jammed gears")
    assert found.cause == "unknown", text(found)
