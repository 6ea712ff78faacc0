"""Fixtures and helpers for the cases that scripts/test-kernel runs inside its virtual machine."""

import contextlib
import sys
import time
from pathlib import Path

import lgpio
import pytest
import yaml

from robotd.client import Client
from robotd.hardware.pi.board import PiBoard
from testbed.standins.realtime import wait_until
from tests.systemd.guest import SETTINGS, run

BOARD = Path("/sys/module/robot_board/parameters")
PINS = Path("/sys/devices/platform/gpio-sim.0/gpiochip0")
PWM = Path("/sys/class/pwm/pwmchip0")
STANDBY = 16
PLAIN_PINS = [STANDBY, 5, 6, 20, 21]
# Nothing moves here, so only a robot with no integrals "balances" for long: at a steady duty.
STEADY = {
    "loop": {"rate_hz": 100},
    "balance": {"target_angle": 2.0, "kp": 0.05, "ki": 0.0, "kd": 0.0},
    "speed": {"kp": 0.0, "ki": 0.0, "learn_s": 0.0},
    "heading": {"kp": 0.0, "kd": 0.0},
    "estimator": {"type": "complementary"},
}


def pytest_configure():
    if not BOARD.exists():
        raise pytest.UsageError("these cases change the system: run scripts/test-kernel")


def level(pin):
    return int((PINS / f"sim_gpio{pin}/value").read_text())


def pull(pin, high):
    (PINS / f"sim_gpio{pin}/pull").write_text("pull-up" if high else "pull-down")


def pulled_down(pin):
    return (PINS / f"sim_gpio{pin}/pull").read_text().strip() == "pull-down"


def kernel_duties():
    """What the PWM core last asked of the controller; negative while disabled."""
    return [int(value) / 1000 for value in (BOARD / "high_permille").read_text().split(",")]


def share_high(pin, samples=400):
    """Software PWM's duty, roughly: an emulated processor keeps poor time."""
    return sum(time.sleep(0.0007) or level(pin) for _ in range(samples)) / samples


def powered():
    return level(STANDBY) and min(kernel_duties()) > 0


def all_off():
    return kernel_duties() == [0, 0] and not any(map(level, PLAIN_PINS))


def status():
    with Client(timeout_s=30) as client:
        return client.status()


def start_service(**sections):
    SETTINGS.write_text(yaml.safe_dump(STEADY | sections))
    run("systemctl", "start", "robotd")
    wait_until(lambda: status()["state"] == "balancing", "the service to balance")


@pytest.fixture(autouse=True)
def fresh_board():
    """As after a boot, but with every motor pin's pull upward, so that a low one is robotd's."""
    (BOARD / "unplugged").write_text("0")
    (BOARD / "accel_x_mg").write_text("0")
    for channel in PWM.glob("pwm[01]"):
        (PWM / "unexport").write_text(channel.name[-1])
    for pin in [*PLAIN_PINS, 12, 13]:
        pull(pin, True)
    Path("/run/robotd/claim.json").unlink(missing_ok=True)
    SETTINGS.write_text(yaml.safe_dump(STEADY))
    yield
    run("systemctl", "stop", "robotd", "robotd-gamepad")
    run("systemctl", "reset-failed")


@pytest.fixture
def board():
    yield (board := PiBoard())
    for pin in range(28):  # as if this process had ended
        with contextlib.suppress(lgpio.error):
            lgpio.gpio_free(sys.modules["RPi.GPIO"]._chip if board._gpio else -1, pin)


@pytest.fixture
def service():
    start_service()
    wait_until(powered, "the motors to be driven")
