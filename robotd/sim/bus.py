"""An I2C bus at 400 kHz, with smbus2's interface and a real bus's ways of failing."""

import errno
import os
import random
from typing import Protocol

from robotd.sim.timeline import Timeline

_BIT_S = 1 / 400_000
_MAX_BLOCK = 32


class Device(Protocol):
    def read(self, now_s: float, register: int, length: int) -> list[int]: ...
    def write(self, now_s: float, register: int, value: int) -> None: ...


class _HeldLow:
    """What a Pi up to the 4 sees at every address while SDA is low."""

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        return [0] * length

    def write(self, now_s: float, register: int, value: int) -> None:
        """Lost, though it seems to be acknowledged."""


class SimBus:
    def __init__(self, timeline: Timeline, seed: int) -> None:
        self.devices: dict[int, Device] = {}
        self.failure_rate = 0.0  # the share of transfers that fail, at random
        self.lost = False  # nothing acknowledges
        self.sda_low = False  # everything seems to, and reads give zeros
        self.stuck_s = 0.0  # every transfer blocks this long, then times out
        self.block_next_s = 0.0  # the next transfer alone does
        self.transfers = 0
        self._timeline = timeline
        self._random = random.Random(f"bus {seed}").random

    def read_byte_data(self, address: int, register: int) -> int:
        return self.read_i2c_block_data(address, register, 1)[0]

    def read_i2c_block_data(self, address: int, register: int, length: int) -> list[int]:
        if length > _MAX_BLOCK:
            raise ValueError(f"Desired block length over {_MAX_BLOCK} bytes")
        timeline = self._timeline
        device = self._reach(address)
        with timeline.lock:
            data = device.read(timeline.now(), register, length)
        timeline.transfer((9 * (3 + length) + 3) * _BIT_S)
        return data

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        device = self._reach(address)
        with self._timeline.lock:
            device.write(self._timeline.now(), register, value & 0xFF)
        self._timeline.transfer(29 * _BIT_S)

    def close(self) -> None:
        """The bus can be opened again, so there is nothing to release."""

    def _reach(self, address: int) -> Device:
        self._timeline.refresh()
        self.transfers += 1
        if blocked_s := self.block_next_s or self.stuck_s:
            self.block_next_s = 0.0
            self._timeline.block(blocked_s)
            raise OSError(errno.ETIMEDOUT, os.strerror(errno.ETIMEDOUT))
        device = _HeldLow() if self.sda_low else self.devices.get(address)
        if (
            device is None
            or self.lost
            or (self.failure_rate and self._random() < self.failure_rate)
        ):
            self._timeline.transfer(11 * _BIT_S)
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        return device
