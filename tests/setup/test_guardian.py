"""The real process, killed or frozen in the middle of a pulse."""

import signal
from pathlib import Path

import pytest

from robotd.hardware.drives.claim import read_claim
from testbed.bare_pi import BarePi, guardian_of, is_running
from testbed.processes import eventually


@pytest.mark.parametrize(
    ("number", "kernel_pwm"), [(signal.SIGKILL, False), (signal.SIGSTOP, True)]
)
def test_the_guardian_ends_the_pulse(home, number, kernel_pwm):
    pi = BarePi(home / "pi", kernel_pwm=kernel_pwm)
    with pi.python(Path(__file__).with_name("pulsing.py")) as setup:
        eventually(pi.driving)
        assert {5, 6, 20, 21, 16} <= set(read_claim().gpio_pins)
        guardian = guardian_of(setup.pid)
        setup.send_signal(number)
        assert setup.wait(30) == -signal.SIGKILL
        eventually(lambda: not is_running(guardian))
        assert pi.all_low()


def test_calibrate_has_a_guardian_too(home):
    pi = BarePi(home / "pi")
    with pi.python("-m", "robotd", "calibrate", "--accel") as calibrate:
        eventually(lambda: "pose 1" in calibrate.log())
        guardian = guardian_of(calibrate.pid)
        calibrate.kill()
        eventually(lambda: not is_running(guardian))
        assert guardian and pi.all_low()
