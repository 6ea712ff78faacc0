"""A small client of the control socket. docs/api.md describes the protocol."""

import contextlib
import json
import math
import numbers
import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from robotd import PROTOCOL_VERSION as PROTOCOL_VERSION
from robotd import paths, remedies
from robotd.errors import ConfigError, RobotdError, UsageError
from robotd.goto import PERIOD_S, Pose, Trip, departure

_ERRORS = {"bad_settings": ConfigError, "bad_request": UsageError}
_FURTHEST = {"metres": 1000.0, "degrees": 36_000.0}
_RISEN_S = 1.5
_SAMPLES_POLL_S = 0.02


class UnreachableError(RobotdError):
    """The daemon is not there, or stopped answering."""


class MoveError(RobotdError):
    """The robot did not arrive. `cause` is "blocked", "stuck", or a state such as "fallen"."""

    def __init__(self, message: str, cause: str = "stuck") -> None:
        super().__init__(message)
        self.cause = cause


class Client:
    """One connection to the daemon. Every method waits for the reply, and raises on a refusal."""

    def __init__(self, path: Path | str | None = None, timeout_s: float = 5.0) -> None:
        self.path = Path(path or paths.socket_path())
        self._goal: Pose | None = None
        self._owed = 0
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        self._socket.settimeout(timeout_s)
        try:
            self._socket.connect(str(self.path))
        except OSError as error:
            self._socket.close()
            if isinstance(error, PermissionError):
                raise UnreachableError(
                    f"{self.path} is closed to you. Join the group with "
                    "`sudo adduser $USER robotd` and log in again."
                ) from None
            raise UnreachableError(
                f"robotd is not running: nothing answers at {self.path}. {remedies.how_to_start()}"
            ) from None
        self._replies = self._socket.makefile("rb")

    def request(self, command: str, **arguments: object) -> dict[str, Any]:
        """Send any command of the protocol and return its result."""
        message = {"v": PROTOCOL_VERSION, "cmd": command, **arguments}
        try:
            self._socket.sendall(json.dumps(message).encode() + b"\n")
            # Ctrl-C may have left the reply to an earlier request unread.
            self._owed += 1
            while self._owed:
                line = self._replies.readline()
                self._owed -= 1
            reply = json.loads(line)
        except (OSError, ValueError):
            raise UnreachableError(
                "robotd stopped answering. See why with `journalctl -u robotd`."
            ) from None
        if not reply["ok"]:
            raise _ERRORS.get(reply["code"], RobotdError)(reply["error"])
        result: dict[str, Any] = reply["result"]
        return result

    def status(self) -> dict[str, Any]:
        return self.request("status")

    def arm(self) -> dict[str, Any]:
        return self.request("arm")

    def disarm(self) -> dict[str, Any]:
        return self.request("disarm")

    def get_up(self) -> dict[str, Any]:
        """Rise from a prop. Returns the status once it stands, or raises MoveError."""
        self.request("get_up")
        while (status := self.status())["balanced_s"] < _RISEN_S:
            if status["state"] not in ("balancing", "getting_up") and (
                status["state"] not in ("waiting", "fallen") or not status["will_get_up"]
            ):
                raise MoveError(status["reason"], status["state"])
            self._pause(PERIOD_S)
        return status

    def sit(self) -> dict[str, Any]:
        """Lower itself onto a prop, and disarm. One that is not balancing only disarms."""
        status = self.request("sit")
        while status["state"] == "sitting":
            self._pause(PERIOD_S)
            status = self.status()
        return status

    def set(self, key: str, value: object) -> dict[str, Any]:
        return self.request("set", key=key, value=value)

    def save(self) -> dict[str, Any]:
        return self.request("save")

    def drive(self, speed: float, turn: float = 0.0) -> dict[str, Any]:
        """Ask for m/s forward and °/s to the left. It expires after 0.5 s unless renewed."""
        return self.request("drive", speed=speed, turn=turn)

    def pose(self) -> Pose:
        """Where the robot reckons that it is."""
        return Pose(**self.request("motion")["pose"])

    def move(self, metres: float, speed: float | None = None) -> Pose:
        """Go forward, or backward if negative, at no more than `speed` m/s. Returns on arrival."""
        return self._travel(_amount("metres", metres), 0.0, _limit("speed", speed), math.inf)

    def turn(self, degrees: float, rate: float | None = None) -> Pose:
        """Turn left on the spot, or right if negative, at no more than `rate` °/s."""
        return self._travel(0.0, _amount("degrees", degrees), math.inf, _limit("rate", rate))

    def _travel(self, metres: float, degrees: float, top_speed: float, top_turn: float) -> Pose:
        reply = self.drive(0.0)
        _check_balancing(reply)
        if metres and not reply["max_speed"]:
            raise MoveError(
                "the robot cannot drive, because drive.max_speed or both speed gains are 0. Raise "
                "that limit, or run `robotd tune --write`."
            )
        start = departure(Pose(**reply["pose"]), self._goal)
        trip, self._goal = Trip(start, metres, degrees), None
        try:
            while not trip.arrived:
                speed, turn = trip.command(Pose(**reply["pose"]), reply["speed"])
                self._pause(PERIOD_S)
                reply = self.drive(_within(speed, top_speed, 10), _within(turn, top_turn, 720))
                _check_progress(reply, trip, speed)
        finally:
            with contextlib.suppress(RobotdError):
                self.drive(0.0)
        self._goal = trip.goal
        return Pose(**reply["pose"])

    def samples(self, every: int = 1) -> Iterator[dict[str, Any]]:
        """Each tick from now on, or each `every`th, with the columns of a recording as its keys.

        `tick` is its number. A reader that falls over 20 s behind skips to the oldest one kept.
        """
        start = None
        while True:
            batch = self.request("samples", start=start, every=every)
            for index, row in enumerate(batch["rows"]):
                sample = dict(zip(batch["fields"], row, strict=True))
                state = batch["states"][int(sample["state"])]
                yield sample | {"tick": batch["start"] + index * every, "state": state}
            start = batch["next"]
            if len(batch["rows"]) < 10:
                self._pause(_SAMPLES_POLL_S)

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _amount(name: str, value: float) -> float:
    most = _FURTHEST[name]
    if not isinstance(value, numbers.Real) or not -most <= value <= most:
        raise UsageError(f"{name} must be a number from {-most:g} to {most:g}, not {value!r}.")
    return float(value)


def _limit(name: str, value: float | None) -> float:
    if value is None:
        return math.inf
    if not isinstance(value, numbers.Real) or not value > 0:
        raise UsageError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def _within(value: float, *limits: float) -> float:
    return math.copysign(min(abs(value), *limits), value)


def _check_balancing(reply: dict[str, Any]) -> None:
    if (state := reply["state"]) != "balancing":
        why = f"{state}: {reply['reason']}".removesuffix(": ")
        raise MoveError(f"only a balancing robot drives. It is {why}", state)
    if "pose" not in reply:
        raise MoveError("the running daemon is too old to know where it is. Restart it.")


def _check_progress(reply: dict[str, Any], trip: Trip, speed: float) -> None:
    _check_balancing(reply)
    short_m = math.dist(Pose(**reply["pose"])[:2], trip.goal[:2])
    if reply["blocked_way"] * speed > 0:
        raise MoveError(
            f"something blocks the robot, {short_m:.2f} m before its goal. Clear the way, or move "
            "it back.",
            "blocked",
        )
    if trip.stuck:
        raise MoveError(
            "the robot is getting no closer to its goal. Check that nothing holds it, that "
            "nothing else is driving it, and that the limits under `drive` are not 0."
        )
