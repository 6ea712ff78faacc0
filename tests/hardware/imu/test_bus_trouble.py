"""A bus that goes quiet, is held low, or fails in several ways at once."""

import gc
import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robotd.control.model import GRAVITY
from robotd.errors import HardwareError
from robotd.hardware.i2c import held_low, scan
from robotd.hardware.sensors import Sensors
from robotd.settings.keys import differences, from_dict
from robotd.settings.schema import Settings
from robotd.sim.faults import FAULTS, clear_faults
from testbed.robots import ENCODERS, MONITOR, standing
from tests.hardware.rigs import TICK_S, lying_board, ticks


def running(**sections):
    board = lying_board(**sections)
    sensors = Sensors(board, board.actual)
    assert all(reading.imu for reading in ticks(board, sensors, 0.02))
    return board, sensors


@pytest.mark.parametrize(
    ("driver", "fault"),
    [
        *itertools.product(["tb6612"], FAULTS),
        *itertools.product(["adafruit_motor_hat", "balboa"], ["i2c-errors", "bus-lost"]),
    ],
)
def test_no_fault_leaves_garbage_for_the_collector(driver, fault):
    parts = from_dict({"motors": {"driver": driver}})
    sensed = ENCODERS | MONITOR if driver == "tb6612" else {}
    simulation = standing(differences(Settings(), parts) | sensed, for_s=0.05)
    gc.disable()
    try:
        gc.freeze()  # so that only new objects are looked at
        FAULTS[fault](simulation.board)
        simulation.run(0.1)
        gc.collect()  # what happens once is no leak
        simulation.run(0.7)
        assert gc.collect() == 0
    finally:
        gc.unfreeze()
        gc.enable()


@pytest.mark.parametrize("fault", ["bus-lost", "bus-stuck", "sda-low"])
def test_a_chip_that_was_only_out_of_reach_gives_a_sample_at_once(fault):
    board, sensors = running()
    FAULTS[fault](board)
    assert list(ticks(board, sensors, 0.04))[-1].fault.code == "bus_lost"
    clear_faults(board)
    assert all(reading.imu and not reading.fault for reading in ticks(board, sensors, 0.3))


@pytest.mark.parametrize("failure_rate", [0.0, 0.5])
def test_a_chip_that_was_reset_while_out_of_reach_is_never_misread(failure_rate):
    for gap_s in (0.04, 0.05, 0.06, 0.07):
        board, sensors = running()
        FAULTS["bus-lost"](board)
        list(ticks(board, sensors, gap_s))
        FAULTS["brown-out-awake"](board)
        board.bus.lost, board.bus.failure_rate = False, failure_rate
        samples = [reading.imu for reading in ticks(board, sensors, 0.8) if reading.imu]
        assert samples
        assert all(sample[0] == pytest.approx(-GRAVITY, abs=0.3) for sample in samples)


def test_sda_held_low_is_named_by_the_reader_at_the_start_and_by_a_scan():
    board, sensors = running(battery={"monitor": "ina219"})
    assert not held_low(board.bus)
    FAULTS["sda-low"](board)
    reasons = {reading.fault.reason for reading in ticks(board, sensors, 0.5) if reading.fault}
    assert ["(SDA) is held low" in reason for reason in reasons] == [True]
    for attempt in (lambda: Sensors(board, board.actual), lambda: scan(board.bus)):
        with pytest.raises(HardwareError, match=r"\(SDA\) is held low"):
            attempt()


def test_a_restart_loses_no_write_to_a_low_sda():
    board, sensors = running()
    FAULTS["brown-out"](board)
    for _ in ticks(board, sensors, 0.5):
        if board.imu.registers[0x1B]:  # the one that is read back has just been written
            break
    FAULTS["sda-low"](board)
    list(ticks(board, sensors, 0.05))
    clear_faults(board)
    assert list(ticks(board, sensors, 0.3))[-1].imu[0] == pytest.approx(-GRAVITY, abs=0.3)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["bus-lost", "imu-zero", "imu-frozen", "sda-low"]), min_size=6))
def test_any_mix_of_bad_ticks_is_a_fault_within_30_ms(mix):
    board, sensors = running()
    for fault in mix[:6]:
        clear_faults(board)
        FAULTS[fault](board)
        [reading] = ticks(board, sensors, TICK_S / 2)
        assert reading.imu is None
    assert reading.fault
