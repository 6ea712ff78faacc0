import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.errors import HardwareError
from robotd.hardware.drives.motors import Motors
from robotd.settings.drivers import DRIVERS, motor_pins
from robotd.settings.keys import from_dict
from tests.hardware.rigs import TICK_S, lying_board, wait

FOUR_CHANNELS = {
    "left": {"pwm": 23, "in1": 12, "in2": 13},
    "right": {"pwm": 24, "in1": 18, "in2": 19},
}
# The levels of the left motor's pins, in the order of DRIVERS[driver].pins, at +0.3, -0.3 and 0.
TRUTH = {
    "tb6612": [(0.3, 1, 0), (0.3, 0, 1), (0, 1, 0)],
    "l298n": [(0.3, 1, 0), (0.3, 0, 1), (0, 1, 0)],
    "drv8833": [(1, 0.7), (0.7, 1), (1, 1)],
    "drv8871": [(1, 0.7), (0.7, 1), (1, 1)],
    "mx1508": [(1, 0.7), (0.7, 1), (1, 1)],
    "bts7960": [(1, 0.3, 0), (1, 0, 0.3), (1, 0, 0)],
    "cytron": [(0.3, 1), (0.3, 0), (0, 1)],
    "l293d": [(0.3, 1, 0), (0.3, 0, 1), (0, 1, 0)],
    "drv8835": [(0.3, 1), (0.3, 0), (0, 1)],
}
every_driver = pytest.mark.parametrize("driver", DRIVERS)
both_pwms = pytest.mark.parametrize("pwm", ["software", "hardware"])


def rig(driver="tb6612", pwm="software", **more):
    if pwm == "hardware" and driver not in ("tb6612", "l298n", "cytron", "l293d", "drv8835"):
        more |= FOUR_CHANNELS
    board = lying_board(motors={"driver": driver, "pwm": pwm, **more})
    return board, Motors(board, board.actual)


def levels(board):
    coming = board.header.coming_levels()
    pins = motor_pins(board.actual.motors).values()
    return [level for pin in pins for level in (board.header.levels[pin], coming[pin])]


def duties(board):
    supply = board.battery_volts - DRIVERS[board.actual.motors.driver].drop_volts
    return board.plant.left.volts / supply, board.plant.right.volts / supply


def watch_left_duty(board, seconds):
    seen = []
    for _ in range(round(seconds / 0.00025)):
        wait(board, 0.00025)
        seen.append(duties(board)[0])
    return seen


@every_driver
@both_pwms
@pytest.mark.parametrize(("row", "duty"), [(0, 0.3), (1, -0.3), (2, 0.0)])
def test_each_bridge_gets_the_levels_of_its_truth_table(driver, pwm, row, duty):
    board, motors = rig(driver, pwm)
    motors.drive(duty, -duty)
    wait(board, 2 * TICK_S)
    left = board.actual.motors.left
    seen = [board.header.levels[getattr(left, key)] for key in DRIVERS[driver].pins]
    assert seen == pytest.approx(TRUTH[driver][row])
    assert duties(board) == pytest.approx((duty, -duty), abs=0.01)
    assert board.plant.left.conduction == pytest.approx(abs(duty) if driver[0] == "l" else 1.0)


@every_driver
@both_pwms
def test_every_pin_is_low_at_the_start_after_off_and_after_close(driver, pwm):
    board, motors = rig(driver, pwm)
    assert not any(levels(board))
    for stop in (motors.off, motors.close):
        motors.drive(0.8, -0.05)
        wait(board, 2 * TICK_S)
        assert duties(board) == pytest.approx((0.8, -0.05), abs=0.03)
        assert stop() is None
        assert not any(levels(board))
        assert not board.powered
    assert not board.gpio().pwms
    with pytest.raises(HardwareError, match="closed"):
        motors.drive(0.5, 0.5)
    assert (motors.off(), motors.close(), board.powered) == (None, None, False)


