"""Simulated twins of the drives: one file for each family."""

from typing import TYPE_CHECKING, Protocol

from robotd.parts.registry import resolve
from robotd.settings.drivers import drive_of

if TYPE_CHECKING:
    from robotd.sim.drives.bridge import SimBridge

# The share of the supply across a motor, and the share of the time for which current can flow.
Channel = tuple[float, float]


class Twin(Protocol):
    """One on I2C is also a robotd.sim.bus.MotorBoard, and has its `pwm_hz` and any `counters`."""

    def outputs(self, levels: list[float]) -> tuple[Channel, Channel]:
        """For the left motor and the right, given the share of the time that each pin is high."""


def build_twin(rig: "SimBridge") -> Twin:
    """A twin may look at the rig's `actual` settings, its `plant` and its `terminal_volts`."""
    make = drive_of(rig.actual.motors).twin
    twin: Twin = (resolve(make) if isinstance(make, str) else make)(rig)
    return twin
