"""Passes a gamepad's stick and buttons to the daemon. Either may come and go."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from robotd.client import Client, UnreachableError
from robotd.errors import RobotdError
from robotd.gamepad.pad import Pad, find_pad

_RENEW_S = 0.05
_SEARCH_S = 0.5
# Of buttons that are pressed together, the first of these counts.
_SAID = {"disarm": "disarmed", "sit": "sitting down", "arm": "armed", "get_up": "getting up"}


class Session:
    def __init__(self, device_path: str | None, say: Callable[[str], None]) -> None:
        self._device_path = device_path
        self._say = say
        self._said = ""
        self._pad: Pad | None = None
        self._client: Client | None = None
        self._limits = (0.0, 0.0)
        self._driving = False
        self._drive_due = 0.0

    def poll(self) -> None:
        """One round, of at most half a second."""
        if self._pad is None:
            self._pad = find_pad(self._device_path)
            if self._pad is None:
                self._tell("waiting for a gamepad. Pair one, and check you are in group `input`.")
                time.sleep(_SEARCH_S)
                return
            self._tell(f"driving with {self._pad.name}")
        try:
            self._relay(self._pad)
        except OSError:
            self._tell("the gamepad is gone, so the robot holds its place.")
            self.close()
        except UnreachableError as error:
            self._tell(str(error))
            self._pad.wait_for_rest()
            self._hang_up()

    def close(self) -> None:
        if self._client is not None and self._driving:
            with contextlib.suppress(UnreachableError):
                self._client.drive(0.0)
        self._hang_up()
        if self._pad is not None:
            self._pad.close()
            self._pad = None

    def _relay(self, pad: Pad) -> None:
        presses = pad.presses(_RENEW_S)
        if presses:
            self._obey(next(command for command in _SAID if command in presses))
            pad.wait_for_rest()
        forward, left = pad.stick()
        # A stick at rest sends one zero and then nothing, so others can drive meanwhile.
        if (forward or left or self._driving) and time.monotonic() >= self._drive_due:
            self._drive_due = time.monotonic() + _RENEW_S
            self._driving = bool(forward or left)
            speed, turn = forward * self._limits[0], left * self._limits[1]
            result = self._request("drive", speed=speed, turn=turn)
            self._limits = (result["max_speed"], result["max_turn"])
            if result["state"] != "balancing":
                pad.wait_for_rest()  # it must not set off the moment it is stood up

    def _obey(self, command: str) -> None:
        try:
            self._request(command)
        except UnreachableError:
            raise
        except RobotdError as refusal:
            self._tell(str(refusal))
        else:
            self._tell(_SAID[command])

    def _request(self, command: str, **arguments: float) -> dict[str, Any]:
        # The daemon may have restarted since the last request, and a stop must not be lost on that.
        if self._client is not None:
            with contextlib.suppress(UnreachableError):
                return self._client.request(command, **arguments)
            self._hang_up()
        self._client = Client(timeout_s=0.5)
        return self._client.request(command, **arguments)

    def _hang_up(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None

    def _tell(self, text: str) -> None:
        if text != self._said:
            self._said = text
            self._say(text)
