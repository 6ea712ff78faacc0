import itertools
import math
import random
import struct
import types

import pytest

from robotd.control.model import GRAVITY
from robotd.errors import HardwareError
from robotd.hardware.i2c import scan
from robotd.hardware.imu.mpu6050 import RELATIVES, Mpu6050
from robotd.hardware.imu.reader import ImuReader
from robotd.hardware.sensors import Sensors
from robotd.settings.keys import from_dict
from robotd.settings.schema import ImuSettings, Settings
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.traits import Traits
from tests.hardware.rigs import TICK_S, lying_board, ticks, wait

AXES = [sign + axis for axis in "xyz" for sign in "+-"]
MOUNTINGS = [(f, u) for f, u in itertools.product(AXES, AXES) if f[1] != u[1]]
# A staged fault, the code that it must raise, and how soon.
MATRIX = [
    ("bus-lost", "bus_lost", 0.04),
    ("bus-stuck", "bus_lost", 0.05),
    ("imu-frozen", "imu_frozen", 0.04),
    ("imu-zero", "imu_zero", 0.04),
    ("brown-out", "imu_reset", 0.04),
    ("brown-out-awake", "imu_reset", 0.08),
]


def started(*traits, **sections):
    board = lying_board(*traits, **sections)
    return board, Sensors(board, board.actual)


def first_fault(board, sensors, seconds=0.5):
    return next(reading for reading in ticks(board, sensors, seconds) if reading.fault)


@pytest.mark.parametrize(("forward", "up"), MOUNTINGS)
def test_every_mounting_reads_in_the_robots_axes(forward, up):
    traits = Traits(noise=0.0, gyro_bias_dps=(10, 20, -30), accel_offset=(0.0, 2.0, 3.0))
    board, sensors = started(traits, imu={"forward": forward, "up": up})
    expected = (-GRAVITY, 2.0, 3.0, *map(math.radians, (10, 20, -30)))
    assert sensors.read(board.clock.now()).imu == pytest.approx(expected, abs=0.002)


def test_a_datasheet_frame_decodes_to_si_units():
    settings = ImuSettings(forward="+y", up="-z", accel_range_g=4, gyro_range_dps=500)
    frame = struct.pack(">7h", 8192, -4096, 16384, 999, 655, -1310, 131)
    expected = (-GRAVITY / 2, GRAVITY, -2 * GRAVITY, *map(math.radians, (-20, 10, -2)))
    assert Mpu6050(None, settings).decode(frame) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("accel", "gyro", "lowpass", "registers"),
    [
        (2, 500, 188, "00 01 08 00"),
        (4, 1000, 98, "00 02 10 08"),
        (8, 2000, 42, "00 03 18 10"),
        (16, 500, 10, "00 05 08 18"),
    ],
)
def test_the_chip_is_woken_and_set_to_the_chosen_ranges(accel, gyro, lowpass, registers):
    imu = {"accel_range_g": accel, "gyro_range_dps": gyro, "lowpass_hz": lowpass}
    board, sensors = started(Traits(noise=0.0, gyro_bias_dps=(0, 100, 0)), imu=imu)
    assert board.imu.registers[0x19:0x1D].hex(" ") == registers
    assert (board.imu.registers[0x6B], board.warnings) == (0x01, [])
    assert board.time_s < 0.25
    sample = sensors.read(board.clock.now()).imu
    assert (sample[0], sample[4]) == pytest.approx((-GRAVITY, math.radians(100)), rel=1e-3)


@pytest.mark.parametrize("chip_id", [*RELATIVES, 0x72])
def test_a_relative_gets_its_own_accelerometer_filter_and_one_warning(chip_id):
    board, sensors = started(Traits(chip_id=chip_id))
    assert board.imu.registers[0x1D] == 2
    [warning] = board.warnings
    assert RELATIVES.get(chip_id, "unknown") in warning
    assert sensors.read(board.clock.now()).imu[0] == pytest.approx(-GRAVITY, abs=0.3)


def test_a_wrong_address_is_told_what_answers_instead():
    board = lying_board(imu={"address": 0x69}, battery={"monitor": "ina219"})
    assert scan(board.bus) == [0x40, 0x69]
    with pytest.raises(HardwareError, match=r"bus 1, address 0x68.*0x40, 0x69.*address to 0x69"):
        Sensors(board, Settings())


@pytest.mark.parametrize(("fault", "cause"), [("bus-lost", "acknowledge"), ("bus-stuck", "low")])
def test_a_dead_bus_is_reported_quickly_with_the_wires_to_check(fault, cause):
    board = lying_board()
    FAULTS[fault](board)
    with pytest.raises(HardwareError, match=f"{cause}.*SDA"):
        Sensors(board, board.actual)
    assert board.time_s < 0.2


def test_a_chip_that_forgets_its_range_is_refused():
    board = lying_board()
    board.at(0.15, lambda: board.imu.reset(awake=True))
    with pytest.raises(HardwareError, match="does not keep its settings"):
        Sensors(board, board.actual)


@pytest.mark.parametrize("seed", range(5))
def test_the_chip_starts_on_a_poor_bus(seed):
    board = lying_board(Traits(seed=seed))
    board.bus.failure_rate = 0.3
    assert Sensors(board, board.actual).chip.sample()[0] == pytest.approx(-GRAVITY, abs=0.3)


