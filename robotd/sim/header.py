"""The Pi's header: pin levels, and the RPi.GPIO and kernel PWM look-alikes that set them."""

import errno
import math
import os
from collections.abc import Callable
from contextlib import AbstractContextManager

_PINS = 54
_PULLED_UP = range(9)  # at power-on; the others pull down


class Header:
    """A level is the share of the time for which a pin is high."""

    def __init__(self, before_write: Callable[[], float], lock: AbstractContextManager[object]):
        self.levels = [float(pin in _PULLED_UP) for pin in range(_PINS)]
        self.pending: dict[int, tuple[float, float]] = {}  # by pin: when, and the level from then
        self.pulses: dict[int, tuple[float, bool]] = {}  # by pin: PWM's Hz, and if its duty is up
        self.kernel_pins: set[int] = set()  # connected to the kernel's PWM
        self.broken: set[int] = set()  # writes to these fail
        self.writes = 0
        self.lock = lock
        self._before_write = before_write

    def begin_write(self, pin: int) -> float:
        """Bring the physics up to now, and return the time."""
        if pin in self.broken:
            raise OSError(errno.EIO, f"{os.strerror(errno.EIO)} on GPIO {pin}")
        self.writes += 1
        return self._before_write()

    def mean_levels(self, start_s: float, step_s: float) -> list[float]:
        """The levels averaged over one step, during which pending changes take effect."""
        if not self.pending:
            return self.levels
        means = self.levels.copy()
        for pin, (at_s, level) in list(self.pending.items()):
            share = (start_s + step_s - at_s) / step_s
            if share > 0.0:
                means[pin] = level if share >= 1.0 else means[pin] + share * (level - means[pin])
                self.levels[pin] = level
                del self.pending[pin]
        return means

    def coming_levels(self) -> list[float]:
        levels = self.levels.copy()
        for pin, (_, level) in self.pending.items():
            levels[pin] = level
        return levels


def _check_frequency(frequency_hz: float) -> None:
    if not 0.1 <= frequency_hz <= 10_000:  # lgpio's limits
        raise ValueError("bad PWM frequency")


class SimSoftwarePwm:
    """RPi.GPIO.PWM: a new duty applies from the next cycle, and each pin has its own phase."""

    def __init__(self, gpio: "SimGpio", pin: int, frequency_hz: float) -> None:
        self.frequency_hz = frequency_hz
        self.running = False
        self._gpio = gpio
        self._header = gpio.header
        self._pin = pin
        self._phase = pin * 0.618 % 1.0
        self._level = 0.0

    def start(self, percent: float) -> None:
        self.running = True
        self.ChangeDutyCycle(percent)

    def ChangeDutyCycle(self, percent: float) -> None:
        if percent < 0.0 or percent > 100.0:
            raise ValueError("dutycycle must have a value from 0.0 to 100.0")
        with self._header.lock:
            now_s = self._header.begin_write(self._pin)
            # NaN passes RPi.GPIO's check and freezes the pin, at worst high.
            self._level = 1.0 if math.isnan(percent) else percent / 100.0
            self._header.pulses[self._pin] = (self.frequency_hz * self.running, self._level > 0.0)
            self.resume(now_s)

    def ChangeFrequency(self, frequency_hz: float) -> None:
        _check_frequency(frequency_hz)
        self.frequency_hz = frequency_hz
        self.ChangeDutyCycle(100.0 * self._level)

    def resume(self, now_s: float) -> None:
        if self.running:
            cycle = math.floor(now_s * self.frequency_hz - self._phase) + 1
            at_s = (cycle + self._phase) / self.frequency_hz
            self._header.pending[self._pin] = (at_s, self._level)

    def stop(self) -> None:
        self.ChangeDutyCycle(0.0)
        self.running = False
        self.frequency_hz = 1000.0  # RPi.GPIO forgets it
        self._gpio.pwms.pop(self._pin, None)


class SimGpio:
    """The output half of RPi.GPIO, with its argument checks."""

    BOARD = 10
    BCM = 11
    OUT = 0
    IN = 1
    LOW = 0
    HIGH = 1

    def __init__(self, header: Header) -> None:
        self.header = header
        self.outputs: set[int] = set()
        self.pwms: dict[int, SimSoftwarePwm] = {}
        self._mode: int | None = None

    def setmode(self, mode: int) -> None:
        if mode != self.BCM:
            raise ValueError("An invalid mode was passed to setmode(): only BCM is simulated")
        self._mode = mode

    def setwarnings(self, enabled: bool) -> None:
        """The simulated library has no warnings to give."""

    def setup(self, pin: int, direction: int, *, initial: int = 0) -> None:
        self._check(pin)
        if direction != self.OUT:
            raise ValueError("An invalid direction was passed to setup(): only OUT is simulated")
        self.header.kernel_pins.discard(pin)  # as on a Pi, until the next boot
        self.outputs.add(pin)
        self.output(pin, initial)

    def output(self, pin: int, level: int) -> None:
        self._check_output(pin)
        with self.header.lock:
            now_s = self.header.begin_write(pin)
            self.header.levels[pin] = 1.0 if level else 0.0
            if pin in self.pwms:
                self.pwms[pin].resume(now_s)

    def PWM(self, pin: int, frequency_hz: float) -> SimSoftwarePwm:
        self._check_output(pin)
        if pin in self.pwms:
            raise RuntimeError("A PWM object already exists for this GPIO channel")
        _check_frequency(frequency_hz)
        self.pwms[pin] = SimSoftwarePwm(self, pin, frequency_hz)
        return self.pwms[pin]

    def _check(self, pin: int) -> None:
        if self._mode is None:
            raise RuntimeError("Please set pin numbering mode using GPIO.setmode(GPIO.BCM)")
        if not isinstance(pin, int) or not 0 <= pin < _PINS:
            raise ValueError("The channel sent is invalid on a Raspberry Pi")

    def _check_output(self, pin: int) -> None:
        if pin not in self.outputs:
            self._check(pin)
            raise RuntimeError("The GPIO channel has not been set up as an OUTPUT")


class SimPwmChannel:
    """A kernel PWM channel. Its cycle is too short to simulate, so a duty applies at once."""

    def __init__(self, header: Header, pin: int, channel: int) -> None:
        self.path = f"simulated/pwm{channel}"
        self.frequency_hz = 0.0
        self._header = header
        self._pin = pin
        header.kernel_pins.add(pin)

    def start(self, frequency_hz: float) -> None:
        self.frequency_hz = frequency_hz
        self.silence()

    def set_percent(self, percent: float) -> None:
        if not 0.0 <= percent <= 100.0 or (percent and not self.frequency_hz):
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        with self._header.lock:
            self._header.begin_write(self._pin)
            if self._pin in self._header.kernel_pins:
                self._header.levels[self._pin] = percent / 100.0
                self._header.pulses[self._pin] = (self.frequency_hz, percent > 0.0)

    def set_pulses(self, frequency_hz: float, high_s: float) -> None:
        """Change the period while it runs."""
        self.frequency_hz = frequency_hz
        self.set_percent(100.0 * high_s * frequency_hz)

    def silence(self) -> None:
        self.set_percent(0.0)

    def close(self) -> None:
        """The output keeps its duty, as the kernel's does."""
