"""An I2C bus at 400 kHz, with smbus2's interface and a real bus's ways of failing."""

import errno
import os
import random
from typing import Any, Protocol

from robotd.sim.timeline import Timeline

_BIT_S = 1 / 400_000
_MAX_BLOCK = 32


class Device(Protocol):
    def read(self, now_s: float, register: int, length: int) -> list[int]: ...
    def write(self, now_s: float, register: int, value: int) -> None: ...


class MotorBoard(Protocol):
    """It sees a write whole. One that is read byte by byte also has `transmit(now_s)`."""

    def read(self, now_s: float, register: int, length: int) -> list[int]: ...
    def receive(self, now_s: float, data: list[int]) -> None: ...


class _HeldLow:
    """What a Pi up to the 4 sees at every address while SDA is low."""

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        return [0] * length

    def write(self, now_s: float, register: int, value: int) -> None:
        """Lost, though it seems to be acknowledged."""


class SimBus:
    def __init__(self, timeline: Timeline, seed: int) -> None:
        self.devices: dict[int, Device | MotorBoard] = {}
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
            data: list[int] = device.read(timeline.now(), register, length)
        timeline.transfer((9 * (3 + length) + 3) * _BIT_S)
        return data

    def read_byte(self, address: int) -> int:
        device = self._reach(address)
        with self._timeline.lock:
            now_s = self._timeline.now()
            own = getattr(device, "transmit", None)
            value: int = own(now_s) if own else device.read(now_s, 0, 1)[0]
        self._timeline.transfer(20 * _BIT_S)
        return value

    def write_byte(self, address: int, value: int) -> None:
        self.write_i2c_block_data(address, value, [])

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        self.write_i2c_block_data(address, register, [value & 0xFF])

    def write_i2c_block_data(self, address: int, register: int, data: list[int]) -> None:
        if len(data) > _MAX_BLOCK:
            raise ValueError(f"Data length cannot exceed {_MAX_BLOCK} bytes")
        timeline, duration_s = self._timeline, (9 * (2 + len(data)) + 2) * _BIT_S
        device = self._reach(address)
        if hasattr(device, "receive"):
            # Like a pin, it changes the physics: from the moment that the write ends.
            if data:
                timeline.before_write()
            timeline.block(duration_s)
            with timeline.lock:
                device.receive(timeline.now(), [register, *data])
            return
        with timeline.lock:
            for index, value in enumerate(data):
                device.write(timeline.now(), register + index, value)
        timeline.transfer(duration_s)

    def close(self) -> None:
        """The bus can be opened again, so there is nothing to release."""

    def _reach(self, address: int) -> Any:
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
