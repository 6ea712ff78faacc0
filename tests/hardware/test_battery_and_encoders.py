import math

import pytest

from robotd.hardware.drives.motors import Motors
from robotd.hardware.sensors import Sensors
from robotd.settings.keys import from_dict
from robotd.sim.faults import FAULTS
from tests.hardware.rigs import lying_board, ticks

ENCODERS = {"enabled": True}
COUNT_RAD = math.tau / 1320


def last(board, sensors, seconds):
    return list(ticks(board, sensors, seconds))[-1]


@pytest.mark.parametrize("chip", ["ina219", "ina226"])
def test_the_monitor_follows_the_battery(chip):
    board = lying_board(battery={"monitor": chip})
    sensors = Sensors(board, board.actual)
    for volts in (12.6, 7.3, 25.2):
        board.battery_volts = volts
        assert last(board, sensors, 0.065).volts == pytest.approx(volts, abs=0.004)
    assert board.warnings == []


@pytest.mark.parametrize(("fitted", "named"), [("ina219", "ina226"), ("ina226", "ina219")])
def test_the_wrong_monitor_in_the_settings_still_reads_true_volts(fitted, named):
    board = lying_board(battery={"monitor": fitted})
    sensors = Sensors(board, from_dict({"battery": {"monitor": named}}))
    assert last(board, sensors, 0.1).volts == pytest.approx(11.8, abs=0.004)
    [warning] = board.warnings
    assert f"Set battery.monitor to {fitted}" in warning


@pytest.mark.parametrize("gone_at_s", [0.0, 0.3])
def test_a_silent_monitor_gives_none_and_one_warning_until_it_is_back(gone_at_s):
    board = lying_board(battery={"monitor": "ina226"})
    monitor = board.bus.devices[0x40]
    board.at(gone_at_s, lambda: board.bus.devices.pop(0x40))
    sensors = Sensors(board, board.actual)
    reading = last(board, sensors, 2.0)
    assert (reading.volts, reading.fault) == (None, None)
    board.bus.devices[0x40] = monitor
    assert last(board, sensors, 1.1).volts == pytest.approx(11.8, abs=0.004)
    [warning] = board.warnings
    assert "0x40" in warning


def test_scattered_errors_leave_the_voltage_in_place():
    board = lying_board(battery={"monitor": "ina219"})
    sensors = Sensors(board, board.actual)
    last(board, sensors, 0.1)
    FAULTS["i2c-errors"](board)
    assert all(reading.volts for reading in ticks(board, sensors, 3.0))
    assert board.warnings == []


def test_a_plain_robot_has_neither_wheels_nor_volts():
    board = lying_board()
    reading = last(board, Sensors(board, board.actual), 0.1)
    assert (reading.wheels, reading.volts, board.warnings) == (None, None, [])


@pytest.mark.parametrize("invert", [False, True])
def test_wheel_angles_carry_on_through_the_counts_wrap(invert):
    board = lying_board(encoders={**ENCODERS, "left": {"invert": invert}})
    for counter in board.counters.values():
        counter.steps = 4096
    sensors = Sensors(board, board.actual)
    Motors(board, board.actual).drive(1.0, -1.0)
    for reading in ticks(board, sensors, 2.0):
        truth = (board.plant.left.angle, board.plant.right.angle)
        assert reading.wheels == pytest.approx(truth, abs=COUNT_RAD)
    assert reading.wheels[0] > 4096 * COUNT_RAD > -4096 * COUNT_RAD > reading.wheels[1]


def test_missing_encoders_give_one_warning_with_the_config_lines():
    board = lying_board()
    sensors = Sensors(board, from_dict({"encoders": ENCODERS}))
    assert last(board, sensors, 0.1).wheels is None
    [warning] = board.warnings
    assert "dtoverlay=rotary-encoder,pin_a=17,pin_b=27,steps-per-period=4,rollover," in warning
    assert "pin_a=22,pin_b=23" in warning


def test_an_encoder_device_that_vanishes_gives_one_warning():
    board = lying_board(encoders=ENCODERS)
    sensors = Sensors(board, board.actual)
    assert last(board, sensors, 0.05).wheels == (0.0, 0.0)
    FAULTS["encoder-vanished"](board)
    assert all(r.wheels is None and r.imu for r in ticks(board, sensors, 0.05))
    assert len(board.warnings) == 1
