"""A program that claims a PWM pin as GPIO takes it from the kernel's PWM until a reboot."""

import pytest

from robotd.errors import HardwareError
from robotd.hardware.pi.board import PiBoard
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.settings.schema import MotorsSettings
from tests.hardware.rigs import fake_pi, fake_pwm_chip, put


def pi_whose_pinctrl(root, script):
    fake_pwm_chip(fake_pi(root), 0, "fe20c000.pwm", routed=(12, 13))
    put(root / "usr/bin/pinctrl", f"#!/bin/sh\n{script}\n")
    (root / "usr/bin/pinctrl").chmod(0o755)
    return PiBoard(root)


def test_software_pwm_stands_in_unless_the_kernels_is_demanded(tmp_path):
    board = pi_whose_pinctrl(tmp_path, "echo '12: op -- pd | lo // GPIO12 = output'")
    assert plan_pwm(board, MotorsSettings()).channels == {}
    assert "GPIO 12 lost" in board.warnings[0]
    with pytest.raises(HardwareError, match="Reboot"):
        plan_pwm(board, MotorsSettings(pwm="hardware"))


def test_a_pinctrl_that_fails_changes_nothing(tmp_path):
    board = pi_whose_pinctrl(tmp_path, "echo 'Must be root'; exit 1")
    assert len(plan_pwm(board, MotorsSettings()).channels) == 2
