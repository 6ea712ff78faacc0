"""A real Raspberry Pi. Its libraries load on first use, and each failure names its remedy."""

import contextlib
import fcntl
import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import BuiltinFunctionType
from typing import Any, cast

from robotd.errors import HardwareError, pip_command
from robotd.hardware.board import Counter, Gpio, I2cBus, PwmChannel
from robotd.hardware.clock import Clock, SystemClock
from robotd.hardware.pi.kernel_counter import EventCounter
from robotd.hardware.pi.kernel_pwm import SysfsPwm, find_channels, read_cells
from robotd.hardware.pi.pin_modes import plain_pins

_I2C_TIMEOUT = 0x0702
_TIMEOUT_CENTISECONDS = 2  # 1 can be a single scheduler tick, which may end at once
_FAST_I2C_HZ = 400_000
SIM_ADVICE = "For the simulated robot, add `--sim`, as in `robotd run --sim`."
_NOT_A_PI = f"this is not a Raspberry Pi. {SIM_ADVICE}"


def _replace_with_lgpio(packages: str) -> str:
    uninstall = pip_command(f"uninstall {packages}")
    return f"Run `{uninstall}`, then `sudo apt install python3-rpi-lgpio`."


def pi_model(root: Path = Path("/")) -> str | None:
    """Such as "Raspberry Pi 4 Model B Rev 1.4", or None on any other machine."""
    for name in ("sys/firmware/devicetree/base/model", "proc/device-tree/model"):
        with contextlib.suppress(OSError):
            model = (root / name).read_text(errors="replace").strip("\0\n ")
            if model.startswith("Raspberry Pi"):
                return model
    return None


def i2c_speed_hz(bus: int, root: Path = Path("/")) -> int | None:
    try:
        return read_cells(root / f"sys/bus/i2c/devices/i2c-{bus}/of_node/clock-frequency")[0]
    except (OSError, IndexError):
        return None


def is_original_gpio(gpio: Gpio) -> bool:
    """RPi.GPIO itself is written in C, and what stands in for it is not."""
    return isinstance(gpio.setup, BuiltinFunctionType)


class PiBoard:
    """`root` is where /sys, /proc and /dev are found."""

    def __init__(self, root: Path = Path("/")) -> None:
        self.clock: Clock = SystemClock()
        self.warnings: list[str] = []
        self.model = pi_model(root)
        self._root = root
        self._gpio: Gpio | None = None
        self._channels: dict[int, str] | None = None

    def i2c(self, bus: int) -> I2cBus:
        try:
            opened = importlib.import_module("smbus2").SMBus(bus)
        except ImportError:
            raise HardwareError(
                f"smbus2 is missing. Run `{pip_command('install smbus2')}`."
            ) from None
        except OSError as error:
            raise HardwareError(self._explain_i2c(bus, error)) from None
        try:
            fcntl.ioctl(opened.fd, _I2C_TIMEOUT, _TIMEOUT_CENTISECONDS)
        except (AttributeError, TypeError, ValueError, OSError):
            self._warn(
                f"Cannot shorten the timeout of I2C bus {bus}, so a stuck read may block for 1 s. "
                f"That takes smbus2 and a real /dev/i2c-{bus}."
            )
        speed_hz = i2c_speed_hz(bus, self._root)
        if speed_hz is not None and speed_hz < _FAST_I2C_HZ:
            self._warn(
                f"I2C bus {bus} runs at {speed_hz // 1000} kHz, which delays every reading. Add "
                "`dtparam=i2c_arm_baudrate=400000` to /boot/firmware/config.txt and reboot."
            )
        return cast(I2cBus, opened)

    def gpio(self) -> Gpio:
        if self._gpio is None:
            try:
                with _writable_directory():
                    gpio = cast(Gpio, importlib.import_module("RPi.GPIO"))
                gpio.setmode(gpio.BCM)  # rpi-lgpio opens the GPIO chip here
            except Exception as error:  # off a Pi, the import itself raises RuntimeError
                raise HardwareError(self._explain_gpio(error)) from None
            # The original imports on a Pi 5 and fails at the first pin.
            if self._is_pi5() and is_original_gpio(gpio):
                raise HardwareError(self._explain_gpio(RuntimeError()))
            is_rpi_lgpio = hasattr(gpio, "lgpio") and hasattr(gpio, "_chip")
            self._gpio = cast(Gpio, _PulledDown(gpio)) if is_rpi_lgpio else gpio
        return self._gpio

    def pwm_channel(self, pin: int) -> PwmChannel | None:
        if self._channels is None:
            self._channels = find_channels(self._root)
        return SysfsPwm(self._channels[pin]) if pin in self._channels else None

    def lost_pwm(self, pins: Iterable[int]) -> list[int]:
        """Of pins that have a PWM channel, those that a program has since claimed as GPIO.

        Until a reboot, such a channel takes every duty without an error, and no wheel turns.
        """
        return plain_pins(pins, self._root)

    def counter(self, pin_a: int) -> Counter:
        return EventCounter(pin_a, self._root)

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _is_pi5(self) -> bool:
        return any(name in (self.model or "") for name in ("Pi 5", "Compute Module 5"))

    def _explain_i2c(self, bus: int, error: OSError) -> str:
        if isinstance(error, PermissionError):
            return (
                f"/dev/i2c-{bus} is closed to you. Run `sudo adduser $USER i2c` and log in again."
            )
        if self.model is None:
            return f"cannot open /dev/i2c-{bus}: {_NOT_A_PI}"
        return (
            f"cannot open /dev/i2c-{bus}: {error.strerror}. Check imu.bus, or turn I2C on with "
            "`sudo raspi-config nonint do_i2c 0`, which adds `dtparam=i2c_arm=on` to "
            "/boot/firmware/config.txt, and reboot."
        )

    def _explain_gpio(self, error: Exception) -> str:
        if self.model is None:
            return f"no GPIO pins: {_NOT_A_PI}"
        if isinstance(error, ImportError):
            return (
                f"no GPIO library ({error}). Run `sudo apt install python3-rpi-lgpio`, and make "
                "the virtual environment with --system-site-packages."
            )
        if isinstance(error, AttributeError):
            return (
                f"the GPIO library is incomplete ({error}), as lgpio 0.0.0.2 from pip is. "
                + _replace_with_lgpio("lgpio rpi-lgpio")
            )
        if isinstance(error, RuntimeError) and self._is_pi5():
            return f"RPi.GPIO does not work on a {self.model}. {_replace_with_lgpio('RPi.GPIO')}"
        return (
            f"cannot open the GPIO pins: {error}. Run `sudo adduser $USER gpio` and log in again."
        )


