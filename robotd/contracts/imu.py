"""What every IMU must do against its twin. To check yours, put this in a file for pytest:

from robotd.contracts.imu import ImuContract

class TestMyImu(ImuContract):
    chip = "my_imu"
"""

import itertools
import math
import statistics
from collections.abc import Iterator
from typing import ClassVar

from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample, Reading, State
from robotd.hardware.i2c import scan
from robotd.hardware.sensors import Sensors
from robotd.parts.imu import AUTO, IMUS, Imu
from robotd.settings.catalog import KEYS
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.setup.chips import find_imus
from robotd.sim.board import SimBoard
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.simulation import Simulation
from robotd.sim.traits import Traits, draw_traits

# A robot on its front, with offsets that tell every axis and sign from the others.
KNOWN = Traits(noise=0.0, gyro_bias_dps=(100, 200, -300), accel_offset=(0.0, 2.0, 3.0))
KNOWN_SAMPLE = (-GRAVITY, 2.0, 3.0, *map(math.radians, KNOWN.gyro_bias_dps))
# Each staged fault, what it may be called, and the seconds until the motors must be off.
# A chip that is slow to boot does not answer after a brown-out.
_MATRIX = {
    "bus-lost": ({"bus_lost"}, 0.05),
    "bus-stuck": ({"bus_lost"}, 0.05),
    "sda-low": ({"bus_lost"}, 0.05),
    "imu-frozen": ({"imu_frozen"}, 0.05),
    "imu-zero": ({"imu_zero"}, 0.05),
    "brown-out": ({"imu_reset", "bus_lost"}, 0.05),
    "brown-out-awake": ({"imu_reset", "bus_lost"}, 0.1),
}


