"""Stands in for RPi.GPIO."""

from standin_api import Gpio
from standin_link import link

_gpio = Gpio(link())


def __getattr__(name):
    return getattr(_gpio, name)
