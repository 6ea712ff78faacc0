"""The public API of smbus2 and RPi.GPIO, with their argument checks, over any `wires`.

`wires` has read(address, register, length), write(address, register, values) and
set_pin(pin, duty, hz), where hz is 0 for a plain write. Only the standard library is used: this
loads inside the daemon.
"""

import errno
import os


class Bus:
    """An open smbus2.SMBus. It has no `fd`, for there is no device behind it."""

    def __init__(self, wires, number, present):
        if number != present:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), f"/dev/i2c-{number}")
        self._wires = wires

    def read_byte(self, i2c_addr, force=None):
        return self._wires.read(i2c_addr, None, 1)[0]

    def write_byte(self, i2c_addr, value, force=None):
        self._wires.write(i2c_addr, value, [])

    def read_byte_data(self, i2c_addr, register, force=None):
        return self._wires.read(i2c_addr, register, 1)[0]

    def read_i2c_block_data(self, i2c_addr, register, length, force=None):
        if length > 32:
            raise ValueError("a block is at most 32 bytes")
        return self._wires.read(i2c_addr, register, length)

    def write_byte_data(self, i2c_addr, register, value, force=None):
        self._wires.write(i2c_addr, register, [value])

    def write_i2c_block_data(self, i2c_addr, register, data, force=None):
        self._wires.write(i2c_addr, register, list(data))

    def close(self):
        self._wires = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Pwm:
    def __init__(self, wires, pin, frequency):
        self._wires, self._pin = wires, pin
        self._running = False
        self._percent = 0.0
        self.ChangeFrequency(frequency)

    def start(self, percent):
        self._running = True
        self.ChangeDutyCycle(percent)

    def ChangeDutyCycle(self, percent):
        if not 0.0 <= percent <= 100.0:
            raise ValueError(f"duty {percent} is outside 0 to 100")
        self._percent = percent
        if self._running:
            self._wires.set_pin(self._pin, percent / 100, self._hz)

    def ChangeFrequency(self, frequency):
        if not 0.1 <= frequency <= 10_000:  # lgpio's range, the narrower of the two libraries
            raise ValueError(f"software PWM cannot do {frequency} Hz")
        self._hz = frequency
        self.ChangeDutyCycle(self._percent)

    def stop(self):
        if self._running:
            self._running = False
            self._wires.set_pin(self._pin, 0.0, 0.0)


def _each(pins):
    return list(pins) if isinstance(pins, list | tuple) else [pins]


class Gpio:
    """The module RPi.GPIO, outputs only."""

    BCM, BOARD = 11, 10
    OUT, IN = 0, 1
    LOW, HIGH = 0, 1
    PUD_OFF, PUD_DOWN, PUD_UP = 20, 21, 22

    def __init__(self, wires):
        self._wires = wires
        self._mode = None
        self._outputs = set()

    def setwarnings(self, flag):
        pass

    def setmode(self, mode):
        self._mode = mode

    def getmode(self):
        return self._mode

    def setup(self, channel, direction, pull_up_down=PUD_OFF, initial=None):
        if self._mode != self.BCM:
            raise RuntimeError("call setmode(BCM) first")
        for pin in _each(channel):
            if not 0 <= pin <= 27:
                raise ValueError(f"there is no GPIO {pin} on the header")
            if direction == self.OUT:
                self._outputs.add(pin)
                if initial is not None:
                    self.output(pin, initial)
            else:
                self._release(pin)

    def output(self, channel, value):
        pins = _each(channel)
        levels = value if isinstance(value, list | tuple) else [value] * len(pins)
        for pin, level in zip(pins, levels, strict=True):
            self._wires.set_pin(self._output(pin), float(bool(level)), 0.0)

    def PWM(self, channel, frequency):
        return Pwm(self._wires, self._output(channel), frequency)

    def cleanup(self, channel=None):
        for pin in list(self._outputs) if channel is None else _each(channel):
            self._release(pin)
        if channel is None:
            self._mode = None

    def _release(self, pin):
        self._outputs.discard(pin)
        self._wires.set_pin(pin, 0.0, 0.0)  # the bridge's own pull-down

    def _output(self, pin):
        if pin not in self._outputs:
            raise RuntimeError(f"GPIO {pin} is not set up as an output")
        return pin
