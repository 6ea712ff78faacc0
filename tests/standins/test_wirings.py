"""The daemon's drivers against chips that were written apart from their twins."""

import pytest

from testbed.robots import settings_with
from testbed.rough_robots import reference
from testbed.standins.flaws import Flaws
from testbed.trial import Trial

JUMPERS = {"motors.left.pwm": None, "motors.right.pwm": None}
WIRINGS = {
    "l298n with pulsed inputs": {"motors.driver": "l298n"} | JUMPERS,
    "l293d": {"motors.driver": "l293d"},
    "two sleep pins": {"motors.driver": "drv8833", "motors.standby": (16, 26)},
    "drv8835": {"motors.driver": "drv8835"},
    "bts7960": {"motors.driver": "bts7960"},
    "kernel pwm and a monitor": {"motors.pwm": "hardware", "battery.monitor": "ina219"},
    "adafruit hat": {"motors.driver": "adafruit_motor_hat", "motors.right.channel": 4},
    "waveshare hat": {"motors.driver": "waveshare_motor_hat"},
    "balboa": {"motors.driver": "balboa", "encoders.enabled": True, "battery.monitor": "driver"},
}


@pytest.mark.parametrize("wiring", WIRINGS)
def test_it_drives_forward_and_ends_with_the_motors_off(wiring):
    settings = settings_with(WIRINGS[wiring])
    trial = Trial(reference()._replace(actual=settings, stated=settings, flaws=Flaws()))
    assert trial.stand(), trial.controller.reason
    assert trial.drive(0.3, 0.0, 2.0), trial.controller.reason
    assert trial.body.position_m[0] > 0.1
    trial.daemon.close()
    assert not trial.world.powered
