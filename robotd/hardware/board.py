"""The lowest seam: what the drivers need from a Raspberry Pi, or from the simulator."""

from typing import Protocol

from robotd.hardware.clock import Clock


class I2cBus(Protocol):
    """The part of smbus2.SMBus that the drivers use. A failed transfer raises OSError."""

    def read_byte_data(self, address: int, register: int, /) -> int: ...
    def write_byte_data(self, address: int, register: int, value: int, /) -> None: ...
    def read_i2c_block_data(self, address: int, register: int, length: int, /) -> list[int]: ...
    def close(self) -> None: ...


class FullI2cBus(I2cBus, Protocol):
    """What motor boards need of smbus2.SMBus besides."""

    def read_byte(self, address: int, /) -> int: ...
    def write_byte(self, address: int, value: int, /) -> None: ...
    def write_i2c_block_data(self, address: int, register: int, data: list[int], /) -> None: ...


class SoftwarePwm(Protocol):
    """RPi.GPIO.PWM. A new duty applies from the next cycle."""

    def start(self, percent: float, /) -> None: ...
    def ChangeDutyCycle(self, percent: float, /) -> None: ...
    def stop(self) -> None: ...


class Gpio(Protocol):
    """The part of RPi.GPIO that the drivers use. What it raises depends on who supplies it."""

    BCM: int
    OUT: int

    def setmode(self, mode: int, /) -> None: ...
    def setwarnings(self, enabled: bool, /) -> None: ...
    def setup(self, pin: int, direction: int, /, *, initial: int) -> None: ...
    def output(self, pin: int, level: int, /) -> None: ...
    def PWM(self, pin: int, frequency_hz: float, /) -> SoftwarePwm: ...


class PwmChannel(Protocol):
    """One channel of the kernel's PWM. Failures raise OSError."""

    path: str  # its folder in sysfs; pins that share a channel give the same one

    def start(self, frequency_hz: float) -> None:
        """Take the channel and run it at duty 0."""

    def set_percent(self, percent: float) -> None: ...

    def silence(self) -> None:
        """Set duty 0, whoever started the channel."""

    def close(self) -> None:
        """Let go, and leave it running: a disabled output has no guaranteed level."""


class Counter(Protocol):
    """A quadrature count kept by the kernel."""

    steps: int  # the count wraps to 0 here

    def read(self) -> int:
        """Raises OSError once the device has gone."""

    def close(self) -> None: ...


class Board(Protocol):
    """Opening a part raises HardwareError, with the remedy, if it is missing."""

    clock: Clock
    warnings: list[str]  # drivers append; whoever runs them reports and removes

    def i2c(self, bus: int) -> I2cBus: ...

    def gpio(self) -> Gpio: ...

    def pwm_channel(self, pin: int) -> PwmChannel | None:
        """The kernel PWM channel that is routed to `pin`, if any. Changes nothing."""

    def counter(self, pin_a: int) -> Counter:
        """The kernel's count for the encoder whose channel A is on `pin_a`."""
