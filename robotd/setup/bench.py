"""What every step works with."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from robotd.daemon.measure import Meter, Progress
from robotd.hardware.board import Board
from robotd.hardware.sensors import Sensors
from robotd.settings import keys
from robotd.settings.schema import Settings
from robotd.setup.draft import Draft
from robotd.setup.scene import Scene
from robotd.setup.talk.terminal import Terminal


class RewireError(Exception):
    """The person wants to go back to the wiring."""


@dataclass
class Bench:
    board: Board
    draft: Draft
    terminal: Terminal
    scene: Scene
    new_bar: Callable[[], Progress]
    monitor_volts: float | None = None
    wheel_counts_per_yaw: float | None = None  # encoder counts for each rad that it swivelled
    measured: bool = False  # the person has given the robot's own figures
    reminders: dict[str, str] = field(default_factory=dict)  # for the end, by topic
    _warned: set[str] = field(default_factory=set)

    @property
    def settings(self) -> Settings:
        return self.draft.settings

    @contextlib.contextmanager
    def meter(self, *, chip_axes: bool = False) -> Iterator[Meter]:
        """The IMU alone, freshly started: in the robot's axes, or in its own."""
        values: dict[str, object] = {"encoders.enabled": False, "battery.monitor": "none"}
        if chip_axes:
            values |= {"imu.forward": "+x", "imu.up": "+z"}
        settings = keys.with_values(self.settings, values)
        with contextlib.closing(Sensors(self.board, settings)) as sensors:
            self.pass_on_warnings()
            bar = self.new_bar()
            yield Meter(sensors, self.board.clock, bar)

    def pass_on_warnings(self) -> None:
        while self.board.warnings:
            if (warning := self.board.warnings.pop(0)) not in self._warned:
                self._warned.add(warning)
                self.terminal.say(f"Note: {warning}")
