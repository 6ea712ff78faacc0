"""What Adafruit's libraries need, to run against our twins."""

import sys
import types
from unittest.mock import MagicMock


class BusioI2c:
    """CircuitPython's I2C, on the simulated bus."""

    def __init__(self, bus):
        self.bus = bus

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, *, start=0, end=None):
        if data := list(buffer[start:end]):
            self.bus.write_i2c_block_data(address, data[0], data[1:])

    def writeto_then_readfrom(
        self, address, out, into, *, out_start=0, out_end=None, in_start=0, in_end=None
    ):
        length = len(into[in_start:in_end])
        data = self.bus.read_i2c_block_data(address, out[out_start], length)
        into[in_start : in_start + length] = bytes(data)


def hide_blinka(monkeypatch):
    """Adafruit's board layer would probe this machine's hardware."""
    typing = ("circuitpython_typing", "circuitpython_typing.device_drivers")
    for name in ("board", "busio", "digitalio", "pwmio", *typing):
        monkeypatch.setitem(sys.modules, name, MagicMock())
    monkeypatch.setitem(sys.modules, "micropython", types.SimpleNamespace(const=lambda n: n))
