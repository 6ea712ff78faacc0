"""The calibration file."""

import itertools
import os
from collections.abc import Callable
from typing import Literal

import msgspec

from robotd import paths
from robotd.control.calibration import Calibration
from robotd.daemon.state.versioned import read_versioned
from robotd.files import write_atomically
from robotd.settings.schema import Settings

VERSION = 1
MAX_BYTES = 16_384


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
            return self._read()
        except FileNotFoundError:
            return Calibration()
        except OSError as error:
            warn(f"cannot read {self.path}: {error.strerror}. Carrying on without it.")
            return Calibration()
        except ValueError as error:
            warn(
                f"{self.path} cannot be used: {error}. {self._set_aside()} Run `robotd calibrate`."
            )
            return Calibration()

    def peek(self) -> Calibration:
        """Like `load`, but an unusable file is left where it is."""
        try:
            return self._read()
        except (OSError, ValueError):
            return Calibration()

    def save(self, calibration: Calibration) -> None:
        data = msgspec.json.encode(_File(1, *self._mounting, calibration))
        write_atomically(self.path, msgspec.json.format(data) + b"\n")

    def _read(self) -> Calibration:
        stored = read_versioned(self.path, _File, VERSION, MAX_BYTES)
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
