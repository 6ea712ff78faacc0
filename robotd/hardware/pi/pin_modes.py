"""What the pins are doing now, which the device tree does not tell."""

import re
from collections.abc import Iterable
from pathlib import Path

_PINCTRL = "usr/bin/pinctrl"
_PLAIN = re.compile(rb"^\s*(\d+): (?:ip|op|no)\b", re.MULTILINE)


def plain_pins(pins: Iterable[int], root: Path = Path("/")) -> list[int]:
    """Those that are plain inputs or outputs, not a peripheral's. None, if `pinctrl` cannot say."""
    wanted = sorted(pins)
    if not wanted or not (root / _PINCTRL).exists():
        return []
    import subprocess  # slow to load, and most robots never come here

    command = [str(root / _PINCTRL), "get", ",".join(map(str, wanted))]
    try:
        answer = subprocess.run(command, capture_output=True, timeout=1.0, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return []
    return [pin for pin in map(int, _PLAIN.findall(answer)) if pin in wanted]


def outputs_persist(root: Path = Path("/")) -> bool | None:
    """Whether the kernel leaves a pin driven when its process dies. None if it does not say."""
    for driver in ("pinctrl_rp1", "pinctrl_bcm2835"):  # a Pi 5 may have both, and uses the first
        try:
            path = root / "sys/module" / driver / "parameters/persist_gpio_outputs"
            return path.read_bytes()[:1] not in b"Nn0"
        except OSError:
            continue
    return None
