"""Two steppers on STEP/DIR drivers. A duty is a share of their top speed, and sets a pulse rate."""

from functools import partial
from typing import Protocol, cast

from msgspec.structs import replace

from robotd.errors import HardwareError
from robotd.hardware.board import Board, Gpio, SoftwarePwm
from robotd.hardware.drives.claim import Claim
from robotd.hardware.pi.outputs import Step, try_all
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.parts.drive import Drive
from robotd.settings import steppers
from robotd.settings.drivers import standby_pins
from robotd.settings.schema import Settings
from robotd.settings.sections.motors import StepperSettings

PULSE_S = 5e-6  # a DRV8825 needs 1.9 µs, and the others less


class Pulses(Protocol):
    """PWM whose period can change while it runs. Each cycle begins with a pulse."""

    def start(self, frequency_hz: float) -> None: ...

    def set_pulses(self, frequency_hz: float, high_s: float) -> None:
        """With `high_s` 0, the cycles are silent."""

    def silence(self) -> None: ...
    def close(self) -> None: ...


class _Thread(SoftwarePwm, Protocol):
    def ChangeFrequency(self, frequency_hz: float, /) -> None: ...


class SoftwarePulses:
    """A thread cannot time a few microseconds, so its pulses last half of the cycle."""

    def __init__(self, gpio: Gpio, pin: int) -> None:
        self._gpio, self._pin = gpio, pin
        self._threads: list[_Thread] = []
        self._hz = self._percent = 0.0

    def start(self, frequency_hz: float) -> None:
        self._hz = frequency_hz
        self._threads = [cast(_Thread, self._gpio.PWM(self._pin, frequency_hz))]
        self._threads[0].start(0.0)

    def set_pulses(self, frequency_hz: float, high_s: float) -> None:
        thread, percent = self._threads[0], 50.0 if high_s else 0.0
        if frequency_hz != self._hz:
            thread.ChangeFrequency(frequency_hz)
            self._hz = frequency_hz
        if percent != self._percent:
            thread.ChangeDutyCycle(percent)
            self._percent = percent

    def silence(self) -> None:
        self._percent = -1.0  # unknown, should the write fail
        for thread in self._threads:
            thread.ChangeDutyCycle(0.0)
        self._percent = 0.0

    def close(self) -> None:
        # rpi-lgpio allows no second PWM object on a pin until this one is collected.
        while self._threads:
            self._threads.pop().stop()


class Wheel:
    """A new period may have to wait for the old one to end, so none is longer than a tick.

    A slower rate is made by letting some ticks have their one pulse, and others none.
    """

    def __init__(self, pulses: Pulses, gpio: Gpio, dir_pin: int, tick_hz: float) -> None:
        self.pulses = pulses
        self._set_dir = partial(gpio.output, dir_pin)
        self._tick_hz = tick_hz
        self.forget()

    def forget(self) -> None:
        self._owed = 0.0  # pulses, forward
        self._forward: bool | None = None
        self._hz = 0.0

    def set(self, hz: float) -> None:
        """Pulses a second, negative for backward."""
        if abs(hz) < self._tick_hz:
            self._owed += hz / self._tick_hz
            whole = max(-1, min(1, round(self._owed)))
            self._owed -= whole
            hz = whole * self._tick_hz
        if hz == self._hz:
            return
        if hz and (hz > 0.0) is not self._forward:
            # DIR must be steady for 650 ns around a pulse. So it changes while there are none,
            # and a system call, which takes longer than that, lies on either side of it.
            self.pulses.silence()
            self._forward = hz > 0.0
            self._set_dir(int(self._forward))
        self.pulses.set_pulses(abs(hz) or self._tick_hz, PULSE_S if hz else 0.0)
        self._hz = hz


def fit(board: Board, settings: Settings) -> Settings:
    """With `motors.pwm: auto` settled, since the top speed depends on what it finds."""
    motors = settings.motors
    if motors.pwm != "auto":
        return settings
    if plan_pwm(board, motors).channels and steppers.on_kernel_pwm(motors):
        return settings
    return replace(settings, motors=replace(motors, pwm="software"))


