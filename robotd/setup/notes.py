"""How far setup has got, kept on disk so that an interruption loses nothing."""

import contextlib
from typing import Annotated, Any, Literal, NamedTuple

import msgspec

from robotd import paths
from robotd.control.calibration import Calibration
from robotd.daemon.state.versioned import read_versioned
from robotd.files import write_atomically

VERSION = 1
MAX_BYTES = 65_536

_Positive = Annotated[float, msgspec.Meta(gt=0.0, le=1e9)]
_Figure = Annotated[float, msgspec.Meta(ge=-1.0, le=1e6)]
_Pin = Annotated[int, msgspec.Meta(ge=0, le=27)]


class Swivel(NamedTuple):
    sense: Literal[-1, 1]  # 1 if a positive duty swivels the robot to the left
    deadband: Annotated[float, msgspec.Meta(ge=0.0, le=0.5)]
    duty: _Positive  # one that clearly moves it
    yaw_deg: float  # at that duty
    wheels: tuple[float, float] | None


class Notes(msgspec.Struct, kw_only=True):
    """What setup knows besides the settings. Sets and mappings are by question or by key."""

    done: dict[str, str] = {}  # each with the premises that it was answered on
    prompted: set[str] = set()  # some questions answer themselves, and `back` passes those
    settled: set[str] = set()  # by the example, so not asked
    typed: dict[str, _Figure] = {}  # in the form in which they are asked
    pins: dict[str, _Pin | tuple[_Pin, ...] | None] = {}  # typed, and not yet confirmed
    guessed: set[str] = set()
    example: str = ""
    driver: str = ""
    motors: str = ""  # the choice from the list
    look: str = ""  # of motors whose figures are not known
    encoders: bool | None = None  # whether the person says that there are any
    calibration: Calibration | None = None  # of the accelerometer, if setup had to measure it
    large_offset: bool = False
    swivels: list[Swivel] = []  # of a motor test that got as far as the roll

    def __post_init__(self) -> None:
        if any(each.duty <= each.deadband or abs(each.yaw_deg) < 1 for each in self.swivels):
            raise ValueError("it holds a motor test in which nothing moved")


class Saved(msgspec.Struct, kw_only=True):
    version: Literal[1]
    subject: str  # the settings file, and the simulated robot if any
    answers: dict[str, Any]
    notes: Notes
    monitor_volts: float | None
    wheel_counts_per_yaw: _Positive | None
    reminders: dict[str, str]


class NotesFile:
    """Holds the latest unfinished setup. A simulated one has a file of its own."""

    def __init__(self, subject: str, *, simulated: bool) -> None:
        self.subject = subject
        self.path = paths.state_dir() / f"setup-progress{'-sim' * simulated}.json"
        self.written = False

    def load(self) -> Saved | None:
        """None if there is nothing for this subject. Raises ValueError for an unusable file."""
        try:
            saved = read_versioned(self.path, Saved, VERSION, MAX_BYTES)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise ValueError(error) from None
        return saved if saved.subject == self.subject else None

    def save(self, saved: Saved) -> None:
        """A failure only shows in `written`: it is no reason to stop setup."""
        try:
            write_atomically(self.path, msgspec.json.format(msgspec.json.encode(saved)) + b"\n")
        except OSError:
            self.written = False
        else:
            self.written = True

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
