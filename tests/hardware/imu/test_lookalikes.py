"""Parts that answer like supported ones, and would be misread."""

import pytest

from robotd.errors import HardwareError
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.hardware.sensors import Sensors
from robotd.sim.board import SimBoard
from robotd.sim.traits import Traits
from testbed.robots import settings_with


def test_an_icm_20690_is_refused():
    board = SimBoard(settings_with(), Traits(chip_id=0x20))
    with pytest.raises(HardwareError, match="ICM-20690"):
        Sensors(board, board.actual)


def test_an_ina3221_is_named_and_not_believed():
    board = SimBoard(settings_with({"battery.monitor": "ina226"}), Traits())
    monitor = board.bus.devices[0x40]
    read = monitor.read
    monitor.read = lambda now, register, n: (
        [0x32, 0x20] if register == 0xFF else read(now, register, n)
    )
    assert Sensors(board, board.actual).read(board.clock.now()).volts is None
    assert "INA3221" in board.warnings[0]


def test_a_cytron_is_held_to_its_20_khz():
    values = {"motors.driver": "cytron", "motors.pwm": "hardware", "motors.pwm_hz": 23_000}
    board = SimBoard(settings_with(values), Traits())
    assert plan_pwm(board, board.actual.motors).frequency_hz == 20_000
    assert "20000 Hz" in board.warnings[0]
