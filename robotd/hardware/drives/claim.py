"""How another process turns a drive off, as plain data: it needs no settings and no plug-in.

The guardian and `motors-off` load this while a wheel may be turning, so it imports very little.
"""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from robotd import paths
from robotd.files import write_atomically
from robotd.hardware.board import Board
from robotd.hardware.i2c import held_low, retried
from robotd.hardware.pi.kernel_pwm import SysfsPwm
from robotd.hardware.pi.outputs import Step, try_all

VERSION = 2
_MAX_BYTES = 16_384
_I2C_TRIES = 3


class I2cWrite(NamedTuple):
    bus: int
    address: int
    register: int
    data: Sequence[int]  # 1 to 32 bytes


class Claim(NamedTuple):
    """Applied in the order PWM, I2C, high, low, and perhaps more than once."""

    gpio_pins: Sequence[int] = ()  # in the order in which they go low
    pwm_paths: Sequence[str] = ()  # the kernel's channels, which go to duty 0
    gpio_high: Sequence[int] = ()  # such as a stepper driver's enable
    i2c_writes: Sequence[I2cWrite] = ()

    def describe(self) -> str:
        """The state in which it leaves the outputs."""
        boards = dict.fromkeys((write.address, write.bus) for write in self.i2c_writes)
        levels = {"low": self.gpio_pins, "high": self.gpio_high}
        return ", ".join(
            [
                *(f"GPIO {', '.join(map(str, pins))} {to}" for to, pins in levels.items() if pins),
                *(f"{path} at duty 0" for path in self.pwm_paths),
                *(f"the board at {address:#04x} on I2C bus {bus} off" for address, bus in boards),
            ]
        )


class Claimant(Protocol):
    """Motors that are off with their pins low, and so need not spell out a `claim`."""

    gpio_pins: list[int]
    pwm_paths: list[str]


def claim_of(motors: Any) -> Claim:
    """`motors` is a claim, a drive with a `claim`, or a `Claimant`."""
    claim = getattr(motors, "claim", motors)
    return claim if isinstance(claim, Claim) else Claim(motors.gpio_pins, motors.pwm_paths)


def encode(claim: Claim) -> bytes:
    """One line of JSON."""
    return json.dumps({"version": VERSION, **claim._asdict()}, default=list).encode() + b"\n"


def decode(data: bytes) -> Claim:
    """Raises ValueError for one that cannot be used."""
    try:
        stored = json.loads(data)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    match stored:
        case {"version": 1}:
            stored |= {"gpio_high": [], "i2c_writes": []}
    match stored:
        case {
            "version": 1 | 2,
            "gpio_pins": [*low],
            "pwm_paths": [*channels],
            "gpio_high": [*high],
            "i2c_writes": [*writes],
        } if _within([*low, *high], 27) and all(isinstance(path, str) for path in channels):
            return Claim(low, channels, high, [_i2c_write(write) for write in writes])
    raise ValueError(f"it is not a claim of version 1 to {VERSION}")


def _i2c_write(stored: Any) -> I2cWrite:
    match stored:
        case [bus, address, register, [*data]] if (
            _within([bus, register, *data], 255) and _within([address], 127) and 0 < len(data) <= 32
        ):
            return I2cWrite(bus, address, register, data)
    raise ValueError("an I2C write in it is not a bus, an address, a register and 1 to 32 bytes")


def _within(numbers: list[object], most: int) -> bool:
    return all(type(number) is int and 0 <= number <= most for number in numbers)


def claim_path() -> Path:
    return paths.runtime_dir() / "claim.json"


def record_claim(motors: Any) -> None:
    """Call this before the first `drive`. It takes what `claim_of` takes."""
    write_atomically(claim_path(), encode(claim_of(motors)), durable=False)


def read_claim() -> Claim | None:
    """None if there is no claim. Raises ValueError for one that cannot be used."""
    try:
        with open(claim_path(), "rb") as file:
            claim = decode(file.read(_MAX_BYTES))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError) as error:
        raise ValueError(f"{claim_path()} cannot be read: {error}") from None
    if not any(claim):
        raise ValueError(f"{claim_path()} names nothing to turn off")
    return claim


def make_safe(board: Board, claim: Claim) -> list[str]:
    """Turn off everything that is claimed, and say what failed."""
    # The kernel's PWM first: it works while another process has the pins, and on a Cytron a
    # direction pin that fell before it would reverse the wheel.
    failures = _attempt([(path, SysfsPwm(path).silence) for path in claim.pwm_paths])
    failures += _attempt(
        [
            (f"I2C address {write.address:#04x}", partial(_send, board, write))
            for write in claim.i2c_writes
        ]
    )
    levels = [(pin, 1) for pin in claim.gpio_high] + [(pin, 0) for pin in claim.gpio_pins]
    if not levels:
        return failures
    try:
        gpio = board.gpio()
        gpio.setwarnings(False)
        gpio.setmode(gpio.BCM)
    except Exception as error:
        return [*failures, str(error)]

    def put(pin: int, level: int) -> None:
        gpio.setup(pin, gpio.OUT, initial=level)
        gpio.output(pin, level)

    return failures + _attempt([(f"GPIO {pin}", partial(put, pin, to)) for pin, to in levels])


def _send(board: Board, write: I2cWrite) -> None:
    bus: Any = board.i2c(write.bus)
    if len(write.data) == 1:
        transfer = partial(bus.write_byte_data, write.address, write.register, write.data[0])
    else:
        transfer = partial(bus.write_i2c_block_data, write.address, write.register, [*write.data])
    try:
        retried(transfer, _I2C_TRIES)
        if held_low(bus):
            raise OSError("SDA is held low, so the board cannot hear")
        retried(transfer, _I2C_TRIES)  # in case SDA was low until just now
    finally:
        bus.close()


def _attempt(steps: list[tuple[str, Step]]) -> list[str]:
    return [f"{name}: {error}" for name, step in steps for error in try_all([step])]