class _PulledDown:
    """rpi-lgpio, with every output pulled to its first level, which is its safe one.

    It turns the pull off, and `strict_gpiod` makes a pin an input when its process ends: the
    driver's inputs would float. Its `setup` refuses a pull, but keeps a claim that is there.
    """

    def __init__(self, module: Any) -> None:
        self._module = module

    def __getattr__(self, name: str) -> object:
        return getattr(self._module, name)

    def setup(self, pin: int, direction: int, /, **options: int) -> None:
        lgpio = self._module.lgpio
        if (initial := options.get("initial")) is not None:  # an input has none
            with contextlib.suppress(Exception):  # the plain claim below says what is wrong
                pull = lgpio.SET_PULL_UP if initial else lgpio.SET_PULL_DOWN
                lgpio.gpio_claim_output(self._module._chip, pin, initial, pull)
        self._module.setup(pin, direction, **options)


@contextlib.contextmanager
def _writable_directory() -> Iterator[None]:
    """Importing lgpio makes a FIFO in the working directory, and fails if it cannot.

    It holds the FIFO open from then on, so the folder can go at once.
    """
    with contextlib.ExitStack() as undo:
        if "lgpio" not in sys.modules and importlib.util.find_spec("lgpio"):
            # Not `tempfile`, which is large and slow to load: `motors-off` is in a hurry.
            for parent in (os.environ.get("TMPDIR") or "/tmp", "/tmp", "/var/tmp"):
                with contextlib.suppress(OSError):
                    scratch = Path(parent, f"robotd-{os.urandom(8).hex()}").absolute()
                    scratch.mkdir(0o700)
                    undo.callback(_remove, scratch)
                    undo.callback(_go_back, os.getcwd())
                    os.chdir(scratch)
                    break
        yield


def _remove(folder: Path) -> None:
    with contextlib.suppress(OSError):
        for file in folder.iterdir():
            file.unlink()
        folder.rmdir()


def _go_back(folder: str) -> None:
    # Under `sudo -u`, a process can start in a folder that it may not enter.
    with contextlib.suppress(OSError):
        os.chdir(folder)
