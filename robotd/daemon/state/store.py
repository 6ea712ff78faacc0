"""The calibration file."""

import itertools
import json
import os
from collections.abc import Callable
from typing import Literal

import msgspec

from robotd import paths
from robotd.control.calibration import Calibration
from robotd.files import write_atomically
from robotd.settings.schema import Settings

VERSION = 1
MAX_BYTES = 16_384


class _Header(msgspec.Struct):
    version: int


class _File(msgspec.Struct):
    version: Literal[1]
    forward: str  # the mounting that the figures were measured in
    up: str
    calibration: Calibration


class CalibrationStore:
    """A simulated robot has its own file, so that it never misleads the real one."""

    def __init__(self, settings: Settings, *, simulated: bool = False) -> None:
        name = "calibration-sim.json" if simulated else "calibration.json"
        self.path = paths.state_dir() / name
        self._mounting = (settings.imu.forward, settings.imu.up)

    def load(self, warn: Callable[[str], None]) -> Calibration:
        """What is stored, or nothing. A file that cannot be used is reported and set aside."""
        try:
            data = self._read()
        except FileNotFoundError:
            return Calibration()
        except OSError as error:
            warn(f"cannot read {self.path}: {error.strerror}. Carrying on without it.")
            return Calibration()
        try:
            return self._parse(data)
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            warn(
                f"{self.path} cannot be used: {error}. {self._set_aside()} Run `robotd calibrate`."
            )
            return Calibration()

    def peek(self) -> Calibration:
        """Like `load`, but an unusable file is left where it is."""
        try:
            return self._parse(self._read())
        except (OSError, ValueError, msgspec.DecodeError, RecursionError):
            return Calibration()

    def save(self, calibration: Calibration) -> None:
        data = msgspec.json.encode(_File(1, *self._mounting, calibration))
        write_atomically(self.path, msgspec.json.format(data) + b"\n")

    def _read(self) -> bytes:
        with open(os.open(self.path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            return file.read(MAX_BYTES + 1) or b""

    def _parse(self, data: bytes) -> Calibration:
        if len(data) > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES} bytes")
        # An editor may have saved it with a byte-order mark, or as UTF-16.
        text = data.decode(json.detect_encoding(data))
        if (version := msgspec.json.decode(text, type=_Header).version) != VERSION:
            raise ValueError(f"it has version {version}, and this robotd reads version {VERSION}")
        stored = msgspec.json.decode(text, type=_File)
        if (stored.forward, stored.up) != self._mounting:
            raise ValueError(
                f"it was measured with imu.forward {stored.forward} and imu.up {stored.up}"
            )
        return stored.calibration

    def _set_aside(self) -> str:
        names = (self.path.with_suffix(f".set-aside-{n}.json") for n in itertools.count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            self.path.rename(aside)
        except OSError as error:
            return f"It could not be set aside: {error.strerror}."
        return f"It is kept as {aside.name}."
