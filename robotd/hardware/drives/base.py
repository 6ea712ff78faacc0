"""What a drive's code must do. `Motors` adds the checks and the stop that always wins."""

from typing import Protocol

from robotd.hardware.drives.claim import Claim


class Output(Protocol):
    """Both motors. Constructing one touches no hardware."""

    description: str  # for the log
    claim: Claim  # how another process turns it off

    def open(self) -> None:
        """Take the hardware, with the motors off. Raises HardwareError, with the remedy."""

    def wake(self) -> None:
        """Get ready at duty 0. Assume nothing: the stop before may have failed halfway."""

    def set(self, left: float, right: float) -> None:
        """Apply duties from -1 to 1, on every tick. Write only what changed, and never sleep."""

    def stop(self) -> list[Exception]:
        """Turn off all that can be, and return what failed. Any thread may call: take no lock."""

    def close(self) -> list[Exception]:
        """Stop, and let go."""


class WheelReader(Protocol):
    def read(self) -> tuple[float, float] | None:
        """Left and right, in rad turned forward since the first read. Never raises."""

    def close(self) -> None: ...


class VoltsReader(Protocol):
    volts: float | None  # None while it is silent
    due_at: float  # when to `poll` next
    errors: int  # failed transfers

    def poll(self, now: float) -> None: ...