class StepperOutput:
    def __init__(self, board: Board, settings: Settings) -> None:
        settings = fit(board, settings)
        self._board, self._motors = board, (motors := settings.motors)
        self._channels = plan_pwm(board, motors).channels
        self._tick_hz = settings.loop.rate_hz
        self._top_hz = steppers.top_pulses_hz(settings)
        self._enables = standby_pins(motors)
        self._on = int(motors.stepper.enabled_when == "high")
        steps = [motors.left.step, motors.right.step]
        self._plain = [*(() if self._channels else steps), motors.left.dir, motors.right.dir]
        paths = [channel.path for channel in self._channels.values()]
        if self._on:
            self.claim = Claim([*self._enables, *self._plain], paths)
        else:
            self.claim = Claim(self._plain, paths, list(self._enables))
        self.description = (
            f"steppers, {'kernel' if self._channels else 'software'} PWM at up to "
            f"{self._top_hz:.0f} pulses a second on GPIO {steps[0]}, {steps[1]}"
        )
        self._wheels: list[Wheel] = []

    def open(self) -> None:
        self._gpio = gpio = self._board.gpio()
        for motor in (self._motors.left, self._motors.right):
            pulses = cast(Pulses, self._channels.get(motor.step)) or SoftwarePulses(
                gpio, motor.step
            )
            if not hasattr(pulses, "set_pulses"):
                raise HardwareError(
                    "this board's PWM cannot change its period. Set motors.pwm to `software`."
                )
            self._wheels.append(Wheel(pulses, gpio, motor.dir, self._tick_hz))
        levels = dict.fromkeys(self._enables, 1 - self._on) | dict.fromkeys(self._plain, 0)
        steps: list[Step] = [partial(gpio.setwarnings, False), partial(gpio.setmode, gpio.BCM)]
        steps += [partial(gpio.setup, pin, gpio.OUT, initial=to) for pin, to in levels.items()]
        starts = [partial(wheel.pulses.start, self._tick_hz) for wheel in self._wheels]
        if errors := try_all(steps) or try_all(starts):
            self.close()
            raise HardwareError(
                f"cannot take the motor pins ({self.description}): {errors[0]}. Stop any other "
                "program that uses them, and check that you are in the group `gpio`."
            ) from errors[0]

    def wake(self) -> None:
        for wheel in self._wheels:
            wheel.pulses.silence()
            wheel.forget()
        for pin in self._enables:
            self._gpio.output(pin, self._on)

    def set(self, left: float, right: float) -> None:
        self._wheels[0].set(left * self._top_hz)
        self._wheels[1].set(right * self._top_hz)

    def stop(self) -> list[Exception]:
        steps: list[Step] = [partial(self._gpio.output, pin, 1 - self._on) for pin in self._enables]
        return try_all(steps + [wheel.pulses.silence for wheel in self._wheels])

    def close(self) -> list[Exception]:
        errors = self.stop()
        if not self._channels:
            # A thread may have been about to raise its pin, and stopping it does not wait.
            clock = self._board.clock
            clock.sleep_until(clock.now() + 2 / self._tick_hz)
        errors += try_all(wheel.pulses.close for wheel in self._wheels)
        return errors + try_all(partial(self._gpio.output, pin, 0) for pin in self._plain)


STEPPER = Drive(
    "STEP/DIR stepper driver",
    StepperOutput,
    "robotd.sim.drives.steppers:twin",
    aliases=("A4988", "DRV8825", "TMC2208", "TMC2209", "Waveshare Stepper Motor HAT", "steppers"),
    hint="Each motor needs a driver of its own, and both get EN and power. On an A4988 or a "
    "DRV8825, tie RESET and SLEEP to 3.3 V. Never unplug a motor while they have power.",
    usual={
        "motors.standby": 6,
        "balance.kp": 0.0191,
        "balance.ki": 0.0,
        "balance.kd": 0.00149,
        "speed.kp": 20.9,
        "speed.ki": 17.7,
        "speed.learn_s": 2.5,
        "heading.kp": 0.00368,
        "heading.kd": 0.0,
    },
    keys=tuple(f"motors.stepper.{name}" for name in StepperSettings.__struct_fields__),
    action="steps",
    pins={"step": ("STEP", "STEP"), "dir": ("DIR", "DIR")},
    pulsed=("step",),
    standby="EN",
    supplies=(("VDD", "3V3"), ("VMOT", "battery")),
    fit=fit,
)
