"""Held loosely or free, on a made-up robot that leans exactly as it is asked to."""

import math
from types import SimpleNamespace

import pytest
from pytest import approx

from robotd.control.guards.nudge import Nudge
from robotd.control.model import GRAVITY, robot_model
from testbed.robots import settings_with
from tests.control.guards.poses import seconds_until

DT = 0.05
POINT_DEG = 2.0
MODEL = robot_model(settings_with())
LOW = robot_model(settings_with({"robot.com_height_m": 0.03, "robot.wheel_radius_m": 0.06}))


class Robot:
    """It rolls once its nudge passes `grip_deg`. Its wheels and its IMU may each say otherwise."""

    def __init__(self, *, speed_loop=True, grip_deg=math.inf, model=MODEL, imu_height_m=0.0):
        self.loop = SimpleNamespace(active=speed_loop, wanted_speed=0.0)
        self.cascade = SimpleNamespace(
            balance_point_deg=POINT_DEG, speed_loop=self.loop, effort=0.0
        )
        self.nudge = Nudge(model, imu_height_m, self.cascade)
        self.grip_deg, self.accel_per_deg = grip_deg, 1 / math.degrees(model.lean_per_accel)
        self.speed = self.counted = self.mending_dps = 0.0
        self.mended_deg = 5.0
        self.wheels = self.imu = 1.0
        self.rate_dps = self.shoved = 0.0
        self.leans, self.soaking, self.labour, self.effort = [], 0.0, 0.0, 0.0

    def held_after(self, most_s, off_deg=lambda _: 0.0, more_speed=lambda _: 0.0):
        def step(time_s):
            lean = self.nudge.lean_deg
            accel = math.copysign(max(0.0, abs(lean) - self.grip_deg), lean) * self.accel_per_deg
            self.speed += accel * DT
            self.counted += self.wheels * accel * DT
            self.mended_deg += self.mending_dps * DT
            estimate = SimpleNamespace(
                pitch_deg=POINT_DEG + off_deg(time_s) + lean,
                rate_dps=self.rate_dps,
                mended_deg=self.mended_deg,
            )
            forward = self.imu * accel + GRAVITY * math.radians(self.mended_deg - 5.0) * bool(lean)
            forward -= self.soaking * (off_deg(time_s) - off_deg(time_s - DT)) / DT
            forward, self.shoved = forward + self.shoved / DT, 0.0
            self.cascade.effort = self.effort + self.labour * (-1) ** len(self.leans)
            self.cascade.odometry = SimpleNamespace(ground_speed=self.counted + more_speed(time_s))
            held = self.nudge.check(estimate, self.cascade, forward, DT)
            self.leans.append(self.nudge.lean_deg)
            return held

        return seconds_until(step, most_s, DT)

    def nudged_at(self):
        pairs = enumerate(zip([0.0, *self.leans], self.leans, strict=False), 1)
        return [n * DT for n, (before, lean) in pairs if lean and not before]


def after(start_s, off_deg):
    return lambda time_s: off_deg * (time_s > start_s)


def swinging(degrees):
    return lambda time_s: degrees * math.sin(5.5 * time_s)


@pytest.mark.parametrize(
    ("model", "off_deg"),
    [
        (MODEL, after(0.0, 5.5)),  # a balance point that it had yet to find
        (MODEL, after(4.0, -1.8)),
        (LOW, after(4.0, 6.0)),  # a carpet alone can ask this of so low a robot
        (MODEL, swinging(3.0)),
        (MODEL, lambda time_s: 6.0 * (4.0 < time_s < 4.4)),  # a push
    ],
)
def test_a_robot_that_stands_as_usual_is_left_alone(model, off_deg):
    robot = Robot(model=model)
    assert not robot.held_after(15, off_deg)
    assert not any(robot.leans) and robot.nudge.sure


@pytest.mark.parametrize(
    ("off_deg", "nudged_s", "way"),
    [
        (after(4.0, 4.0), 5.6, 1),
        (after(4.0, -4.0), 5.6, -1),
        (after(0.0, -12.0), 1.8, -1),
    ],
)
def test_a_new_lean_is_nudged_and_found_held(off_deg, nudged_s, way):
    robot = Robot()
    held_s = robot.held_after(12, off_deg)
    assert robot.nudged_at() == [approx(nudged_s, abs=0.11)]
    assert held_s - robot.nudged_at()[0] == approx(1.55, abs=0.11)
    assert not robot.nudge.sure
    leans = [lean for lean in robot.leans if lean]
    assert [abs(lean) for lean in leans[:2]] == approx([0.5, 0.556], abs=0.005)
    assert abs(leans[-1]) == approx(7.4, abs=0.1) and way * leans[-1] > 0.0
    robot.nudge.reset(robot.cascade)
    assert robot.nudge.sure and not robot.nudge.lean_deg


