"""The kernel's PWM, through sysfs."""

import os
import struct
import time
from collections.abc import Sequence
from pathlib import Path

# Channel by pin, for each controller that reaches the header, by the end of its device's name.
# Others are left alone: 1f0009c000.pwm runs a Pi 5's fan.
_CONTROLLERS = {
    "1f00098000.pwm": {12: 0, 13: 1, 14: 2, 15: 3, 18: 2, 19: 3},  # Pi 5
    "20c000.pwm": {12: 0, 13: 1, 18: 0, 19: 1},  # earlier models
}
_OVERLAY_FUNCTIONS = {12: 4, 13: 4, 18: 2, 19: 2}
_PIN_GROUPS = ("soc*/gpio@*/*/phandle", "axi/pcie@*/rp1/gpio@*/*/phandle")
_UDEV_WAIT_S = 2.0


class SysfsPwm:
    """One channel, such as /sys/class/pwm/pwmchip0/pwm1."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._folder = Path(path)
        self._fd: int | None = None
        self._period_fd: int | None = None
        self._period_ns = self._duty_ns = 0

    def start(self, frequency_hz: float) -> None:
        if not self._folder.exists():
            (self._folder.parent / "export").write_text(self._folder.name.removeprefix("pwm"))
        self._period_ns = round(1e9 / frequency_hz)
        deadline = time.monotonic() + _UDEV_WAIT_S
        while True:
            try:
                self.silence()  # first, as a leftover duty may not exceed the new period
                (self._folder / "period").write_text(str(self._period_ns))
                self.silence()  # a channel that had no period takes its polarity only now
                (self._folder / "enable").write_text("1")
                self._period_fd = os.open(self._folder / "period", os.O_WRONLY)
                self._fd = os.open(self._folder / "duty_cycle", os.O_WRONLY)
                return
            except (PermissionError, FileNotFoundError):
                # udev opens the files to the group `gpio` a moment after the export.
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def set_percent(self, percent: float) -> None:
        duty_ns = int(self._period_ns * percent) // 100
        if duty_ns != self._duty_ns:
            if self._fd is None:
                raise OSError(f"{self.path} is not started")
            os.pwrite(self._fd, b"%d\n" % duty_ns, 0)
            self._duty_ns = duty_ns

    def set_pulses(self, frequency_hz: float, high_s: float) -> None:
        """Change the period while it runs. No period may be shorter than the pulse before it."""
        if self._fd is None or self._period_fd is None:
            raise OSError(f"{self.path} is not started")
        period_ns, duty_ns = round(1e9 / frequency_hz), round(1e9 * high_s)
        if period_ns != self._period_ns:
            os.pwrite(self._period_fd, b"%d\n" % period_ns, 0)
            self._period_ns = period_ns
        if duty_ns != self._duty_ns:
            os.pwrite(self._fd, b"%d\n" % duty_ns, 0)
            self._duty_ns = duty_ns

    def silence(self) -> None:
        self._duty_ns = -1  # unknown, should a write fail
        if self._fd is not None:
            os.pwrite(self._fd, b"0\n", 0)
        # A channel with no period has never run, and the kernel refuses any duty for it.
        elif self._folder.exists() and int((self._folder / "period").read_text()):
            writes = [("duty_cycle", "0\n")]
            if (self._folder / "polarity").read_text().strip() != "normal":
                # Inverted, duty 0 is full power. Polarity changes only while disabled.
                writes = [("enable", "0"), *writes, ("polarity", "normal"), ("enable", "1")]
            for name, value in writes:
                (self._folder / name).write_text(value)
        self._duty_ns = 0

    def close(self) -> None:
        fds, self._fd, self._period_fd = (self._fd, self._period_fd), None, None
        for fd in fds:
            if fd is not None:
                os.close(fd)


def find_channels(root: Path = Path("/")) -> dict[int, str]:
    """The sysfs folder of the channel for each header pin that has the kernel's PWM."""
    for chip in sorted((root / "sys/class/pwm").glob("pwmchip*")):
        device = (chip / "device").resolve()
        for ending, channels in _CONTROLLERS.items():
            if device.name.endswith(ending):
                routed = _routed_pins(root, device)
                return {
                    pin: str(chip / f"pwm{channel}")
                    for pin, channel in channels.items()
                    if routed is None or pin in routed
                }
    return {}


def _routed_pins(root: Path, device: Path) -> set[int] | None:
    """The pins that the device tree hands to this controller, or None if it does not say.

    The overlay's own default is GPIO 18 and 19, so a controller alone proves little.
    """
    tree = root / "sys/firmware/devicetree/base"
    pins: set[int] = set()
    try:
        wanted = read_cells(device / "of_node/pinctrl-0")
        for handle in (path for pattern in _PIN_GROUPS for path in tree.glob(pattern)):
            if read_cells(handle)[0] not in wanted:
                continue
            if (numbers := handle.with_name("brcm,pins")).exists():
                pins.update(read_cells(numbers))
            else:
                names = handle.with_name("pins").read_text().strip("\0").split("\0")
                pins.update(int(name.removeprefix("gpio")) for name in names)
    except (OSError, ValueError, IndexError):
        return None
    return pins or None


def read_cells(path: Path) -> tuple[int, ...]:
    """A device-tree property made of 32-bit numbers."""
    data = path.read_bytes()
    return struct.unpack_from(f">{len(data) // 4}I", data)


def overlay_line(pins: Sequence[int]) -> str | None:
    """The config.txt line that puts the kernel's PWM on these two pins, if there is one."""
    if len(pins) != 2:
        return None
    even, odd = sorted(pins, key=lambda pin: pin % 2)
    if even not in (12, 18) or odd not in (13, 19):
        return None
    return (
        f"dtoverlay=pwm-2chan,pin={even},func={_OVERLAY_FUNCTIONS[even]},"
        f"pin2={odd},func2={_OVERLAY_FUNCTIONS[odd]}"
    )
