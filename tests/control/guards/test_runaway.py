"""Wheels that spin, stay flat out, or turn the wrong way, on made-up estimates."""

import math
from types import SimpleNamespace

import pytest
from pytest import approx

from robotd.control.guards.runaway import LIFTED, RunawayGuard
from robotd.control.model import robot_model
from testbed.robots import settings_with
from tests.control.guards.poses import DT, pose, seconds_until

SETTINGS = settings_with({"balance.max_duty": 0.8, "robot.imu_height_m": 0.15})
MODEL = robot_model(SETTINGS)
SWING = math.radians(0.15 - MODEL.coupling / MODEL.rolling_mass)  # the IMU's m/s for each °/s
SPUN = 0.8 * MODEL.top_speed


class Run:
    def __init__(self, stood_s=0.0):
        self.guard, self.fault = RunawayGuard(SETTINGS, MODEL), None
        assert not self.fault_after(stood_s)

    def fault_after(self, most_s, held=None, effort=0.0, speed=0.0, turning=0.0):
        cascade = SimpleNamespace(
            effort=effort,
            balance_point_deg=2.0,
            odometry=SimpleNamespace(speed=speed),
            heading_loop=SimpleNamespace(wanted_dps=turning),
        )

        def step(_):
            self.fault = self.guard.check(held or pose(), cascade, DT)
            return self.fault

        return seconds_until(step, most_s)

    def feel(self, speed):
        assert not self.fault_after(DT, pose(forward=speed / DT))
        return self


@pytest.mark.parametrize("way", [1, -1])
def test_wheels_that_speed_up_without_the_robot_are_in_the_air(way):
    def after(run, share=1.0, held=None):
        return run.fault_after(1, held, 0.8 * way, share * SPUN * way)

    run = Run()
    assert after(run) == approx(0.35, abs=0.015)
    assert run.fault is LIFTED
    assert after(Run(), 0.7)
    assert not after(Run(), 0.6)
    assert not after(Run().feel(0.5 * SPUN * way))
    assert after(Run().feel(0.5 * SPUN * way), held=pose(0.0, 0.5 * SPUN * way / SWING))
    run = Run().feel(0.5 * SPUN * way)
    run.fault_after(2)
    assert after(run)  # what it felt long ago is forgotten
    run = Run()
    run.guard.take_over(SPUN * way)
    assert not after(run)


def test_the_spin_must_last_one_way():
    for pause in ({"effort": -0.8, "most_s": DT}, {"effort": 0.0, "most_s": 0.2}):
        run = Run()
        assert not run.fault_after(0.2, effort=0.8)
        assert not run.fault_after(**pause)
        assert run.fault_after(1, effort=0.8, speed=SPUN) == approx(0.35, abs=0.015)


def test_time_at_full_duty_adds_up_and_wears_off_twice_as_fast():
    run = Run()
    assert not run.fault_after(1, effort=0.77)
    assert not run.fault_after(1, effort=-0.78)  # as good as flat out
    assert not run.fault_after(0.25, effort=-0.77)
    assert run.fault_after(2, effort=0.8) == approx(1.0, abs=0.015)
    assert (run.fault.code, run.fault.latched) == ("saturation", False)
    run.guard.reset()
    assert run.fault_after(2, effort=0.8) == approx(1.5, abs=0.015)


def dive(run, side=1, tilt=13.0, rate=10.0, effort=0.5, speed=0.3, felt=-0.2):
    run.feel(side * (felt + SWING * rate))
    return run.fault_after(DT, pose(2.0 + side * tilt, side * rate), side * effort, side * speed)


@pytest.mark.parametrize("side", [1, -1])
def test_driven_one_way_and_felt_the_other_it_is_wired_backwards(side):
    run = Run(1.3)
    assert dive(run, side)
    assert run.fault.latched and "Flip both" in run.fault.reason
    assert dive(Run(), side, felt=-0.09, speed=0.02, effort=0.18, rate=0.5)
    assert dive(Run(), side, rate=100.0, felt=-0.08 - 50 * SWING)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    "but",
    [
        {"tilt": 11.0}, {"rate": -10.0}, {"effort": -0.5}, {"effort": 0.14}, {"speed": -0.3},
        {"felt": -0.05}, {"rate": 100.0, "felt": -0.04 - 50 * SWING},
    ],
    ids=str,
)  # fmt: skip
def test_other_falls_are_not_wrong_wiring(side, but):
    assert not dive(Run(), side, **but)


def test_a_dive_proves_nothing_late_in_a_run_after_a_swing_up_or_after_wild_swings():
    late, risen, wild = Run(1.6), Run(), Run()
    risen.guard.take_over(0.0)
    for effort in (0.8, -0.8):
        wild.fault_after(DT, effort=effort)
    assert not any(map(dive, (late, risen, wild)))
    wild.guard.reset()
    assert dive(wild)


@pytest.mark.parametrize(
    ("stood_s", "roll", "named"), [(0, 36, True), (0, 34, False), (1.6, 50, False)]
)
def test_a_fall_sideways_at_the_start_means_that_the_imu_is_turned(stood_s, roll, named):
    run = Run(stood_s)
    assert bool(run.fault_after(DT, pose(30.0, roll=roll))) is named
    assert not named or "sideways" in run.fault.reason


@pytest.mark.parametrize(
    ("yaw", "effort", "advice"),
    [
        (200.0, -0.7, "Swap the pins"), (200.0, 0.75, "motors.left.invert"),
        (-200.0, -0.75, "motors.left.invert"), (-200.0, 0.75, "motors.right.invert"),
    ],
)  # fmt: skip
def test_an_unasked_spin_names_the_motor(yaw, effort, advice):
    run = Run()
    assert run.fault_after(1, pose(yaw=yaw), effort) == approx(0.225, abs=0.015)
    assert advice in run.fault.reason


def test_an_asked_turn_a_slow_one_and_any_after_five_seconds_are_allowed():
    assert not Run().fault_after(1, pose(yaw=200.0), turning=200.0)
    assert not Run().fault_after(3, pose(yaw=39.0))
    assert Run(4.5).fault_after(1, pose(yaw=200.0))
    assert not Run(5.1).fault_after(1, pose(yaw=200.0))


def test_a_spin_just_after_a_swing_up_is_a_slipping_tyre():
    run = Run()
    run.guard.take_over(0.0)
    assert run.fault_after(2, pose(yaw=200.0)) == approx(1.72, abs=0.02)