@pytest.mark.parametrize(("effort", "nudged_s"), [(0.1, []), (-0.2, [2.4]), (0.6, [2.15])])
def test_motors_that_labour_are_a_reason_too(effort, nudged_s):
    robot = Robot()
    robot.labour = effort
    assert bool(robot.held_after(8)) is bool(nudged_s)
    assert robot.nudged_at() == approx(nudged_s, abs=0.06)


def test_a_robot_that_does_not_even_lean_is_given_longer():
    robot = Robot(speed_loop=False)
    assert robot.held_after(8, lambda _: -robot.nudge.lean_deg) == approx(4.6, abs=0.06)


def test_a_hint_is_not_heeded_at_the_start_and_ever_more_rarely_after_it_proved_wrong():
    robot = Robot(grip_deg=0.0)
    for _ in range(300):
        robot.held_after(1.0)
        robot.nudge.doubt.hint()
        robot.speed = robot.counted = 0.0 if not robot.nudge.lean_deg else robot.speed
    assert robot.nudged_at() == approx([3.0, 67.0, 195.0], abs=0.1)


def test_a_hand_that_soaks_up_its_rocking_is_a_hint():
    robot = Robot()
    robot.held_after(6, lambda time_s: 0.2 * math.sin(20 * time_s))
    assert not any(robot.leans)
    robot.soaking = 0.1
    assert robot.held_after(6, lambda time_s: 0.2 * math.sin(20 * time_s))


def test_doubt_shows_before_the_nudge_and_fades_again():
    robot = Robot()
    robot.held_after(4.8, after(4.0, 3.0))
    assert not robot.nudge.sure
    robot.held_after(0.2)
    assert not robot.nudge.sure
    robot.held_after(2.0)
    assert robot.nudge.sure and not any(robot.leans)


@pytest.mark.parametrize(("grip_deg", "most_deg"), [(0.0, 1.45), (1.7, 6.0)])
@pytest.mark.parametrize(("off_deg", "effort"), [(7.0, 0.0), (0.0, -0.3)])
def test_a_free_robot_is_nudged_once_and_no_further_than_it_takes(
    grip_deg, most_deg, off_deg, effort
):
    robot = Robot(grip_deg=grip_deg)
    robot.labour = effort
    assert not robot.held_after(20, after(4.0, off_deg))
    assert len(robot.nudged_at()) == 1
    assert max(map(abs, robot.leans)) == approx(most_deg, rel=0.1)


def test_with_no_speed_loop_time_alone_is_a_reason():
    robot = Robot(speed_loop=False)
    assert not robot.held_after(2.0) and not robot.nudge.sure
    assert robot.held_after(8) == approx(1.85, abs=0.11)


def test_with_no_speed_loop_each_nudge_opposes_its_drift_and_is_taken_back():
    robot = Robot(speed_loop=False, grip_deg=0.0)
    assert not robot.held_after(15, more_speed=lambda _: 0.2)
    assert robot.nudged_at() == approx([2.3, 7.7, 12.8], abs=0.16)
    assert next(filter(None, robot.leans)) == -0.5
    assert abs(robot.speed) < 0.02


@pytest.mark.parametrize(
    ("wheels", "imu", "free", "most_deg"),
    [
        (1.0, 0.0, False, 7.4),
        (1.0, -1.0, False, 7.4),
        (0.0, 1.0, True, 4.0),
        (0.0, 0.0, False, 7.4),
    ],
)
def test_wheels_that_turn_prove_nothing_and_the_imu_alone_needs_more(wheels, imu, free, most_deg):
    robot = Robot(speed_loop=False, grip_deg=0.0)
    robot.wheels, robot.imu = wheels, imu
    assert (robot.held_after(6) is None) is free
    assert max(map(abs, robot.leans)) == approx(most_deg, abs=0.3)


@pytest.mark.parametrize("way", [1, -1])
def test_an_estimator_that_is_misled_by_the_wheels_does_not_pass_for_rolling(way):
    robot = Robot(speed_loop=False)
    robot.held_after(2.3)
    robot.mending_dps = way * 2.0
    assert robot.held_after(3) == approx(1.55, abs=0.11)


def test_wheels_that_thrash_to_and_fro_do_not_pass_for_rolling():
    robot = Robot(speed_loop=False, grip_deg=0.0)
    robot.wheels, robot.imu = 0.0, 0.15
    assert robot.held_after(6, more_speed=lambda time_s: 0.2 * math.sin(9 * time_s))


def test_a_robot_that_is_under_way_or_driven_is_not_nudged():
    robot = Robot()
    assert not robot.held_after(10, after(4.0, 7.0), lambda _: -0.1) and not any(robot.leans)
    robot.held_after(2.0, after(0.0, 7.0))
    assert robot.nudge.lean_deg
    robot.loop.wanted_speed = 0.05
    assert not robot.held_after(10, after(0.0, 7.0))
    assert not robot.nudge.lean_deg


