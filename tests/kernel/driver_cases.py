"""The drivers, with the real smbus2 and rpi-lgpio, on the kernel's own interfaces."""

import contextlib
import math
import time
from pathlib import Path

import lgpio
import pytest

from robotd.control.model import GRAVITY
from robotd.errors import HardwareError
from robotd.hardware.drives.motors import Motors
from robotd.hardware.encoders import Encoders
from robotd.hardware.i2c import scan
from robotd.hardware.sensors import Sensors
from robotd.settings.drivers import DRIVERS
from robotd.settings.keys import from_dict
from robotd.settings.schema import Settings
from testbed.standins.realtime import wait_until
from tests.kernel.guest import (
    BOARD,
    PLAIN_PINS,
    PWM,
    all_off,
    kernel_duties,
    level,
    pull,
    pulled_down,
    share_high,
)

STUB_BUS = 2  # i2c-stub, which is plain memory
GRAY_CODE = [(0, 1), (1, 1), (1, 0), (0, 0)]  # A and B, in the order that counts up


def motors_on(board, **motors):
    return contextlib.closing(Motors(board, from_dict({"motors": motors})))


def test_the_imu_is_started_and_read_through_i2c_dev(board):
    (BOARD / "accel_x_mg").write_text("-500")
    with contextlib.closing(Sensors(board, Settings())) as sensors:
        reading = sensors.read(board.clock.now())
    assert reading.imu == pytest.approx((-GRAVITY / 2, 0, GRAVITY, 0, 0, 0), abs=0.02)
    assert (BOARD / "i2c_timeout_ms").read_text() == "20\n"
    assert board.warnings == []


def test_an_unplugged_imu_is_named_and_recovers(board):
    with contextlib.closing(Sensors(board, Settings())) as sensors:
        (BOARD / "unplugged").write_text("1")
        fault = wait_until(lambda: sensors.read(board.clock.now()).fault, "a fault")
        assert fault.code == "bus_lost" and "no acknowledge" in fault.reason
        (BOARD / "unplugged").write_text("0")
        wait_until(lambda: sensors.read(board.clock.now()).imu, "readings")


def test_a_wrong_address_is_met_with_the_right_one(board):
    with pytest.raises(HardwareError, match=r"no acknowledge.*Set imu.address to 0x68"):
        Sensors(board, from_dict({"imu": {"address": 0x69}}))


def test_the_battery_is_read_and_a_frozen_imu_is_named_on_i2c_stub(board):
    with contextlib.closing(board.i2c(STUB_BUS)) as bus:
        assert scan(bus) == [0x40, 0x68]
        bus.write_byte_data(0x68, 0x75, 0x68)
        bus.write_i2c_block_data(0x68, 0x3B, [0, 0, 0, 0, 16, 0])
        bus.write_i2c_block_data(0x40, 0x02, list((2950 << 3).to_bytes(2, "big")))
    settings = from_dict({"imu": {"bus": STUB_BUS}, "battery": {"monitor": "ina219"}})
    with contextlib.closing(Sensors(board, settings)) as sensors:
        assert wait_until(lambda: sensors.read(board.clock.now()).volts, "volts") == 11.8
        fault = wait_until(lambda: sensors.read(board.clock.now()).fault, "a fault")
    assert fault.code == "imu_frozen"


def test_kernel_pwm_is_picked_and_follows_the_duty(board):
    with motors_on(board) as motors:
        assert "kernel PWM at 20000 Hz" in motors.description
        assert all_off()
        motors.drive(0.25, -1.0)
        assert kernel_duties() == [0.25, 1.0]
        assert [level(pin) for pin in PLAIN_PINS] == [1, 1, 0, 0, 1]
        assert motors.off() is None
        assert all_off()
        motors.drive(-0.5, 0.5)
        assert kernel_duties() == [0.5, 0.5]
    assert all_off()


@pytest.mark.parametrize("polarity", ["normal", "inversed"])
def test_a_channel_that_another_program_left_running_is_taken_over(board, polarity):
    (PWM / "export").write_text("0")
    for name, value in ("period", 900_000), ("duty_cycle", 800_000), ("polarity", polarity):
        (PWM / "pwm0" / name).write_text(str(value))
    (PWM / "pwm0/enable").write_text("1")
    board.pwm_channel(12).silence()
    assert kernel_duties()[0] == 0
    with motors_on(board):
        assert all_off()


@pytest.mark.parametrize("driver", DRIVERS)
def test_software_pwm_modulates_and_every_pin_stays_low_after_a_stop(board, driver):
    modulated = {"drv8833": 6, "drv8871": 6, "mx1508": 6, "bts7960": 5}.get(driver, 12)
    with motors_on(board, driver=driver, pwm="software", pwm_hz=100) as motors:
        for stop in motors.off, motors.close:
            motors.drive(0.5, -1.0)
            assert 0.2 < share_high(modulated) < 0.8
            assert stop() is None
            assert not any(share_high(pin, 30) for pin in motors.gpio_pins)
    time.sleep(0.1)
    assert not any(map(level, motors.gpio_pins))


def test_pins_are_pulled_down_so_that_they_do_not_float_once_released(board):
    with motors_on(board, pwm="software") as motors:
        assert all(map(pulled_down, motors.gpio_pins))


def test_a_pin_that_another_program_holds_gives_one_clear_error(board):
    chip = lgpio.gpiochip_open(0)
    try:
        lgpio.gpio_claim_input(chip, 12)
        with pytest.raises(HardwareError, match=r"busy.*Stop any other program"):
            motors_on(board, pwm="software")
        assert not any(map(level, PLAIN_PINS))
    finally:
        lgpio.gpiochip_close(chip)


def turn(board, pins, cycles):
    """Each edge waits to be counted: the driver samples the pins from a thread."""
    states = GRAY_CODE if cycles > 0 else [*GRAY_CODE[-2::-1], (0, 0)]
    with contextlib.closing(board.counter(pins[0])) as counter:
        for state in states * abs(cycles):
            before = counter.read()
            for pin, high in zip(pins, state, strict=True):
                pull(pin, high)
            wait_until(lambda before=before: counter.read() != before, "an edge to count", 10)


def test_the_rotary_encoder_driver_counts_every_edge_both_ways_and_through_the_wrap(board):
    with contextlib.closing(Encoders(board, Settings().encoders)) as encoders:
        assert encoders.read() == (0, 0)
        turn(board, (17, 27), 10)
        turn(board, (22, 23), -5)
        assert [angle / math.tau * 1320 for angle in encoders.read()] == pytest.approx([40, -20])
    assert board.warnings == []


def test_an_encoder_whose_device_goes_is_named(board):
    driver = Path("/sys/bus/platform/drivers/rotary-encoder")
    encoders = Encoders(board, Settings().encoders)
    (driver / "unbind").write_text("rotary@16")
    try:
        assert encoders.read() is None
    finally:
        (driver / "bind").write_text("rotary@16")
    assert "has gone" in board.warnings[0]
