"""Stands in for RPi.GPIO. An input is high, unless $BARE_PI has a file `grounded-PIN`."""

import os

from standin_api import Gpio
from standin_link import link

_gpio = Gpio(link())


def input(pin):
    return int(not os.path.exists(f"{os.environ['BARE_PI']}/grounded-{pin}"))


def __getattr__(name):
    return getattr(_gpio, name)
