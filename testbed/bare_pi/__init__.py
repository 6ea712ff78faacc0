"""A Pi whose outputs are files, for killing real processes on. It has no physics, so it is cheap.

Outputs keep their state when a process dies, and as with lgpio a pin is closed to others while
the process that wrote it lives. The IMU says that the robot is held near upright.
"""

import contextlib
import os
import struct
import subprocess
import sys
import time
from pathlib import Path

TESTBED = Path(__file__).parents[1]
_PWM_FILES = {"period": 0, "duty_cycle": 0, "enable": 0, "polarity": "normal"}


class BarePi:
    """`environment` connects any process to it."""

    def __init__(self, folder: Path, *, kernel_pwm: bool = False):
        self.folder = folder
        (folder / "pins").mkdir(parents=True)
        (folder / "i2c").mkdir()
        chip = folder / "sys/class/pwm/pwmchip0"
        self._channels = [chip / "pwm0", chip / "pwm1"] if kernel_pwm else []
        for channel in self._channels:
            channel.mkdir(parents=True)
            for name, value in _PWM_FILES.items():
                (channel / name).write_text(f"{value}\n")
        if kernel_pwm:
            (folder / "fe20c000.pwm").mkdir()
            (chip / "device").symlink_to(folder / "fe20c000.pwm")
        modules = TESTBED / "bare_pi/modules", TESTBED / "standins/modules", TESTBED.parent
        self.environment = {"PYTHONPATH": ":".join(map(str, modules)), "BARE_PI": str(folder)}

    @contextlib.contextmanager
    def python(self, *arguments, **options):
        """A process on this Pi. `process.log()` gives what it and its children have said."""
        log = self.folder / "log"
        with open(log, "w") as file:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                env=os.environ | self.environment,
                cwd=TESTBED.parent,
                stdin=subprocess.PIPE,
                stderr=file,
                start_new_session=True,
                **options,
            )
        process.log = log.read_text
        with process:
            try:
                yield process
            finally:
                guardian = process.poll() is None and guardian_of(process.pid)
                process.kill()
                # It holds the hardware lock until it has written this Pi's files.
                end = time.monotonic() + 5
                while guardian and is_running(guardian) and time.monotonic() < end:
                    time.sleep(0.005)

    def pins(self) -> dict[int, float]:
        return {int(path.name): _number(path) for path in (self.folder / "pins").iterdir()}

    def duties(self) -> list[float]:
        """Of the kernel's PWM channels, in nanoseconds."""
        return [_number(channel / "duty_cycle") for channel in self._channels]

    def registers(self, address: int) -> bytes:
        path = self.folder / "i2c" / str(address)
        return (path.read_bytes() if path.exists() else b"").ljust(256, b"\0")

    def driving(self) -> bool:
        """Whether a motor has a duty, in the reference robot's wiring or on an Adafruit HAT."""
        return any(self.duties() or [self.pins().get(pin) for pin in (12, 13)]) or self._hat_is_on()

    def all_low(self) -> bool:
        return not (any(self.duties()) or any(self.pins().values()) or self._hat_is_on())

    def steppers_released(self) -> bool:
        """No pulses, and the drivers' enable, which is on GPIO 6, high."""
        return not any(self.duties()) and self.pins().get(6) == 1

    def _hat_is_on(self) -> bool:
        """Each of its outputs has four bytes. Bit 4 of the last holds the output low."""
        outputs = struct.iter_unpack("4B", self.registers(0x60)[6:70])
        return any(any(output) and not output[3] & 0x10 for output in outputs)


def _number(path: Path) -> float:
    """Unlike sysfs, a plain file keeps the tail of an older value, and is empty while written."""
    while not (words := path.read_text().split()):
        time.sleep(0.0001)
    return float(words[0])


def seconds_until(condition, pid: int, signal_number: int) -> float:
    """From sending the signal. It looks every half millisecond, so this is an upper bound."""
    with contextlib.suppress(OSError):  # the observer must not be the one that is late
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(20))
    try:
        sent_at = time.monotonic()
        os.kill(pid, signal_number)
        while not condition():
            assert time.monotonic() < sent_at + 30, "it never happened"
            time.sleep(0.0005)
        return time.monotonic() - sent_at
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


def guardian_of(pid: int) -> int | None:
    for task in Path(f"/proc/{pid}/task").iterdir():
        with contextlib.suppress(OSError):
            for child in (task / "children").read_text().split():
                if Path(f"/proc/{child}/comm").read_text() == "motor-guardian\n":
                    return int(child)
    return None


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False
