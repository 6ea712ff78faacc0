"""Held or free, on made-up movements."""

import math

import pytest
from pytest import approx

from robotd.control.guards.footing import Footing
from robotd.control.model import robot_model
from testbed.robots import settings_with
from tests.control.guards.poses import seconds_until

DT = 0.05
MODEL = robot_model(settings_with())
TALL = robot_model(settings_with({"robot.com_height_m": 0.2, "robot.height_m": 0.6}))


def wave(pace, degrees, speed=0.0, mean_deg=3.0):
    """Pitch, and a speed that gains with it, at `pace` rad/s."""
    return lambda t: (mean_deg + degrees * math.sin(pace * t), speed * (1 - math.cos(pace * t)))


def free(model, pace, degrees):
    """As a free robot must move, for that pitch."""
    inertia = model.body_inertia + model.body_mass * model.com_height**2
    swing_s2 = inertia / (model.body_mass * model.com_height * 9.81)
    return wave(
        pace,
        degrees,
        math.radians(degrees) * (1 + swing_s2 * pace**2) / model.lean_per_accel / pace,
    )


STILL, JITTER = wave(1.0, 0.0), wave(20.0, 0.15)


class Run:
    def __init__(self, model=MODEL):
        self.footing, self.shakes = Footing(model), []
        self.footing.reset(3.0)
        self._rocking = 0.0

    def held_after(self, movement, most_s, asked=0.0, answer_deg=0.0):
        """`answer_deg` is how far it rocks for each unit of shake."""

        def step(time_s):
            pitch, speed = movement(time_s)
            self._rocking = answer_deg * self.footing.shake
            held = self.footing.check(pitch + self._rocking, speed, asked, DT)
            self.shakes.append(self.footing.shake)
            return held

        return seconds_until(step, most_s, DT)


def test_a_robot_that_does_not_rock_is_shaken_gently_then_firmly_and_found_held():
    run = Run()
    assert not run.footing.sure
    assert run.held_after(STILL, 5) == approx(2.1, abs=0.06)
    shakes = [each for each in run.shakes[:-1] if each]
    assert shakes == [0.1, 0.1, -0.1, -0.1] * 3 + [0.3, 0.3, -0.3, -0.3] * 3
    assert not run.footing.sure
    run.footing.reset(3.0)
    assert not run.footing.shake
    assert run.held_after(STILL, 5) == approx(2.1, abs=0.06)


@pytest.mark.parametrize(("answer_deg", "checks"), [(0.4, 12), (-0.4, 12), (0.2, None)])
def test_a_robot_that_rocks_in_answer_is_free_and_is_left_alone_for_a_while(answer_deg, checks):
    run = Run()
    assert bool(run.held_after(STILL, 2.2, answer_deg=answer_deg)) is (checks is None)
    if checks:
        assert sum(map(bool, run.shakes)) == checks
        assert not run.held_after(STILL, 2.2, answer_deg=answer_deg)
        again = run.shakes.index(0.1, 44) * DT
        assert 3.4 < again < 4.1


def test_gears_too_stiff_for_the_gentle_shake_get_the_firm_one():
    run = Run()
    assert not run.held_after(STILL, 1.55)
    assert not run.held_after(STILL, 0.6, answer_deg=0.5)
    assert run.footing.sure and not run.footing.shake


@pytest.mark.parametrize(
    ("model", "movement", "asked"),
    [
        (MODEL, JITTER, 0.0),
        (MODEL, wave(10.0, 0.2), 0.0),
        (MODEL, lambda t: (JITTER(t)[0], -0.5), -0.4),
        (MODEL, free(MODEL, 3.0, 3.0), 0.0),
        (
            MODEL,
            lambda t: (free(MODEL, 2.0, 5.0)(t)[0], free(MODEL, 2.0, 5.0)(t)[1] + 0.2 * t),
            0.0,
        ),
        (TALL, free(TALL, 7.0, 4.0), 0.0),
    ],
)
def test_a_robot_that_moves_as_a_free_one_does_is_never_shaken(model, movement, asked):
    run = Run(model)
    assert not run.held_after(movement, 6, asked)
    assert run.footing.sure and not any(run.shakes)


@pytest.mark.parametrize(
    ("movement", "within_s"),
    [
        (STILL, (3.5, 4.2)),
        (wave(20.0, 0.015), (3.5, 4.4)),  # the gyro's noise
        (wave(5.0, 1.0), (3.2, 4.2)),  # a hand's sway
        (wave(6.0, 8.0), (2.1, 3.4)),
        (wave(5.0, 1.0, -0.2), (2.1, 3.0)),
        (lambda t: (JITTER(t)[0], -0.4), (2.1, 3.6)),  # on a stand, with the motors buzzing
    ],
)
def test_a_robot_that_stood_and_is_then_held_is_found(movement, within_s):
    run = Run()
    run.held_after(JITTER, math.tau / 2)
    assert within_s[0] < run.held_after(movement, 6) < within_s[1]


def test_doubt_shows_within_half_a_second_and_fades_again():
    run = Run()
    run.held_after(STILL, 0.15)
    assert run.footing.sure
    run.held_after(STILL, 0.5)
    assert not run.footing.sure
    run.held_after(JITTER, 0.3)
    assert not run.footing.sure
    run.held_after(JITTER, 0.5)
    assert run.footing.sure


def test_every_shake_begins_gently():
    run = Run()
    assert not run.held_after(STILL, 5.5, answer_deg=0.4)
    assert [each for each in run.shakes if each] == [0.1, 0.1, -0.1, -0.1] * 6


def test_the_speed_at_which_buzzing_proves_nothing_grows_with_the_top_speed():
    run = Run(robot_model(settings_with({"motors.free_speed_rpm": 660})))
    assert not run.held_after(lambda t: (JITTER(t)[0], -0.4), 4)
    assert not any(run.shakes)
