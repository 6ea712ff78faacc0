"""Checks of the Pi itself, from /proc, /sys, /dev and /boot."""

import contextlib
import os
import re
import subprocess
from pathlib import Path

from robotd import paths
from robotd.doctor import pins
from robotd.doctor.result import Result
from robotd.hardware.pi.board import PiBoard, i2c_speed_hz
from robotd.hardware.pi.boot_config import BootConfig
from robotd.hardware.pi.kernel_counter import find_counters
from robotd.remedies import as_root
from robotd.settings.schema import Settings

_FAST_I2C_HZ = 400_000
_IDLE_SHARE = 0.4  # before the Pi 5, the bus slows with the core's clock
# Bits of `vcgencmd get_throttled`
_LOW_NOW, _SLOWED_NOW, _LOW_SINCE_BOOT = 0x1, 0xE, 0x10000
_BETTER_SUPPLY = "Give the Pi a 5.1 V regulator of its own, of 3 A or more, and short wires."


class Machine:
    """Each check is safe while the daemon runs."""

    def __init__(self, board: PiBoard, settings: Settings, root: Path) -> None:
        self._board = board
        self._settings = settings
        self._root = root
        self._boot = BootConfig(root, board.model or "")
        self._bus = f"dev/i2c-{settings.imu.bus}"

    def board(self) -> Result:
        model = self._board.model
        if model is None:
            fix = "Run this on the robot, or try `robotd doctor --sim`."
            return Result("board", "warn", "not a Raspberry Pi", fix)
        if re.search(r"Pi Zero(?! 2)|Pi Model [AB]", model):
            fix = "Its one slow core may not keep up: use a Zero 2, or a Pi 3 or later."
            return Result("board", "warn", model, fix)
        return Result("board", "pass", model)

    def i2c(self) -> Result:
        if (self._root / self._bus).exists():
            return Result("I2C", "pass", f"on, as /{self._bus}")
        bus = self._settings.imu.bus
        if (self._root / f"sys/bus/i2c/devices/i2c-{bus}").exists():
            fix = "Run `sudo raspi-config nonint do_i2c 0`, which loads the module i2c-dev."
        elif bus != 1:
            fix = "Set imu.bus to 1, for header pins 3 and 5, or add that bus's overlay."
        elif self._boot.is_on("i2c_arm"):
            fix = f"{self._boot.name} turns it on: reboot."
        else:
            fix = "Run `sudo raspi-config nonint do_i2c 0`, and reboot."
        return Result("I2C", "fail", f"there is no /{self._bus}", fix)

    @property
    def least_bus_hz(self) -> float:
        stated_hz = i2c_speed_hz(self._settings.imu.bus, self._root) or _FAST_I2C_HZ
        return stated_hz * (1.0 if "pi5" in self._boot.filters else _IDLE_SHARE)

    def i2c_speed(self) -> Result:
        speed_hz = i2c_speed_hz(self._settings.imu.bus, self._root)
        if speed_hz is None:
            return Result("I2C speed", "skip", "the kernel does not say")
        seen = f"{speed_hz / 1000:g} kHz"
        if self.least_bus_hz < speed_hz:
            seen += f" ({self.least_bus_hz / 1000:g} kHz at worst, while this model idles)"
        if speed_hz == _FAST_I2C_HZ:
            return Result("I2C speed", "pass", seen)
        why = "which delays every reading" if speed_hz < _FAST_I2C_HZ else "too fast for the IMU"
        fix = self._boot.add(f"dtparam=i2c_arm_baudrate={_FAST_I2C_HZ}")
        if self._boot.value("i2c_arm_baudrate") == str(_FAST_I2C_HZ):
            fix = f"{self._boot.name} asks for 400 kHz: reboot."
        return Result("I2C speed", "warn", f"{seen}, {why}", fix)

    def permissions(self) -> Result:
        root, encoders = self._root, self._settings.encoders
        both = os.R_OK | os.W_OK
        needed = [(root / self._bus, both, "i2c")]
        for pattern in ("dev/gpiochip0", "dev/gpiomem", "sys/class/pwm/pwmchip*/export"):
            needed += [(path, os.W_OK, "gpio") for path in sorted(root.glob(pattern))]
        if encoders.enabled:
            events = find_counters(root).values()
            needed += [(root / "dev/input" / event.name, os.R_OK, "input") for event in events]
        needed += [(path, both, "robotd") for path in (paths.state_dir(), paths.runtime_dir())]
        closed = {
            group: path
            for path, mode, group in reversed(needed)
            if os.path.exists(path) and not os.access(path, mode)
        }
        if not closed:
            return Result("permissions", "pass", "you may use the bus, the pins and robotd's files")
        names = ", ".join(sorted(map(str, closed.values())))
        fix = f"Run `sudo usermod -aG {','.join(sorted(closed))} $USER`, and log in again."
        return Result("permissions", "fail", f"closed to you: {names}", fix)

    def gpio_library(self) -> Result:
        return pins.gpio_library(self._board, self._settings.motors)

    def pwm(self) -> Result:
        return pins.pwm(self._board, self._settings.motors, self._boot)

    def released_pins(self) -> Result:
        return pins.after_a_crash(self._board, self._settings.motors, self._boot, self._root)

    def real_time(self) -> Result:
        priority = self._settings.loop.priority
        if not priority:
            return Result("real time", "skip", "loop.priority is 0")
        if _may_be_real_time(priority):
            return Result("real time", "pass", f"priority {priority} is allowed")
        if (self._root / "etc/systemd/system/robotd.service").exists():
            return Result("real time", "pass", "allowed to the service, though not to this shell")
        fix = f"Install the service with `{as_root('install')}`, or raise `ulimit -r`."
        return Result("real time", "warn", f"priority {priority} is refused", fix)

    def power(self) -> Result:
        flags = self._throttled()
        if flags is None:
            return Result("power", "skip", "the firmware does not say")
        if flags & _LOW_NOW:
            return Result("power", "fail", f"under-voltage now ({flags:#x})", _BETTER_SUPPLY)
        if flags & _LOW_SINCE_BOOT:
            return Result("power", "warn", f"under-voltage since boot ({flags:#x})", _BETTER_SUPPLY)
        if flags & _SLOWED_NOW:
            return Result("power", "warn", f"the CPU is slowed ({flags:#x})", "Cool the Pi.")
        return Result("power", "pass", "no under-voltage")

    def _throttled(self) -> int | None:
        """The firmware remembers a dip, but only the group `video` may ask it."""
        with contextlib.suppress(OSError, ValueError, subprocess.SubprocessError):
            command = [str(self._root / "usr/bin/vcgencmd"), "get_throttled"]
            answer = subprocess.run(command, capture_output=True, timeout=2.0, check=True).stdout
            return int(answer.partition(b"=")[2], 16)
        for monitor in self._root.glob("sys/class/hwmon/hwmon*"):
            with contextlib.suppress(OSError, ValueError):
                if (monitor / "name").read_text().strip() == "rpi_volt":
                    return int((monitor / "in0_lcrit_alarm").read_text())
        return None


def _may_be_real_time(priority: int) -> bool:
    policy, before = os.sched_getscheduler(0), os.sched_getparam(0)
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    except OSError:
        return False
    os.sched_setscheduler(0, policy, before)
    return True