@pytest.mark.parametrize(("staged", "code", "within_s"), MATRIX)
@pytest.mark.parametrize("onset_s", [0.0201, 0.0249, 0.0401, 0.0462])
def test_each_fault_is_named_in_time_and_clears_with_its_cause(staged, code, within_s, onset_s):
    board, sensors = started(battery={"monitor": "ina219"})
    onset_s += board.time_s
    board.at(onset_s, lambda: FAULTS[staged](board))
    reading = first_fault(board, sensors)
    assert (reading.fault.code, reading.imu) == (code, None)
    assert "Check" in reading.fault.reason
    assert 0 < board.time_s - onset_s <= within_s

    if not staged.startswith("brown-out"):
        assert all(r.fault.code == code and r.imu is None for r in ticks(board, sensors, 0.7))
    clear_faults(board)
    readings = []
    for _ in range(100):
        now = board.clock.now()
        readings.append(sensors.read(now))
        assert board.clock.now() - now < 0.001  # restarting the chip never holds up a tick
        board.clock.sleep_until(now + TICK_S)
    assert readings[-1].fault is None
    for reading in readings:
        assert reading.fault or reading.imu[0] == pytest.approx(-GRAVITY, abs=0.3)


@pytest.mark.parametrize("staged", ["bus-lost", "imu-frozen", "imu-zero"])
def test_a_brief_gap_gives_no_sample_and_no_fault(staged):
    board, sensors = started()
    assert all(reading.imu for reading in ticks(board, sensors, 0.1))
    FAULTS[staged](board)
    assert [reading.imu for reading in ticks(board, sensors, 0.014)] == [None] * 3
    clear_faults(board)
    assert all(reading.imu and not reading.fault for reading in ticks(board, sensors, 0.1))


def test_one_timeout_is_ridden_out_but_a_blocked_second_is_a_fault():
    board, sensors = started()
    board.bus.block_next_s = 0.02
    assert not any(reading.fault for reading in ticks(board, sensors, 0.1))
    FAULTS["bus-blocked"](board)
    assert sensors.read(board.clock.now()).fault.code == "bus_lost"


def test_a_second_brown_out_during_the_restart_is_noticed():
    board, sensors = started()
    FAULTS["brown-out-awake"](board)
    first_fault(board, sensors)
    board.at(board.time_s + 0.125, lambda: FAULTS["brown-out-awake"](board))
    samples = [reading.imu for reading in ticks(board, sensors, 0.7) if reading.imu]
    assert samples
    assert all(sample[0] == pytest.approx(-GRAVITY, abs=0.3) for sample in samples)


@pytest.mark.parametrize("rate_hz", [50, 200, 1000])
def test_one_transfer_in_ten_failing_loses_almost_no_sample(rate_hz):
    board, sensors = started()
    FAULTS["i2c-errors"](board)
    before = board.bus.transfers
    readings = list(ticks(board, sensors, 1500 / rate_hz, 1 / rate_hz))
    assert not any(reading.fault for reading in readings)
    assert sum(reading.imu is None for reading in readings) < 0.03 * len(readings)
    assert sensors.errors / (board.bus.transfers - before) == pytest.approx(0.1, abs=0.03)


def scripted_reader(frames, read_back=lambda *_: 0x10, **imu):
    bus = types.SimpleNamespace(
        read_i2c_block_data=lambda *_: next(frames), read_byte_data=read_back
    )
    return ImuReader(Mpu6050(bus, from_dict({"imu": imu}).imu), None)


def test_a_quiet_chip_may_repeat_itself_but_not_for_ever():
    def frames():
        rng = random.Random(0)
        for count in itertools.islice(itertools.cycle([4096, 4097]), 100):
            yield from [list(struct.pack(">7h", 3, -2, count, 0, 1, 1, 1))] * rng.randint(1, 80)
        yield from itertools.repeat(list(struct.pack(">7h", 3, -2, 4096, 0, 1, 1, 1)))

    reader = scripted_reader(frames(), lowpass_hz=10)
    samples = list(
        itertools.takewhile(
            lambda _: not reader.fault, (reader.read(t / 1000) for t in range(9000))
        )
    )
    assert reader.fault.code == "imu_frozen"
    assert len(samples) > 3500


def test_a_floating_bus_that_reads_all_ones_is_a_fault():
    reader = scripted_reader(itertools.repeat([0xFF] * 14))
    assert [reader.read(tick * TICK_S) for tick in range(6)] == [None] * 6
    assert (reader.fault.code, "0xff" in reader.fault.reason) == ("imu_zero", True)


def test_one_corrupted_read_back_is_no_reset():
    answers = iter([0x90, 0x10])
    reader = scripted_reader(iter([[1] * 14]), lambda *_: next(answers))
    assert reader.read(0.0)
    assert reader.fault is None


def test_a_healthy_tick_is_one_burst_and_now_and_then_a_read_back():
    board, sensors = started()
    wait(board, 0.1)
    before = board.bus.transfers
    count = len(list(ticks(board, sensors, 1.0)))
    assert count < board.bus.transfers - before <= count + 26