@every_driver
@both_pwms
@pytest.mark.parametrize("tick_s", [0.001, 0.005])
@pytest.mark.parametrize("steps", [(1.0, -0.05), (-1.0, 0.05), (1.0, 0.1, -0.05), (0.0, 0.05)])
def test_a_small_duty_never_starts_with_a_large_one(driver, pwm, tick_s, steps):
    board, motors = rig(driver, pwm)
    first, *later = steps
    if first:
        motors.drive(first, first)
        wait(board, 0.0101)
    seen = []
    for duty in [*later, *later[-1:] * 5]:
        motors.drive(duty, duty)
        seen += watch_left_duty(board, tick_s)
    assert max(duty * math.copysign(1, steps[-1]) for duty in seen) < 0.11
    assert seen[-1] == pytest.approx(steps[-1], abs=0.01)


@every_driver
def test_an_ordinary_reversal_is_not_delayed(driver):
    board, motors = rig(driver)
    for duty in (0.2, -0.05, 0.9, -0.9):
        motors.drive(duty, duty)
        assert watch_left_duty(board, TICK_S)[-1] == pytest.approx(duty, abs=0.06)


@every_driver
def test_a_repeated_duty_writes_no_pin_and_a_changed_one_writes_one(driver):
    board, motors = rig(driver)
    motors.drive(0.4, -0.4)
    before = board.header.writes
    motors.drive(0.4, -0.4)
    assert board.header.writes == before
    motors.drive(0.5, -0.4)
    assert board.header.writes == before + 1


def test_invert_undoes_a_motor_that_is_wired_backwards():
    board, motors = rig(left={"invert": True})
    motors.drive(0.3, 0.3)
    wait(board, 2 * TICK_S)
    assert (board.header.levels[5], board.header.levels[6]) == (0, 1)
    assert duties(board) == pytest.approx((0.3, 0.3), abs=0.01)


@given(st.sampled_from(list(DRIVERS)), st.lists(st.tuples(st.floats(), st.floats()), max_size=6))
def test_any_floats_give_the_clamped_duty_or_stop_the_motors(driver, pairs):
    board, motors = rig(driver)
    for pair in pairs:
        if all(map(math.isfinite, pair)):
            for _ in range(3):
                motors.drive(*pair)
                wait(board, TICK_S)
            assert duties(board) == pytest.approx([max(-1, min(1, d)) for d in pair], abs=0.1)
        else:
            with pytest.raises(ValueError, match="finite"):
                motors.drive(*pair)
            assert not any(levels(board))


@every_driver
def test_off_lowers_every_other_pin_when_one_fails_and_driving_works_afterwards(driver):
    for broken in motor_pins(from_dict({"motors": {"driver": driver}}).motors).values():
        board, motors = rig(driver)
        motors.drive(-0.5, -0.5)
        wait(board, TICK_S)
        board.header.broken.add(broken)
        assert f"GPIO {broken}" in str(motors.off())
        pins = set(motor_pins(board.actual.motors).values()) - {broken}
        assert not any(board.header.coming_levels()[pin] for pin in pins)
        board.header.broken.clear()
        motors.drive(0.3, 0.3)
        wait(board, 2 * TICK_S)
        assert duties(board) == pytest.approx((0.3, 0.3), abs=0.01)


def test_a_pin_error_while_driving_raises_with_the_motors_off():
    board, motors = rig()
    motors.drive(0.5, 0.5)
    board.header.broken.add(13)
    with pytest.raises(HardwareError, match="GPIO 13"):
        motors.drive(0.6, 0.6)
    assert not board.powered


@every_driver
@pytest.mark.parametrize("write", range(4))
def test_a_stop_in_the_middle_of_a_drive_wins(driver, write):
    board, motors = rig(driver)
    header, begin_write = board.header, board.header.begin_write
    stop_at = header.writes + write

    def interrupted(pin):
        if header.writes == stop_at:
            header.begin_write = begin_write
            motors.off()
        return begin_write(pin)

    header.begin_write = interrupted
    motors.drive(0.5, -0.5)
    assert not any(levels(board))