@pytest.mark.parametrize(("effort", "nudged"), [(0.04, False), (0.01, True), (-0.04, True)])
def test_a_lean_that_the_motors_bear_is_a_slope(effort, nudged):
    robot = Robot()
    robot.effort = effort
    assert bool(robot.held_after(10, after(4.0, 7.0))) is nudged


def test_after_a_push_it_is_given_time_to_settle_unless_it_was_hammering_anyway():
    def pushes(time_s):
        return 0.4 * (time_s % 2.0 > 1.93)

    robot = Robot()
    assert not robot.held_after(12, after(4.0, 7.0), pushes) and not any(robot.leans)
    robot = Robot()
    robot.labour = 0.3
    assert robot.held_after(8, after(4.0, 7.0), pushes)


def test_a_push_spoils_a_nudge_but_only_once():
    robot = Robot()
    assert not robot.held_after(6.2, after(4.0, 4.0), lambda time_s: 0.4 * (time_s > 6.17))
    assert robot.nudged_at() and not robot.nudge.lean_deg
    assert robot.held_after(9, after(0.0, 4.0), lambda _: 0.4 * (abs(robot.nudge.lean_deg) > 2))


def test_with_no_speed_loop_it_is_sure_only_just_after_a_nudge():
    robot = Robot(speed_loop=False, grip_deg=0.0)
    robot.held_after(3.6)
    assert robot.nudge.sure
    robot.held_after(0.5)
    assert not robot.nudge.sure


def test_a_speed_loop_that_is_turned_off_leaves_only_time_to_go_by():
    robot = Robot()
    robot.held_after(3)
    robot.loop.active = False
    assert robot.held_after(8) == approx(6.05, abs=0.11)


@pytest.mark.parametrize("way", [1, -1])
def test_with_no_speed_loop_it_leans_back_either_way_and_with_one_not_at_all(way):
    robot = Robot(speed_loop=False, grip_deg=0.0)
    robot.held_after(4.5, more_speed=lambda _: 0.05 * way)
    assert min(robot.leans) < 0.0 < max(robot.leans) and not robot.nudge.lean_deg
    robot = Robot(grip_deg=0.0)
    robot.held_after(10, after(4.0, 7.0 * way))
    assert min(way * lean for lean in robot.leans) == 0.0 and sum(map(bool, robot.leans)) < 14


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize("way", [1, -1])
def test_an_imu_that_swings_about_the_axle_does_not_pass_for_rolling(before, way):
    robot = Robot(speed_loop=False, imu_height_m=0.3)
    swung = 100.0 * way * math.radians(0.3 - MODEL.coupling / MODEL.rolling_mass)
    robot.rate_dps = 100.0 * way * before
    robot.held_after(2.4)
    robot.rate_dps, robot.shoved = (0.0, -swung) if before else (100.0 * way, swung)
    assert robot.held_after(3) == approx(1.45, abs=0.11)


@pytest.mark.parametrize("way", [1, -1])
def test_a_hint_counts_neither_on_a_slope_nor_just_after_a_push(way):
    sloping, pushed = Robot(), Robot()
    sloping.effort = 0.05 * way
    sloping.held_after(4, after(0.0, 7.0 * way))
    pushed.held_after(4, more_speed=lambda time_s: 0.3 * way * (time_s > 3.97))
    pushed.held_after(2.0)
    for robot in (sloping, pushed):
        robot.nudge.doubt.hint()
        assert robot.nudge.sure
    pushed.held_after(0.7)
    pushed.nudge.doubt.hint()
    assert pushed.held_after(3)


def test_a_jolt_as_it_is_let_go_excuses_nothing():
    robot = Robot()
    robot.held_after(4, after(0.0, 12.0), lambda time_s: 0.2 * (0.99 < time_s < 1.01))
    assert robot.nudged_at() == [approx(1.8, abs=0.11)]


def test_a_restless_robot_is_left_to_calm_down_first():
    robot = Robot()
    assert not robot.held_after(10, after(4.0, 7.0), lambda time_s: 0.13 * math.sin(5 * time_s))
    assert not any(robot.leans)
    assert robot.held_after(4, after(0.0, 7.0))


def test_no_nudge_passes_ten_degrees():
    robot = Robot(speed_loop=False, model=LOW)
    robot.held_after(8)
    assert max(map(abs, robot.leans)) == 10.0


def test_a_push_that_the_motors_answer_before_it_shows_is_still_a_push():
    robot = Robot()
    robot.held_after(4)
    robot.labour = 1.0
    robot.held_after(0.1)
    robot.held_after(0.05, more_speed=lambda _: 0.5)
    robot.nudge.doubt.hint()
    robot.labour = 0.0
    assert not robot.held_after(4) and not any(robot.leans)


def test_a_robot_that_rolls_away_is_free_even_if_its_imu_feels_only_part_of_that():
    robot = Robot(speed_loop=False, grip_deg=0.0)
    robot.imu = 0.2
    assert not robot.held_after(6)
