"""The steppers' pulses, through the kernel's sysfs and the Pi's own PWM driver."""

import contextlib
import os
import random
import signal
from pathlib import Path

import pytest

from robotd.hardware.drives.claim import make_safe
from robotd.hardware.drives.motors import Motors
from robotd.hardware.pi.kernel_pwm import SysfsPwm
from robotd.settings.keys import from_dict
from testbed.standins.realtime import wait_until
from tests.kernel.guest import STEADY, kernel_duties, level, pull, share_high, start_service
from tests.systemd.guest import show

REGISTERS = Path("/sys/module/pi_pwm/parameters/registers")
CLOCK_HZ, TOP_HZ = 50e6, 32_000
RUNNING = 0x8181  # both channels on, each with one pulse a cycle
ENABLE, DIRS = 6, (5, 20)


def steppers(board, **motors):
    return contextlib.closing(Motors(board, from_dict({"motors": {"driver": "stepper", **motors}})))


@pytest.fixture
def pi(board):
    """With GPIO 12 and 13 on pwm-bcm2835."""
    (chip,) = Path("/sys/devices/platform/bcm2835-pwm/pwm").iterdir()
    board.pwm_channel = lambda pin: SysfsPwm(f"/sys/class/pwm/{chip.name}/pwm{pin - 12}")
    return board


def rates_hz():
    control, *ticks = map(int, REGISTERS.read_text().split(","))
    assert control == RUNNING
    assert {ticks[1], ticks[3]} <= {0, round(5e-6 * CLOCK_HZ)}
    return [CLOCK_HZ / period if pulse else 0 for period, pulse in (ticks[:2], ticks[2:])]


def test_each_stepper_gets_its_own_rate_from_the_pis_driver(pi):
    draw = random.Random(0).uniform
    with steppers(pi) as motors:
        assert (rates_hz(), level(ENABLE)) == ([0, 0], 1)
        for _ in range(100):
            duties = [draw(0.01, 1) * (1 if draw(0, 1) < 0.5 else -1) for _ in DIRS]
            motors.drive(*duties)
            assert rates_hz() == pytest.approx([abs(duty) * TOP_HZ for duty in duties], rel=1e-3)
            assert [level(pin) for pin in (ENABLE, *DIRS)] == [0, *(duty > 0 for duty in duties)]
        assert motors.off() is None
        assert (rates_hz(), level(ENABLE)) == ([0, 0], 1)


def test_a_slow_stepper_has_some_ticks_with_one_pulse(pi):
    with steppers(pi) as motors:
        seen = [motors.drive(50 / TOP_HZ, 0) or rates_hz() for _ in range(20)]
    assert (seen.count([200, 0]), seen.count([0, 0])) == (5, 15)


def test_the_claim_alone_stops_the_steppers_and_releases_their_coils(pi):
    with steppers(pi) as motors:
        motors.drive(0.5, -0.5)
        assert make_safe(pi, motors.claim) == []
        assert (rates_hz(), level(ENABLE)) == ([0, 0], 1)


def test_lgpio_pulses_a_stepper_and_stops(board):
    with steppers(board, pwm="software", pwm_hz=400) as motors:
        for duty in (0.6, -0.8):
            motors.drive(duty, 0.0)
            assert 0.2 < share_high(12) < 0.8
    assert (share_high(12, 30), level(ENABLE)) == (0, 1)


def test_a_killed_service_leaves_the_steppers_silent_and_released():
    pull(ENABLE, False)
    gentle = STEADY["balance"] | {"kp": 0.002}
    start_service(motors={"driver": "stepper"}, balance=gentle)
    daemon = int(show("MainPID"))
    wait_until(lambda: min(kernel_duties()) > 0 and not level(ENABLE), "pulses")
    os.kill(daemon, signal.SIGKILL)
    wait_until(lambda: kernel_duties() == [0, 0] and level(ENABLE), "the steppers to be off")