def test_a_pin_that_cannot_be_taken_is_named_and_the_rest_are_left_low():
    board = lying_board()
    board.header.broken.add(20)
    with pytest.raises(HardwareError, match=r"GPIO 20.*group `gpio`"):
        Motors(board, board.actual)
    assert not any(levels(board))


@pytest.mark.parametrize(
    ("overlay", "asked", "expected"),
    [
        (True, {}, "tb6612, kernel PWM at 20000 Hz on GPIO 12, 13"),
        (False, {}, "software PWM at 500 Hz"),
        (True, {"pwm": "software"}, "software PWM at 500 Hz"),
        (True, {"driver": "l298n"}, "kernel PWM at 500 Hz"),
        (False, {"driver": "l298n"}, "software PWM at 500 Hz"),
        (True, {"pwm_hz": 8000}, "kernel PWM at 8000 Hz"),
        (False, {"pwm_hz": 8000}, "software PWM at 1000 Hz"),
        (True, {"driver": "drv8833"}, "software PWM at 500 Hz on GPIO 5, 6, 20, 21"),
    ],
)
def test_the_kind_and_frequency_of_pwm_suit_the_machine(overlay, asked, expected):
    board = lying_board(motors={"pwm": "hardware" if overlay else "software"})
    assert expected in Motors(board, from_dict({"motors": asked})).description
    assert len(board.warnings) == ("1000 Hz" in expected)


@pytest.mark.parametrize(
    ("asked", "remedy"),
    [
        ({}, "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"),
        ({"left": {"pwm": 19}, "right": {"pwm": 18}}, "pin=18,func=2,pin2=19,func2=2"),
        ({"left": {"pwm": 24}}, "GPIO 12 and 13"),
        ({"driver": "mx1508"}, "four channels"),
    ],
)
def test_missing_kernel_pwm_is_refused_with_the_remedy(asked, remedy):
    with pytest.raises(HardwareError, match=remedy):
        Motors(lying_board(), from_dict({"motors": {"pwm": "hardware", **asked}}))


def test_a_duty_wound_down_within_one_slow_cycle_does_not_run_the_other_way():
    board, motors = rig(pwm_hz=50)
    motors.drive(1.0, 1.0)
    wait(board, 0.0401)
    seen = []
    for duty in (0.8, 0.6, 0.4, 0.2, *[-0.05] * 60):
        motors.drive(duty, duty)
        seen += watch_left_duty(board, 0.001)
    assert min(seen) > -0.11
    assert seen[-1] == pytest.approx(-0.05, abs=0.01)


@every_driver
@pytest.mark.parametrize("write", range(1, 6))
def test_a_drive_in_the_middle_of_a_stop_loses(driver, write):
    board, motors = rig(driver)
    header, begin_write = board.header, board.header.begin_write
    drive_at = header.writes + write

    def interrupted(pin):
        if header.writes == drive_at:
            header.begin_write = begin_write
            motors.drive(0.5, -0.5)
        return begin_write(pin)

    header.begin_write = interrupted
    motors.off()
    assert not any(levels(board))


def test_no_pwm_is_made_on_a_pin_that_could_not_be_taken():
    board = lying_board(motors={"pwm": "software"})
    board.header.broken.add(12)
    made = []
    board.gpio().PWM = lambda pin, hz: made.append(pin)
    with pytest.raises(HardwareError, match="GPIO 12"):
        Motors(board, board.actual)
    assert made == []


@pytest.mark.parametrize("driver", ["cytron", "drv8833"])
@both_pwms
def test_no_wheel_is_driven_harder_or_backwards_between_the_writes_of_a_stop(driver, pwm):
    board, motors = rig(driver, pwm)
    motors.drive(0.3, 0.3)
    wait(board, 2 * TICK_S)
    header, begin_write, seen = board.header, board.header.begin_write, []

    def watched(pin):
        seen.extend(share for share, _ in board.drive.outputs(header.levels))
        return begin_write(pin)

    header.begin_write = watched
    motors.off()
    assert 0.0 <= min(seen) <= max(seen) < 0.31
