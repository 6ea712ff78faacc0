"""Stands in for smbus2."""

from standin_api import Bus
from standin_link import link


class SMBus(Bus):
    def __init__(self, bus, force=False):
        super().__init__(link(), bus, link().ask("bus"))
