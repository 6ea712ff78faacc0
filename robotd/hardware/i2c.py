"""Helpers for a bus that sometimes drops a transfer."""

import errno
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from robotd.errors import HardwareError
from robotd.hardware.board import I2cBus

T = TypeVar("T")

SDA_HELD_LOW = (
    "the I2C bus's data wire (SDA) is held low, so every address seems to answer, with zeros. "
    "Check for a short from SDA (header pin 3) to ground, and for a part on the bus that has no "
    "power. Then switch the robot off and on."
)
_SELDOM_USED = (0x09, 0x17, 0x33)


def retried(transfer: Callable[[], T], tries: int = 12) -> T:
    """Repeat a transfer until it works. A timeout is slow, so it uses up half of the tries."""
    left = tries
    while True:
        try:
            return transfer()
        except OSError as error:
            left -= tries // 2 if error.errno == errno.ETIMEDOUT else 1
            if left <= 0:
                raise


def _probe(bus: I2cBus, address: int) -> int:
    # A bare read is safer where there is one: some chips take a register number as a command.
    if hasattr(bus, "read_byte"):
        return int(bus.read_byte(address))
    return bus.read_byte_data(address, 0)


def held_low(bus: I2cBus) -> bool:
    """Up to the Pi 4, a low SDA looks like an acknowledge and a zero from every address."""
    try:
        return not any(_probe(bus, address) for address in _SELDOM_USED)
    except OSError:
        return False


def scan(bus: I2cBus) -> list[int]:
    """The addresses that answer: none if the bus times out, and HardwareError if all do."""
    if held_low(bus):
        raise HardwareError(SDA_HELD_LOW)
    found = []
    for address in range(0x08, 0x78):
        try:
            retried(partial(_probe, bus, address), tries=3)
        except OSError as error:
            if error.errno == errno.ETIMEDOUT:
                return []
            if error.errno != errno.EBUSY:  # busy: a kernel driver has that address
                continue
        found.append(address)
    return found


def describe_error(error: OSError) -> str:
    if error.errno == errno.ETIMEDOUT:
        return "timed out: SDA or SCL is held low"
    if error.errno in (errno.EREMOTEIO, errno.ENXIO, errno.ENODEV):
        return "no acknowledge"
    if error.errno == errno.EBUSY:
        return "a kernel driver has it: remove its dtoverlay line"
    return error.strerror or str(error)
