"""A hand that damps the robot's rocking, on made-up movements."""

import math

import pytest
from pytest import approx

from robotd.control.guards.touch import Touch
from robotd.control.model import robot_model
from testbed.robots import settings_with
from tests.control.guards.poses import seconds_until

DT = 0.05
MODEL = robot_model(settings_with())
ACCEL_PER_DEG = 1 / math.degrees(MODEL.lean_per_accel)


def felt_after(touch, most_s, soaking_s, swing=0.0, dps=4.0, offset=0.0, drift_dps=0.0):
    """`soaking_s` is the lean that the hand bears for each °/s."""

    def step(time_s):
        rate = dps * math.sin(21 * time_s)
        forward = -soaking_s * ACCEL_PER_DEG * rate + swing * math.cos(21 * time_s)
        return touch.felt(rate + drift_dps, forward + offset, DT)

    return seconds_until(step, most_s, DT)


@pytest.mark.parametrize(
    ("soaking_s", "more"),
    [
        (0.0, {"swing": 0.5}),
        (0.0, {"swing": -0.5}),
        (0.0, {"offset": -0.5, "drift_dps": 2.0}),
        (-0.3, {}),  # a carpet
        (0.1, {}),  # an IMU whose sensors are not in step
        (0.3, {"dps": 0.05}),
    ],
)
def test_what_a_free_robot_does_is_no_touch(soaking_s, more):
    assert not felt_after(Touch(MODEL), 20, soaking_s, **more)


@pytest.mark.parametrize(("before_s", "after_s"), [(0.0, 0.1), (-0.05, 0.1), (0.1, 0.25)])
def test_more_damping_than_usual_is_felt_and_forgotten(before_s, after_s):
    touch = Touch(MODEL)
    assert not felt_after(touch, 30, before_s)
    assert felt_after(touch, 5, after_s) == approx(1.4, abs=0.21)
    felt_after(touch, DT, after_s)
    touch.reset()
    assert not felt_after(touch, 10, before_s)


def test_a_firm_hand_is_felt_even_if_it_was_there_from_the_start():
    assert felt_after(Touch(MODEL), 10, 0.3) == approx(3.25, abs=0.11)


def test_a_brief_touch_now_and_then_does_not_add_up():
    touch = Touch(MODEL)
    for _ in range(5):
        assert not felt_after(touch, 3, -0.05)
        assert not felt_after(touch, 0.8, 0.2)


def test_damping_that_lasts_becomes_the_usual():
    touch = Touch(MODEL)
    felt_after(touch, 30, 0.0)
    rates = (4.0 * math.sin(21 * DT * step) for step in range(3000))
    felt = [touch.felt(rate, -0.08 * ACCEL_PER_DEG * rate, DT) for rate in rates]
    assert all(felt[40:600]) and not any(felt[2000:])


def test_slow_swaying_is_left_out():
    touch = Touch(MODEL)

    def step(time_s):
        fast, slow = 2.0 * math.sin(21 * time_s), 6.0 * math.sin(1.5 * time_s) * (time_s > 10)
        return touch.felt(fast + slow, ACCEL_PER_DEG * (0.2 * fast - 0.2 * slow), DT)

    assert not seconds_until(step, 30, DT)


def test_the_feeling_lasts_about_a_second_longer_than_the_hand():
    touch = Touch(MODEL)
    for _ in range(100):
        felt_after(touch, 6 * DT, 0.5)
    gone_s = seconds_until(
        lambda t: not touch.felt(4 * math.sin(21 * t), math.sin(21 * t), DT), 5, DT
    )
    assert gone_s == approx(1.1, abs=0.16)
