"""`robotd setup` with only its motor test, and pulses long enough to be caught in."""

import sys

from robotd.cli import setup
from robotd.cli.main import main
from robotd.setup.motors import motor_test, pulses


def pulse_on(bench, pulser):
    pulser.settle()
    pulser.pulse((0.3, 0.3), 60)


if __name__ == "__main__":
    pulses.MAX_PULSE_S = 60
    pulses._MAX_SPEED = pulses._MAX_TILT_DEG = 1e9
    motor_test._METHODS["floor"] = pulse_on
    setup.interview = motor_test.find_motors
    sys.exit(main(["setup"]))
