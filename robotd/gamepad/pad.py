"""One gamepad, through evdev."""

import contextlib
import math
import select
import time
from typing import Any

import evdev
from evdev import ecodes

_DEAD_ZONE = 0.12
_SILENCE_S = 3.0  # a wireless pad out of range keeps its last position until the link times out
# Pads call the right face button BTN_EAST; plain joysticks have BTN_THUMB and BTN_BASE4 instead.
_BUTTONS = {
    ecodes.BTN_EAST: "disarm",
    ecodes.BTN_THUMB: "disarm",
    ecodes.BTN_START: "arm",
    ecodes.BTN_BASE4: "arm",
    ecodes.BTN_NORTH: "get_up",
    ecodes.BTN_SOUTH: "sit",
}


class Pad:
    """Every method raises OSError once the pad is unplugged."""

    def __init__(self, device: Any) -> None:
        self.name: str = device.name
        self._device = device
        self._centred = False
        self._heard_at = time.monotonic()

    def presses(self, wait_s: float) -> list[str]:
        """The commands of the buttons pressed, after waiting up to `wait_s` for any event."""
        if not select.select([self._device.fd], [], [], wait_s)[0]:
            return []
        self._heard_at = time.monotonic()
        keys = []
        for event in self._device.read():
            if event.type == ecodes.EV_KEY and event.value == 1:
                keys.append(event.code)
            elif (event.type, event.code) == (ecodes.EV_SYN, ecodes.SYN_DROPPED):
                # The kernel's queue overflowed, and a press of the stop button may have gone.
                keys += [key for key in self._device.active_keys() if _BUTTONS.get(key) == "disarm"]
        return [_BUTTONS[key] for key in keys if key in _BUTTONS]

    def stick(self) -> tuple[float, float]:
        """Forward and left, from -1 to 1.

        Some pads read full scale until their first report, so the stick counts only once it has
        been seen at rest.
        """
        position = (-self._axis(ecodes.ABS_Y), -self._axis(ecodes.ABS_X))
        self._centred |= not any(position)
        fresh = time.monotonic() < self._heard_at + _SILENCE_S
        return position if self._centred and fresh else (0.0, 0.0)

    def wait_for_rest(self) -> None:
        self._centred = False

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._device.close()

    def _axis(self, code: int) -> float:
        # Asking the kernel, rather than following events, cannot go stale when its queue overflows.
        axis = self._device.absinfo(code)
        share: float = 2 * (axis.value - axis.min) / max(1, axis.max - axis.min) - 1
        travel = min(1.0, max(0.0, abs(share) - _DEAD_ZONE) / (1 - _DEAD_ZONE))
        return math.copysign(travel, share)


def find_pad(path: str | None) -> Pad | None:
    """A device with a stick and a stop button, which a wheel encoder or a touchpad lacks."""
    for candidate in [path] if path else sorted(evdev.list_devices()):
        with contextlib.suppress(OSError):
            device = evdev.InputDevice(candidate)
            offered = device.capabilities(absinfo=False)
            stops = any(_BUTTONS.get(key) == "disarm" for key in offered.get(ecodes.EV_KEY, ()))
            if stops and {ecodes.ABS_X, ecodes.ABS_Y} <= set(offered.get(ecodes.EV_ABS, ())):
                return Pad(device)
            device.close()
    return None
