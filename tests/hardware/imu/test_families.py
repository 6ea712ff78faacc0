"""Telling the families apart, and what the user hears about each."""

import subprocess
import sys

import pytest

from robotd.analysis.tuning.plant import sensor_delay_s
from robotd.doctor.parts import check_parts
from robotd.errors import ConfigError, HardwareError
from robotd.hardware.i2c import scan
from robotd.hardware.sensors import Sensors
from robotd.parts.imu import IMUS
from robotd.settings.keys import from_dict
from robotd.settings.rules import warnings
from robotd.settings.schema import Settings
from robotd.setup.chips import find_imus
from tests.hardware.rigs import lying_board

PLUG_IN = """
from msgspec.structs import replace
from robotd.hardware.imu.bmi160 import BMI160
from robotd.sim.imu.bmi160 import SimBmi160

class Twin(SimBmi160):
    IDS = (0x5A,)

MINE = replace(BMI160, addresses=(0x55,), chips={0x5A: "Mine"}, twin="my_imu:Twin")
"""


class Stranger:
    """Some other chip, which notes what is written to it."""

    def __init__(self, registers=()):
        self.registers, self.written = dict(registers), []

    def read(self, now_s, register, length):
        return [self.registers.get(register + offset, 0x01) for offset in range(length)]

    def write(self, now_s, register, value):
        self.written.append((register, value))


def told(**imu):
    return from_dict({"imu": imu})


@pytest.fixture
def plug_ins(tmp_path, monkeypatch):
    (tmp_path / "my_imu.py").write_text(PLUG_IN)
    (info := tmp_path / "my_imu-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-imu\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[robotd.imus]\nbad = not_there:X\nmine = my_imu:MINE\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(IMUS, "_loaded", {})


@pytest.mark.parametrize("address", [0x1E, 0x28, 0x53, 0x6A, 0x6B])
def test_an_unknown_chip_is_not_written_to_where_no_mpu_can_be(address):
    board = lying_board()
    board.bus.devices = {address: (stranger := Stranger({0x07: 0x00}))}
    with pytest.raises(HardwareError, match="no IMU that robotd knows"):
        Sensors(board, told(address=address))
    assert find_imus(board.bus, told(address=address).imu, scan(board.bus)) == []
    assert stranger.written == []


@pytest.mark.parametrize(
    ("register", "value", "name"),
    [(0x00, 0x24, "BMI270"), (0x00, 0xE1, "ICM-20649"), (0x75, 0x44, "ICM-42686")],
)
def test_a_look_alike_at_an_mpus_address_is_named_and_left_alone(register, value, name):
    board = lying_board()
    board.bus.devices[0x68] = stranger = Stranger({register: value})
    with pytest.raises(HardwareError, match=name):
        Sensors(board, Settings())
    assert stranger.written == []


def test_an_mpu_whose_trim_looks_like_another_identity_is_still_an_mpu():
    board = lying_board()
    board.imu.registers[0x00] = 0xD1
    assert Sensors(board, Settings()).chip.name == "MPU-6050"


def test_an_mpu_behind_an_address_translator_still_works():
    board = lying_board(imu={"address": 0x58})
    assert Sensors(board, board.actual).chip.name == "MPU-6050"


def test_a_wrong_imu_chip_is_told_the_right_one_and_setup_mends_it():
    board, wrong = lying_board(imu={"chip": "icm20948"}), told(chip="bmi160")
    with pytest.raises(HardwareError, match=r"is the ICM-20948\. Set imu.chip to icm20948"):
        Sensors(board, wrong)
    assert [chip.setting for chip in find_imus(board.bus, wrong.imu, [0x68])] == ["icm20948"]


def test_a_wrong_address_is_told_where_another_family_answers():
    board = lying_board(imu={"address": 0x28})
    with pytest.raises(HardwareError, match=r"Set imu\.address to 0x28"):
        Sensors(board, Settings())


def test_the_user_hears_of_the_nearest_range_and_of_what_tune_assumes():
    board = lying_board(imu={"chip": "lsm9ds1", "address": 0x6B})
    Sensors(board, told(address=0x6B))
    nearest, assumed = board.warnings
    assert "2000 for imu.gyro_range_dps 1000 and 100 for imu.lowpass_hz 98" in nearest
    assert "Set imu.chip to lsm9ds1" in assumed


def test_check_knows_each_familys_addresses_and_printed_names():
    assert told(chip="LSM6DS3TR-C", address=0x6A).imu.chip in ("lsm6", "lsm6ds3trc")
    assert not list(warnings(told(address=0x29)))
    [finding] = warnings(told(chip="bno055"))
    assert "0x28 to 0x29" in finding.message


def test_tune_counts_each_chips_own_delay():
    assert sensor_delay_s(Settings()) == pytest.approx(0.0033)
    assert sensor_delay_s(told(address=0x28)) == pytest.approx(0.0082, abs=0.0001)


@pytest.mark.parametrize("chip", IMUS.built_in)
def test_doctor_passes_each_and_warns_of_the_bno055s_clock_stretching(chip):
    board = lying_board(imu={"chip": chip, "address": IMUS[chip].addresses[0]})
    troubles = [
        each for each in check_parts(board, board.actual) if each.status in ("warn", "fail")
    ]
    assert ["clock stretching" in str(each) for each in troubles] == [True] * (chip == "bno055")


def test_a_plug_in_is_simulated_and_recognised_though_another_is_broken(plug_ins):
    board = lying_board(imu={"chip": "mine", "address": 0x55})
    assert Sensors(board, told(address=0x55)).chip.name == "Mine"
    assert [chip.family for chip in find_imus(board.bus, Settings().imu, [0x55])] == ["mine"]


@pytest.mark.parametrize(("chip", "words"), [("bad", "cannot be loaded"), ("gone", "mpu6050")])
def test_a_broken_or_missing_plug_in_is_a_settings_error(plug_ins, chip, words):
    with pytest.raises(ConfigError, match=f"imu.chip.*{words}"):
        told(chip=chip)


def test_starting_on_an_mpu_loads_no_other_family_and_looks_for_no_plug_in():
    program = """if True:
        import sys
        from robotd.hardware.sensors import Sensors
        from tests.hardware.rigs import lying_board
        board = lying_board()
        Sensors(board, board.actual)
        print(board.bus.transfers, *sys.modules)
    """
    transfers, *loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert transfers == "8"  # its identity, six writes and one read back
    assert [name for name in IMUS.built_in if f"robotd.hardware.imu.{name}" in loaded] == [
        "mpu6050"
    ]
    assert "importlib.metadata" not in loaded
