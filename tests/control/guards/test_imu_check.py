"""Dead axes, gravity and agreement, on made-up samples."""

import math
import random

import pytest
from pytest import approx

from robotd.control.guards.imu_check import ImuCheck
from robotd.control.model import GRAVITY
from robotd.sim.faults import stick_axis
from testbed.robots import balancing, settings_with, standing
from testbed.staged_faults import AXES
from tests.control.guards.poses import gravity, pose, seconds_until

DT = 0.005
SETTINGS = settings_with()
TURNED = settings_with({"imu.forward": "-z", "imu.up": "+y"})
COUNT = (0.0024,) * 3 + (0.0005,) * 3


class Chip:
    """`noise` is in counts, for the accelerometer and for the gyro. `stuck` maps axes to values."""

    def __init__(self, noise=(8.0, 1.6), settings=SETTINGS):
        self.check, self.noise, self.stuck = ImuCheck(settings), noise, {}
        self._gauss = random.Random(1).gauss

    def sample(self, true):
        return tuple(
            self.stuck.get(
                axis, round(value / count + self._gauss(0, self.noise[axis // 3])) * count
            )
            for axis, (value, count) in enumerate(zip(true, COUNT, strict=True))
        )

    def fault_after(self, most_s, true=lambda _: [*gravity(), 0, 0, 0], pitch=0.0):
        def step(time_s):
            self.fault = self.check.idle(self.sample(true(time_s)), pose(pitch), DT)
            return self.fault

        return seconds_until(step, most_s, DT)


@pytest.mark.parametrize("axis", range(6))
def test_a_noisy_axis_that_stops_is_named_until_it_moves_again(axis):
    chip = Chip()
    assert not chip.fault_after(0.5)
    chip.stuck[axis] = -0.49
    assert 0.14 < chip.fault_after(1) < 0.17
    assert chip.fault.code == "imu_axis_stuck"
    direction = ("forward", "along the axle", "up")[axis % 3]
    seen = "0.05 g" if axis < 3 else "28.1 °/s"
    assert f"{AXES[axis]}, which points {direction}, is stuck at {seen}." in chip.fault.reason
    assert chip.fault_after(1) == DT
    chip.stuck.clear()
    assert not chip.fault_after(0.1)


def test_an_axis_that_is_dead_from_the_start_is_named_by_the_chips_own_letter():
    chip = Chip(settings=TURNED)
    chip.stuck[1] = 0.0
    assert chip.fault_after(1) == approx(0.4, abs=0.02)
    assert "accelerometer's X axis, which points along the axle" in chip.fault.reason


def test_a_whole_gyro_that_dies_stays_named():
    chip = Chip()
    chip.fault_after(0.5)
    chip.stuck = dict.fromkeys((3, 4, 5), 0.0)
    assert chip.fault_after(0.2)
    assert all(chip.fault_after(DT) for _ in range(170))
    chip.stuck.clear()
    chip.fault_after(0.05)
    chip.stuck[4] = 0.0
    assert chip.fault_after(0.2)


def test_the_less_noisy_an_axis_the_longer_it_may_repeat():
    chip = Chip((8.0, 0.8))
    chip.fault_after(0.5)
    chip.stuck[3] = 0.0
    assert 0.18 < chip.fault_after(1) < 0.35


@pytest.mark.parametrize("noise", [(8.0, 0.1), (8.0, 0.45), (0.1, 1.6)])
def test_a_coarse_sensor_may_repeat_itself_even_just_after_being_handled(noise):
    chip = Chip(noise)
    chip.stuck[4 if noise[1] < 1 else 1] = 0.0
    assert not chip.fault_after(1.2)
    chip.stuck, chip.noise = {}, (8.0, 8.0)
    assert not chip.fault_after(1.2)
    chip.stuck[4 if noise[1] < 1 else 1], chip.noise = 0.0, noise
    assert not chip.fault_after(0.6)


def test_a_quiet_spell_is_forgotten_after_some_seconds_of_noise():
    chip = Chip((8.0, 0.1))
    assert not chip.fault_after(0.5)
    chip.noise = (8.0, 8.0)
    assert not chip.fault_after(6)
    chip.stuck[4] = 0.0
    assert chip.fault_after(0.25)


def test_a_jolt_straight_up_is_no_turn_that_a_leaning_gyro_has_missed():
    chip = Chip((8.0, 8.0))
    chip.stuck[4] = 0.0
    assert not chip.fault_after(0.35, lambda t: [*gravity(45, 1 + 0.3 * (t > 0.3)), 0, 0, 0], 45)


def test_a_chip_slower_than_the_loop_is_judged_by_its_new_samples_alone():
    chip, last = Chip(), None
    for tick in range(500):
        chip.stuck = {4: 0.0} if tick > 400 else {}
        last = last if tick % 3 else chip.sample([*gravity(), 0, 0, 0])
        fault = chip.check.idle(last, pose(), DT)
        assert not fault or tick > 450
    assert fault


@pytest.mark.parametrize(
    ("axis", "pitch", "other", "change", "named"),
    [
        (4, 0, 0, 1.2, True), (4, 0, 0, -1.2, True), (4, 0, 0, 0.8, False), (4, 0, 2, 3.0, False),
        (4, 90, 2, 1.2, True), (3, 0, 1, 1.2, True), (5, 90, 1, 1.2, True), (5, 0, 1, 3.0, False),
        (0, 0, 4, 0.2, True), (0, 0, 4, 0.15, False), (0, 0, 5, 0.5, False), (1, 0, 3, -0.2, True),
        (2, 90, 4, 0.2, True), (2, 0, 4, 0.5, False),
    ],
)  # fmt: skip
def test_a_coarse_axis_is_stuck_if_it_misses_what_the_other_sensor_feels(
    axis, pitch, other, change, named
):
    def true(time_s):
        values = [*gravity(pitch), 0.3, 0.3, 0.3]
        values[other] += change * (time_s > 0.3)
        return values

    chip = Chip((8.0, 8.0))  # too briefly for it to have learned the noise
    chip.stuck[axis] = true(0.0)[axis]
    assert bool(chip.fault_after(0.35, true, pitch)) is named


@pytest.mark.parametrize(
    ("axis", "steer", "named"), [(5, -0.12, 5), (5, 0.08, None), (3, 0.5, None)]
)
def test_a_yaw_axis_is_stuck_if_it_misses_the_steering(axis, steer, named):
    chip = Chip()
    chip.stuck[axis] = 0.0
    for tick in range(40):
        chip.check.axes.follow(chip.sample([*gravity(), 0, 0, 0]), 0.2 + steer * (tick > 9), DT)
    assert chip.check.axes.stuck == named


@pytest.mark.parametrize(
    ("steer", "from_s", "after_s"),
    [(0.062, 0.05, 0.5), (0.038, 1.0, 1.5), (0.058, 0.05, None), (0.0, 0.05, None)],
)
def test_a_yaw_axis_is_stuck_if_it_misses_a_little_steering_for_long(steer, from_s, after_s):
    chip = Chip()
    chip.stuck[5], axes = 0.0, chip.check.axes

    def step(time_s):
        axes.follow(chip.sample([*gravity(), 0, 0, 0]), steer if time_s > from_s else 0.05, DT)
        return axes.stuck

    assert seconds_until(step, 2, DT) == (after_s and approx(after_s, abs=0.03))


@pytest.mark.parametrize(
    ("turning", "rocking", "after_s"),
    [(0.6, 0.1, 0.5), (-0.6, -0.1, 0.5), (0.45, 0.1, None), (0.6, 0.07, None)],
)
def test_a_roll_axis_is_stuck_if_it_misses_a_rocking_turn(turning, rocking, after_s):
    chip = Chip()
    chip.stuck[3], axes = 0.0, chip.check.axes

    def step(time_s):
        rates = [0, 0.2 + rocking * (time_s > 0.05), turning]
        axes.follow(chip.sample([*gravity(), *rates]), 0.0, DT)
        return axes.stuck

    assert seconds_until(step, 2, DT) == (after_s and approx(after_s, abs=0.03))


def test_switching_the_motors_off_is_no_steering():
    chip = Chip()
    chip.stuck[5] = 0.0
    for _ in range(10):
        chip.check.axes.follow(chip.sample([*gravity(), 0, 0, 0]), 0.05, DT)
    assert not chip.fault_after(0.3)


def test_however_slow_the_chip_it_takes_sixteen_repeats():
    chip, named = Chip(), []
    chip.stuck[2] = 19.6
    for _ in range(17):
        chip.check.axes.follow(chip.sample([*gravity(), 0, 0, 0]), 0.0, 0.05)
        named.append(chip.check.axes.stuck)
    assert named == [None] * 16 + [2]


def test_the_first_axis_to_stick_stays_named():
    chip = Chip()
    chip.stuck[0] = 19.6
    assert chip.fault_after(0.2)
    chip.stuck[2] = 19.6
    for _ in range(60):
        assert chip.fault_after(DT) and chip.check.axes.stuck == 0


@pytest.mark.parametrize("dead", range(6))
def test_one_dead_axis_does_not_make_its_sensor_seem_coarse(dead):
    chip = Chip()
    chip.stuck[dead] = 0.0
    assert chip.fault_after(0.5)
    assert chip.check.axes.stuck == dead


@pytest.mark.parametrize("noisy", range(6))
def test_one_noisy_axis_does_not_make_a_coarse_sensor_seem_noisy(noisy):
    chip = Chip((0.0, 0.0))

    def true(time_s):
        flicker = 0.01 * (round(time_s / DT) % 2)
        return [each + (axis == noisy) * flicker for axis, each in enumerate(rest)]

    rest = [*gravity(), 0, 0, 0]
    assert not chip.fault_after(1.5, true)


def test_on_a_coarse_chip_a_dead_yaw_axis_does_not_set_the_robot_spinning():
    coarse = {"imu.lowpass_hz": 20, "imu.gyro_range_dps": 2000, "imu.accel_range_g": 16}
    simulation = standing(coarse, seed=316, for_s=2.03)
    stick_axis(simulation.board, 5)
    assert simulation.run_until(lambda: not balancing(simulation), 2.5)
    assert AXES[5] in simulation.controller.reason


@pytest.mark.parametrize(
    ("axis", "value", "named"),
    [(2, -19.6, True), (2, 18.0, False), (5, -17.4, True), (5, 15.0, False)],
)
def test_an_axis_at_the_end_of_its_range_is_stuck_on_any_chip(axis, value, named):
    chip = Chip()
    chip.stuck[axis] = value
    assert bool(chip.fault_after(0.2)) is named


def test_a_gyro_at_the_end_of_its_range_is_seen_in_one_sample():
    pegged = Chip().check.axes.pegged
    assert [pegged([-16.0 * (axis == each) for each in range(6)]) for axis in range(6)] == [
        None, None, None, 3, 4, 5,
    ]  # fmt: skip
    assert pegged([15.0] * 6) is None


def test_an_accelerometer_there_is_seen_in_three():
    chip, seen = Chip(), []
    chip.stuck[0] = -19.6
    for _ in range(3):
        sample = chip.sample([*gravity(), 0, 0, 0])
        chip.check.axes.follow(sample, 0.0, DT)
        seen.append(chip.check.axes.pegged(sample))
    assert seen == [None, None, 0]


def test_while_balancing_it_follows_only_an_axis_that_repeats():
    axes = Chip().check.axes
    axes.glance((1, 2, 3, 4, 5, 6), (1, 7, 8, 9, 9, 9), (0, 7, 3, 4, 5, 6))
    assert not axes.following
    axes.glance((1, 2, 3, 4, 5, 6), (0, 0, 0, 0, 0, 6), (7, 7, 7, 7, 7, 6))
    assert axes.following
    axes.follow((8, 8, 8, 8, 8, 6), 0.0, DT)
    assert axes.following
    axes.follow((9, 9, 9, 9, 9, 9), 0.0, DT)
    assert not axes.following


@pytest.mark.parametrize(
    ("size_g", "seen"), [(0.3, "0.3 g at rest (X 0.0, Y 0.2, Z 0.2)"), (1.7, "1.7 g")]
)
def test_gravity_far_from_one_g_is_a_fault_once_the_robot_rests(size_g, seen):
    chip = Chip(settings=TURNED)
    assert 0.6 < chip.fault_after(2, lambda _: [*gravity(45, size_g), 0, 0, 0], 45.0) < 1.1
    assert (chip.fault.code, chip.check.agrees) == ("imu_gravity", False)
    assert seen in chip.fault.reason
    assert not Chip().fault_after(
        1.5, lambda t: [2 * math.sin(20 * t), 0, size_g * GRAVITY, 0, 0, 0]
    )


@pytest.mark.parametrize(("size_g", "warned"), [(0.6, True), (0.85, False), (1.4, True)])
def test_a_large_offset_is_only_a_warning(size_g, warned):
    chip = Chip()
    assert not chip.fault_after(1.3, lambda _: [*gravity(0, size_g), 0, 0, 0])
    assert chip.check.agrees
    assert ("robotd calibrate --accel" in chip.check.warning) is warned


@pytest.mark.parametrize(
    ("true", "estimated", "agrees"),
    [(30, 19, True), (30, 43, False), (30, 17, False), (175, -175, True)],
)
def test_the_estimate_is_believed_only_near_the_accelerometers_angle(true, estimated, agrees):
    chip = Chip()
    assert not chip.check.agrees
    chip.fault_after(0.2, lambda _: [*gravity(true), 0, 0, 0], estimated)
    assert chip.check.agrees is agrees


@pytest.mark.parametrize(
    ("forward_g", "up_g", "code", "words"),
    [
        (
            -0.6,
            0.0,
            "imu_disagrees",
            "gyro's X axis and the accelerometer disagreed about the pitch by 31°",
        ),
        (0.0, -0.8, "imu_gravity", "0.2 g along its Y axis"),
        (0.0, 0.8, "imu_gravity", "1.8 g"),
        (0.4, 0.0, None, ""),
        (0.0, 0.5, None, ""),
    ],
)
def test_while_balancing_only_a_lasting_departure_is_a_fault(forward_g, up_g, code, words):
    chip, faults = Chip(settings=TURNED), []

    def step(_, share=1.0):
        faults.append(chip.check.running(share * forward_g * GRAVITY, share * up_g * GRAVITY, 0.05))
        return faults[-1]

    for interlude in (lambda: [step(0, 0.0) for _ in range(20)], lambda: chip.fault_after(DT)):
        assert not seconds_until(step, 0.7, 0.05)
        interlude()
    assert seconds_until(step, 2, 0.05) == (code and approx(0.85, abs=0.07))
    assert not code or (faults[-1].code == code and words in faults[-1].reason)
