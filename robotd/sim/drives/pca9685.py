"""A PCA9685, register by register, and the TB6612s that it feeds on a motor HAT."""

from functools import partial
from typing import TYPE_CHECKING

from robotd.sim.drives import Channel
from robotd.sim.drives.gpio import TRUTH_TABLES

if TYPE_CHECKING:
    from robotd.sim.drives.bridge import SimBridge

_MODE1, _MODE2, _LED0, _ALL_LED, _PRESCALE = 0x00, 0x01, 0x06, 0xFA, 0xFE
_RESTART, _AUTO_INCREMENT, _SLEEP, _INVERT, _FULL = 0x80, 0x20, 0x10, 0x10, 0x1000


class HatTwin:
    """`wiring` gives the outputs at PWM, IN1 and IN2 of each TB6612 channel."""

    def __init__(self, wiring: dict[int, tuple[int, int, int]], rig: "SimBridge") -> None:
        motors = rig.actual.motors
        self._wired = wiring[motors.left.channel], wiring[motors.right.channel]
        self.reset()

    def reset(self) -> None:
        """As after power-on: asleep, at 200 Hz, with every output fully off."""
        self.registers = bytearray([0x11, 0x04, 0xE2, 0xE4, 0xE8, 0xE0, *[0, 0, 0, 0x10] * 16])
        self.registers += bytes(256 - len(self.registers))
        self.registers[_PRESCALE] = 0x1E
        self._settle()

    @property
    def pwm_hz(self) -> float:
        return 25e6 / 4096 / (self.registers[_PRESCALE] + 1)

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        return [self.registers[at] for at in self._walk(register, length)]

    def receive(self, now_s: float, data: list[int]) -> None:
        registers = self.registers
        for at, value in zip(self._walk(data[0], len(data) - 1), data[1:], strict=True):
            if at == _PRESCALE:
                if registers[_MODE1] & _SLEEP:
                    registers[at] = max(3, value)
            elif _ALL_LED <= at < _PRESCALE:
                first = _LED0 + at - _ALL_LED
                registers[first : first + 64 : 4] = [value] * 16
            elif at < _LED0 + 64:
                registers[at] = value & ~_RESTART if at == _MODE1 else value
        self._settle()

    def _walk(self, register: int, length: int) -> list[int]:
        step = bool(self.registers[_MODE1] & _AUTO_INCREMENT)
        return [(register + step * index) & 0xFF for index in range(length)]

    def level(self, output: int) -> float:
        at = _LED0 + 4 * output
        on, off = (int.from_bytes(self.registers[i : i + 2], "little") for i in (at, at + 2))
        level = 0.0 if off & _FULL else 1.0 if on & _FULL else (off - on) % 4096 / 4096
        if self.registers[_MODE1] & _SLEEP:
            level = 0.0
        return 1.0 - level if self.registers[_MODE2] & _INVERT else level

    def _settle(self) -> None:
        left, right = (TRUTH_TABLES["tb6612"](*map(self.level, wires)) for wires in self._wired)
        self._outputs = left, right

    def outputs(self, levels: list[float]) -> tuple[Channel, Channel]:
        return self._outputs


adafruit = partial(HatTwin, {1: (8, 9, 10), 2: (13, 11, 12), 3: (2, 3, 4), 4: (7, 5, 6)})
waveshare = partial(HatTwin, {1: (0, 1, 2), 2: (5, 3, 4)})
