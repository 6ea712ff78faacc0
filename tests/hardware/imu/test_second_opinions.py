"""Other people's libraries, run against our twins, so that twin and driver share no misreading.

No hardware is probed: Adafruit's board layer is replaced by empty modules. There is no library
for the ICM-42688 on PyPI.
"""

import importlib
import math
import sys
import time
import types

import pytest

from robotd.contracts.imu import KNOWN
from robotd.control.model import GRAVITY
from robotd.hardware.sensors import Sensors
from robotd.parts.imu import IMUS
from tests.hardware.circuitpython import BusioI2c, hide_blinka
from tests.hardware.rigs import lying_board, wait

RANGES = [(500, 2), (1000, 4), (2000, 8), (2000, 16)]
LSM6_CLASSES = {
    "lsm6ds3.LSM6DS3": 0x6A,
    "lsm6ds33.LSM6DS33": 0x69,
    "lsm6ds3trc.LSM6DS3TRC": 0x6A,
    "lsm6dsox.LSM6DSOX": 0x6C,
    "ism330dhcx.ISM330DHCX": 0x6B,
}


@pytest.fixture
def rig(monkeypatch):
    """Gives a library and a board, with the library's sleeps in simulated time."""
    hide_blinka(monkeypatch)

    def build(library, chip, dps, g, chip_id=0x68):
        module = pytest.importorskip(library)
        imu = {"chip": chip, "address": IMUS[chip].addresses[0]}
        ranges = {"gyro_range_dps": dps, "accel_range_g": g}
        board = lying_board(KNOWN._replace(chip_id=chip_id), imu=imu | ranges)
        clock = types.SimpleNamespace(sleep=lambda s: wait(board, s), monotonic=time.monotonic)
        for name, loaded in list(sys.modules.items()):
            if name.startswith(library):
                monkeypatch.setattr(loaded, "time", clock, raising=False)
                monkeypatch.setattr(loaded, "sleep", clock.sleep, raising=False)
        return module, board, BusioI2c(board.bus), imu["address"]

    return build


def agree(board, read):
    """The library has started the chip and reads it; then our driver does both."""
    wait(board, 0.3)
    theirs = read()
    ours = Sensors(board, board.actual).chip.sample()
    assert math.hypot(*ours[3:]) > 6  # rad/s: the chip is not at rest
    assert theirs == pytest.approx(ours, rel=0.001, abs=0.006)


@pytest.mark.parametrize(("dps", "g"), RANGES)
def test_adafruits_mpu6050(rig, dps, g):
    library, board, i2c, address = rig("adafruit_mpu6050", "mpu6050", dps, g)
    chip = library.MPU6050(i2c, address)
    chip.gyro_range = getattr(library.GyroRange, f"RANGE_{dps}_DPS")
    chip.accelerometer_range = getattr(library.Range, f"RANGE_{g}_G")
    agree(board, lambda: (*chip.acceleration, *chip.gyro))


@pytest.mark.parametrize(("dps", "g"), RANGES)
@pytest.mark.parametrize("kind", LSM6_CLASSES)
def test_adafruits_lsm6(rig, monkeypatch, kind, dps, g):
    library, board, i2c, address = rig("adafruit_lsm6ds", "lsm6", dps, g, LSM6_CLASSES[kind])
    module, name = kind.split(".")
    module = importlib.import_module(f"adafruit_lsm6ds.{module}")
    monkeypatch.setattr(module, "sleep", library.sleep, raising=False)
    chip = getattr(module, name)(i2c, address)
    chip.gyro_range = getattr(library.GyroRange, f"RANGE_{dps}_DPS")
    chip.accelerometer_range = getattr(library.AccelRange, f"RANGE_{g}G")
    agree(board, lambda: (*chip.acceleration, *chip.gyro))


@pytest.mark.parametrize(("dps", "g"), [(500, 2), (500, 4), (2000, 8), (2000, 16)])
def test_adafruits_lsm9ds1_which_leaves_the_axes_left_handed(rig, dps, g):
    library, board, i2c, address = rig("adafruit_lsm9ds1", "lsm9ds1", dps, g)
    compass = types.SimpleNamespace(read=lambda *_: [0x3D], write=lambda *_: None)
    board.bus.devices[0x1E] = compass
    chip = library.LSM9DS1_I2C(i2c, 0x1E, address)
    chip.gyro_scale = getattr(library, f"GYROSCALE_{dps}DPS")
    chip.accel_range = getattr(library, f"ACCELRANGE_{g}G")
    agree(board, lambda: [n for x, y, z in (chip.acceleration, chip.gyro) for n in (x, -y, z)])


@pytest.mark.parametrize(("dps", "g"), RANGES)
def test_adafruits_icm20948(rig, monkeypatch, dps, g):
    library, board, i2c, address = rig("adafruit_icm20x", "icm20948", dps, g)
    monkeypatch.setattr(library.ICM20948, "_magnetometer_init", lambda _: None)  # the twin has none
    chip = library.ICM20948(i2c, address)
    chip.gyro_range = getattr(library.GyroRange, f"RANGE_{dps}_DPS")
    chip.accelerometer_range = getattr(library.AccelRange, f"RANGE_{g}G")
    agree(board, lambda: (*chip.acceleration, *chip.gyro))


@pytest.mark.parametrize("g", [2, 4, 8, 16])
def test_adafruits_bno055(rig, g):
    library, board, i2c, address = rig("adafruit_bno055", "bno055", 2000, g)
    chip = library.BNO055_I2C(i2c, address)
    chip.mode = library.ACCGYRO_MODE
    chip.accel_range = getattr(library, f"ACCEL_{g}G")
    agree(board, lambda: (*chip.acceleration, *chip.gyro))
    ours = (chip.gyro_bandwidth, chip.accel_bandwidth, chip.accel_range)
    assert ours == (library.GYRO_116HZ, library.ACCEL_125HZ, getattr(library, f"ACCEL_{g}G"))


@pytest.mark.parametrize(("dps", "g"), RANGES)
def test_the_bmi160_i2c_library_which_gives_counts(rig, monkeypatch, dps, g):
    library, board, _, address = rig("BMI160_i2c", "bmi160", dps, g)
    monkeypatch.setattr(library, "SMBus", lambda number: None)
    monkeypatch.setattr(library, "sleep_ms", lambda ms: wait(board, ms / 1000))
    driver, bus = library.Driver, board.bus
    monkeypatch.setattr(driver, "_reg_write", lambda _, *a: bus.write_byte_data(address, *a))
    monkeypatch.setattr(driver, "_regs_read", lambda _, *a: bus.read_i2c_block_data(address, *a))
    chip = driver(address)
    chip.setFullScaleGyroRange(getattr(library.definitions, f"GYRO_RANGE_{dps}"), dps)
    chip.setFullScaleAccelRange(getattr(library.definitions, f"ACCEL_RANGE_{g}G"), g)

    def read():
        shares = [count / 32768 for count in chip.getMotion6()]
        return [n * g * GRAVITY for n in shares[3:]] + [math.radians(n * dps) for n in shares[:3]]

    agree(board, read)
