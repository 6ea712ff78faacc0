"""What every kind of log offers, and what the user can say about one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from robotd.control.signals import ImuSample
from robotd.errors import RobotdError

# Told the name of a pass over the file, and the fraction of it that is done.
Progress = Callable[[str, float], None]


def no_progress(stage: str, fraction: float) -> None:
    """Shows nothing."""


class LogError(RobotdError):
    """The log cannot be read, or not without a guess."""


class Unit(NamedTuple):
    name: str
    si: float  # one of these in s, m/s² or rad/s


@dataclass(frozen=True)
class LogOptions:
    """What the user knows about the log. Each is final; `None` leaves it to the file."""

    columns: tuple[str, ...] | None = None
    accel_unit: Unit | None = None
    gyro_unit: Unit | None = None
    time_unit: Unit | None = None
    rate_hz: float | None = None
    decimal: str | None = None
    forward: str = "+x"
    up: str = "+z"
    # The gyro's own figures are wanted, so a unit is not assumed even where pitch could do with it.
    exact: bool = False


class Row(NamedTuple):
    t_s: float  # never less than the row before
    imu: ImuSample  # SI, in the robot's axes
    reference_deg: float | None


class ImuLog(Protocol):
    has_reference: bool
    interval_s: float  # the usual time between samples
    notes: list[str]  # what was assumed or skipped; complete once `rows` has run to its end

    def rows(self) -> Iterator[Row]:
        """Every sample, in order. Each call starts again."""


def gap_s(log: ImuLog) -> float:
    """The longest pause in a log across which the gyro can still be integrated."""
    return max(0.5, 5.0 * log.interval_s)


class Tally:
    """Counts one kind of blemish and remembers where it began."""

    def __init__(self, what: str) -> None:
        self._what = what
        self.count = 0
        self.first_line = 0

    def add(self, line: int) -> None:
        self.count += 1
        self.first_line = self.first_line or line

    def __str__(self) -> str:
        return f"{self._what}: {self.count} (first at line {self.first_line})"
