"""The pins that the daemon has taken, on disk, so that `motors-off` needs no settings."""

import json
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from robotd import paths
from robotd.files import write_atomically
from robotd.hardware.board import Board
from robotd.hardware.pi.kernel_pwm import SysfsPwm
from robotd.hardware.pi.outputs import Step, try_all

VERSION = 1
_MAX_BYTES = 4096


class Claim(NamedTuple):
    gpio_pins: list[int]  # in the order in which they go low
    pwm_paths: list[str]


class Claimant(Protocol):
    gpio_pins: list[int]
    pwm_paths: list[str]


def claim_path() -> Path:
    return paths.runtime_dir() / "claim.json"


def record_claim(motors: Claimant) -> None:
    """Call this before the first `drive`."""
    claim = {"version": VERSION, "gpio_pins": motors.gpio_pins, "pwm_paths": motors.pwm_paths}
    write_atomically(claim_path(), json.dumps(claim).encode() + b"\n", durable=False)


def read_claim() -> Claim | None:
    """None if there is no claim. Raises ValueError for one that cannot be used."""
    try:
        with open(claim_path(), "rb") as file:
            stored = json.loads(file.read(_MAX_BYTES))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, RecursionError) as error:
        raise ValueError(f"{claim_path()} cannot be read: {error}") from None
    match stored:
        case {"version": version, "gpio_pins": [*pins], "pwm_paths": [*channels]} if (
            version == VERSION
            and (pins or channels)
            and all(type(pin) is int and 0 <= pin <= 27 for pin in pins)
            and all(isinstance(path, str) for path in channels)
        ):
            return Claim(pins, channels)
    raise ValueError(f"{claim_path()} is not a claim of version {VERSION}")


def make_safe(board: Board, claim: Claim) -> list[str]:
    """Set every claimed output low, and say what failed."""
    # The kernel's PWM first: it needs no library, and works while another process has the pins.
    failures = _attempt({path: SysfsPwm(path).silence for path in claim.pwm_paths})
    if not claim.gpio_pins:
        return failures
    try:
        gpio = board.gpio()
        gpio.setwarnings(False)
        gpio.setmode(gpio.BCM)
    except Exception as error:
        return [*failures, str(error)]

    def lower(pin: int) -> None:
        gpio.setup(pin, gpio.OUT, initial=0)
        gpio.output(pin, 0)

    return failures + _attempt({f"GPIO {pin}": partial(lower, pin) for pin in claim.gpio_pins})


def _attempt(steps: dict[str, Step]) -> list[str]:
    return [f"{name}: {error}" for name, step in steps.items() for error in try_all([step])]
