"""The output pins that a bridge takes, and their safe state, which is all low on every bridge."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from robotd.hardware.board import Board, PwmChannel, SoftwarePwm

Step = Callable[[], object]


def try_all(steps: Iterable[Step]) -> list[Exception]:
    """Run every step, even if some throw."""
    errors = []
    for step in steps:
        try:
            step()
        except Exception as error:  # lgpio's errors derive from Exception alone
            # Its traceback holds this list: a cycle, and the loop runs with the collector off.
            errors.append(error.with_traceback(None))
    return errors


class PinPlan(NamedTuple):
    plain: list[int]  # standby first, so that it is the first to go low
    modulated: list[int]
    channels: dict[int, PwmChannel]  # the kernel's, by pin; empty for software PWM
    frequency_hz: float
    standby: Sequence[int] = ()

    @property
    def software_pins(self) -> list[int]:
        return [] if self.channels else self.modulated

    @property
    def gpio_pins(self) -> list[int]:
        """Not the kernel's PWM pins: GPIO.setup() would disconnect them until the next boot."""
        return self.plain + self.software_pins

    @property
    def pwm_paths(self) -> list[str]:
        return [channel.path for channel in self.channels.values()]


class Outputs:
    """`open`, `all_low` and `close` do all that they can, and return what went wrong."""

    def __init__(self, board: Board, plan: PinPlan) -> None:
        self.clock = board.clock
        self.software = not plan.channels
        self.period_s = 1.0 / plan.frequency_hz
        self.set_percent: dict[int, Callable[[float], None]] = {}
        self._plan = plan
        self._gpio = board.gpio()
        self._threads: list[SoftwarePwm] = []
        self.write = self._gpio.output

    def open(self) -> list[Exception]:
        """Take every pin, low."""
        gpio, plan = self._gpio, self._plan
        steps: list[Step] = [partial(gpio.setwarnings, False), partial(gpio.setmode, gpio.BCM)]
        steps += [partial(gpio.setup, pin, gpio.OUT, initial=0) for pin in plan.gpio_pins]
        # rpi-lgpio's PWM on a pin that is not ours prints a traceback when it is collected.
        return try_all(steps) or try_all(partial(self._start_pwm, pin) for pin in plan.modulated)

    def _start_pwm(self, pin: int) -> None:
        if channel := self._plan.channels.get(pin):
            channel.start(self._plan.frequency_hz)
            self.set_percent[pin] = channel.set_percent
            return
        # Started once and idled at duty 0: RPi.GPIO forgets the frequency on stop().
        thread = self._gpio.PWM(pin, self._plan.frequency_hz)
        self._threads.append(thread)
        thread.start(0.0)
        self.set_percent[pin] = thread.ChangeDutyCycle

    def all_low(self) -> list[Exception]:
        """Software PWM pins are also written directly, which does not wait for the cycle's end."""
        plan = self._plan
        steps: list[Step] = [partial(self.write, pin, 0) for pin in plan.standby]
        # Then PWM: a direction pin that fell before it would run the motor backwards.
        steps += [channel.silence for channel in plan.channels.values()]
        steps += [partial(thread.ChangeDutyCycle, 0.0) for thread in self._threads]
        rest = [pin for pin in plan.software_pins + plan.plain if pin not in plan.standby]
        steps += [partial(self.write, pin, 0) for pin in rest]
        return try_all(steps)

    def close(self) -> list[Exception]:
        """Leave the pins low. GPIO.cleanup() would leave them floating."""
        errors = self.all_low()
        if self._threads:
            # A PWM thread may have been about to raise its pin, and stop() does not wait for it.
            self.clock.sleep_until(self.clock.now() + 2 * self.period_s)
            errors += try_all([thread.stop for thread in self._threads])
        # A PWM object stops its pin when collected, and rpi-lgpio allows no second one until then.
        self._threads = []
        self.set_percent.clear()
        errors += self.all_low()
        return errors + try_all([channel.close for channel in self._plan.channels.values()])