class ImuContract:
    chip: ClassVar[str]  # as in `imu.chip`

    @property
    def part(self) -> Imu:
        return IMUS[self.chip]

    def settings(self, **imu: object) -> Settings:
        values = {"chip": self.chip, "address": self.part.addresses[0], **imu}
        return with_values(Settings(), {f"imu.{key}": value for key, value in values.items()})

    def lying(self, traits: Traits = KNOWN, **imu: object) -> SimBoard:
        return SimBoard(self.settings(**imu), traits, pitch_deg=90.0)

    def test_auto_and_setup_find_each_chip_at_each_address(self) -> None:
        for (chip_id, name), address in itertools.product(
            self.part.chips.items(), self.part.addresses
        ):
            board = self.lying(KNOWN._replace(chip_id=chip_id), address=address)
            [found] = find_imus(board.bus, Settings().imu, scan(board.bus))
            assert (found.family, found.name, found.address) == (self.chip, name, address)
            _check_known(Sensors(board, self.settings(chip=AUTO, address=address)).chip.sample())

    def test_it_reads_true_in_every_range_and_mounting(self) -> None:
        mountings = itertools.cycle([("+x", "+z"), ("-y", "+x"), ("+z", "-y")])
        for dps, g in itertools.product(_choices("gyro_range_dps"), _choices("accel_range_g")):
            forward, up = next(mountings)
            board = self.lying(gyro_range_dps=dps, accel_range_g=g, forward=forward, up=up)
            _check_known(Sensors(board, board.actual).chip.sample())

    def test_it_starts_again_wherever_the_last_start_was_cut_short(self) -> None:
        board = self.lying()
        writes = Sensors(board, board.actual).chip.startup()
        for done in range(len(writes)):
            for register, value, wait_s in writes[:done]:
                board.bus.write_byte_data(board.actual.imu.address, register, value)
                board.clock.sleep_until(board.time_s + wait_s)
            _check_known(Sensors(board, self.settings(chip=AUTO)).chip.sample())

    def test_a_reset_at_any_point_of_the_start_never_gives_a_wrong_sample(self) -> None:
        board = self.lying(KNOWN._replace(noise=0.2))
        sensors = Sensors(board, board.actual)
        writes = sensors.chip.startup()
        assert sensors.chip.gyro_config not in (0x00, 0xFF), "a dead bus reads as these"
        for cut in range(len(writes)):
            for index, (register, value, wait_s) in enumerate(writes):
                board.bus.write_byte_data(board.actual.imu.address, register, value)
                if index == cut:
                    board.imu.reset(awake=True)
                board.clock.sleep_until(board.time_s + (1.0 if index == cut else wait_s))
            kept = board.bus.read_byte_data(board.actual.imu.address, self.part.witness)
            if kept == sensors.chip.gyro_config:
                _check_known(sensors.chip.sample())

    def test_its_gyro_is_as_late_as_it_says_with_every_filter(self) -> None:
        for hz in _choices("lowpass_hz"):
            board = self.lying(Traits(noise=0.01), lowpass_hz=hz)
            stated_s = self.part.mode(board.actual.imu).delay_s
            assert abs(_gyro_lag_s(board) - stated_s) < 0.0005, hz

    def test_a_sound_chip_never_looks_faulty_at_any_loop_rate(self) -> None:
        for hz, tick_s in itertools.product(_choices("lowpass_hz"), (0.001, 0.005, 0.02)):
            board = self.lying(Traits(), lowpass_hz=hz)
            readings = _ticks(board, Sensors(board, board.actual), 0.1, tick_s)
            assert all(reading.imu and not reading.fault for _, reading in readings), (hz, tick_s)

    def test_each_fault_stops_the_motors_in_time_is_named_and_passes(self) -> None:
        for fault, (codes, allowed_s) in _MATRIX.items():
            simulation = self._standing()
            board, sensors = simulation.board, simulation.daemon.sensors
            FAULTS[fault](board)
            onset_s = board.time_s
            while board.powered and board.time_s < onset_s + 0.2:
                simulation.run(0.005)
            assert board.time_s - onset_s <= allowed_s, fault
            *_, (_, reading) = _ticks(board, sensors, 0.05)
            assert reading.fault and reading.fault.code in codes, (fault, reading.fault)
            clear_faults(board)
            assert any(reading.imu for _, reading in _ticks(board, sensors, 1.5)), fault

    def test_it_keeps_the_robot_up_with_a_tenth_of_transfers_failing(self) -> None:
        simulation = self._standing()
        FAULTS["i2c-errors"](simulation.board)
        assert simulation.run(2.0).balanced_s > 1.9, simulation.controller.reason

    def _standing(self) -> Simulation:
        simulation = Simulation(self.settings(), draw_traits(0))
        assert simulation.stand(), simulation.controller.reason
        simulation.run(0.2)
        assert simulation.controller.state is State.BALANCING, simulation.controller.reason
        return simulation


def _choices(key: str) -> tuple[object, ...]:
    return KEYS[f"imu.{key}"].choices


def _check_known(sample: ImuSample) -> None:
    pairs = zip(sample, KNOWN_SAMPLE, strict=True)
    assert all(math.isclose(*pair, rel_tol=0.001, abs_tol=0.02) for pair in pairs), sample


def _ticks(
    board: SimBoard, sensors: Sensors, seconds: float, tick_s: float = 0.005
) -> Iterator[tuple[float, Reading]]:
    end_s = board.time_s + seconds
    while (now := board.time_s) < end_s:
        yield now, sensors.read(now)
        board.clock.sleep_until(now + tick_s)


def _gyro_lag_s(board: SimBoard) -> float:
    """The chip is turned faster and faster, at 1 rad/s², so its shortfall is its lag."""
    feel, felt_s = board.imu.feel, [0.0]

    def spin(step_s: float, imu: ImuSample) -> None:
        felt_s[0] += step_s
        feel(step_s, (0.0, 0.0, GRAVITY, 0.0, felt_s[0], 0.0))

    board.imu.feel = spin  # type: ignore[method-assign]
    readings = _ticks(board, Sensors(board, board.actual), 0.4, 0.0037)
    return statistics.fmean(now - reading.imu[4] for now, reading in readings if reading.imu)
