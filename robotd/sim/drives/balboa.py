"""A Balboa's 32U4 as an I2C slave: one buffer, which its sketch reads and fills."""

import errno
import os
import struct
from typing import TYPE_CHECKING

from robotd.sim.counter import SimCounter
from robotd.sim.drives import Channel

if TYPE_CHECKING:
    from robotd.sim.drives.bridge import SimBridge

# LEDs and buttons, motors, millivolts, analogue inputs, a tune, and counts.
_BUFFER = struct.Struct("<6s2hH27s2H")
_TURNAROUND_S = 50e-6


class BalboaTwin:
    pwm_hz = 20_000.0

    def __init__(self, rig: "SimBridge") -> None:
        self._rig = rig
        motors, encoders = rig.actual.motors, rig.actual.encoders
        self._swapped = motors.left.channel == 2
        self.counters = {
            side: SimCounter(motor, encoders.counts_per_rev, encoder.invert, lambda: None)
            for side, motor, encoder in (
                ("left", rig.plant.left, encoders.left),
                ("right", rig.plant.right, encoders.right),
            )
        }
        self.reset()

    def reset(self) -> None:
        self._buffer, self._snapshot = bytearray(256), bytes(256)
        self._index, self._written_s = 0, -1.0
        self._zero = self._counts()

    def _counts(self) -> list[int]:
        counts = [counter.read() for counter in self.counters.values()]
        return counts[::-1] if self._swapped else counts

    def receive(self, now_s: float, data: list[int]) -> None:
        lamps, first, second, _, rest, _, _ = _BUFFER.unpack_from(self._buffer)
        millivolts = min(max(round(1000 * self._rig.terminal_volts), 0), 0xFFFF)
        counts = [
            (now - zero) & 0xFFFF for now, zero in zip(self._counts(), self._zero, strict=True)
        ]
        _BUFFER.pack_into(self._buffer, 0, lamps, first, second, millivolts, rest, *counts)
        self._snapshot, self._index, self._written_s = bytes(self._buffer), data[0], now_s
        self._buffer[data[0] : data[0] + len(data) - 1] = data[1:]

    def transmit(self, now_s: float) -> int:
        if now_s - self._written_s < _TURNAROUND_S:
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        self._index = (self._index + 1) & 0xFF
        return self._snapshot[self._index - 1]

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        """A read straight after its register number comes too soon, and gets nonsense."""
        return [0xFF] * length

    def outputs(self, levels: list[float]) -> tuple[Channel, Channel]:
        # The drive's `drop_volts` stands for the rest of the PWM's range, from 300 to 400.
        first, second = (
            (max(-1.0, min(1.0, speed / 300)), 1.0)
            for speed in struct.unpack_from("<2h", self._buffer, 6)
        )
        return (second, first) if self._swapped else (first, second)
