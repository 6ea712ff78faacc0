"""Encoder counts kept by the kernel's rotary-encoder driver, in absolute mode.

The relative mode queues events, and loses them when the reader is late.
"""

import contextlib
import fcntl
import os
import re
from array import array
from pathlib import Path

from robotd.errors import HardwareError
from robotd.hardware.pi.kernel_pwm import read_cells

STEPS = 1 << 20
_MIN_STEPS = 4096  # with fewer, the count could wrap by more than half between two reads
_EVIOCGABS_X = 0x80184540  # fills value, minimum, maximum, fuzz, flat, resolution


def overlay_line(pin_a: int, pin_b: int) -> str:
    return (
        f"dtoverlay=rotary-encoder,pin_a={pin_a},pin_b={pin_b},steps-per-period=4,"
        f"rollover,steps={STEPS}"
    )


def find_counters(root: Path = Path("/")) -> dict[int, Path]:
    """The sysfs folder of each rotary encoder's event device, by the pin of its channel A."""
    found = {}
    for event in sorted((root / "sys/class/input").glob("event*")):
        with contextlib.suppress(OSError, UnicodeError):
            # The overlay names the device after pin_a, in hexadecimal.
            name = (event / "device/name").read_text().strip()
            if match := re.search(r"rotary@([0-9a-f]+)$", name):
                found[int(match[1], 16)] = event
    return found


class EventCounter:
    def __init__(self, pin_a: int, root: Path = Path("/")) -> None:
        event = find_counters(root).get(pin_a)
        if event is None:
            raise HardwareError(f"the kernel has no rotary encoder on GPIO {pin_a}")
        _check_overlay(event / "device/device/of_node", pin_a)
        device = root / "dev/input" / event.name
        try:
            self._fd = os.open(device, os.O_RDONLY | os.O_NONBLOCK)
        except PermissionError:
            raise HardwareError(
                f"{device} is closed to you (run `sudo adduser $USER input` and log in again)"
            ) from None
        except OSError as error:
            raise HardwareError(f"cannot open {device}: {error.strerror}") from None
        self._info = array("i", [0] * 6)
        with contextlib.suppress(OSError):  # a relative device has no absolute axis
            self.read()
        self.steps = self._info[2]
        if self.steps < _MIN_STEPS:
            self.close()
            raise HardwareError(
                f"the encoder on GPIO {pin_a} is in relative mode, or has too few `steps`"
            )

    def read(self) -> int:
        fcntl.ioctl(self._fd, _EVIOCGABS_X, self._info)
        return self._info[0]

    def close(self) -> None:
        fd, self._fd = self._fd, -1
        if fd >= 0:
            os.close(fd)


def _check_overlay(node: Path, pin_a: int) -> None:
    per_period = node / "rotary-encoder,steps-per-period"
    if not node.is_dir():
        return
    if not (node / "rotary-encoder,rollover").exists():
        raise HardwareError(f"the encoder on GPIO {pin_a} lacks `rollover`, so its count sticks")
    if not per_period.exists() or read_cells(per_period) != (4,):
        raise HardwareError(f"the encoder on GPIO {pin_a} does not count every edge")
