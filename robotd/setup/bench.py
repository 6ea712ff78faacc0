"""What every step works with."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from robotd.control.calibration import Calibration
from robotd.daemon.guardian.keeper import Guard
from robotd.daemon.measure import Meter, Progress
from robotd.daemon.state.store import CalibrationStore
from robotd.hardware.board import Board
from robotd.hardware.drives.sensing import open_encoders
from robotd.hardware.sensors import Sensors
from robotd.settings import keys
from robotd.settings.schema import Settings
from robotd.setup.draft import Draft
from robotd.setup.notes import Notes, NotesFile, Saved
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
    wheel_counts_per_yaw: float | None = None  # counts or pulses for each rad that it swivelled
    measured: bool = False  # the person has given the robot's own figures
    reminders: dict[str, str] = field(default_factory=dict)  # for the end, by topic
    _warned: set[str] = field(default_factory=set)
    guard: Guard = contextlib.nullcontext  # the motors run only inside `with guard(gate):`
    notes: Notes = field(default_factory=Notes)
    notes_file: NotesFile | None = None

    @property
    def settings(self) -> Settings:
        return self.draft.settings

    @property
    def calibration(self) -> Calibration:
        """What the daemon will correct the accelerometer with."""
        imu, old = self.settings.imu, self.draft.old.imu
        if self.notes.calibration:
            return self.notes.calibration
        if (imu.forward, imu.up) != (old.forward, old.up) or self.draft.problem:
            return Calibration()
        store = CalibrationStore(self.settings, simulated=self.scene.simulated)
        return store.load(self.terminal.say)

    @contextlib.contextmanager
    def meter(self, *, chip_axes: bool = False, raw: bool = False) -> Iterator[Meter]:
        """The IMU alone, freshly started: in the robot's axes, or uncorrected in its own."""
        values: dict[str, object] = {"encoders.enabled": False, "battery.monitor": "none"}
        if chip_axes:
            values |= {"imu.forward": "+x", "imu.up": "+z"}
        settings = keys.with_values(self.settings, values)
        with contextlib.closing(Sensors(self.board, settings)) as sensors:
            self.pass_on_warnings()
            calibration = None if chip_axes or raw else self.calibration
            yield Meter(sensors, self.board.clock, self.new_bar(), calibration=calibration)

    @contextlib.contextmanager
    def wheels(self) -> Iterator[Callable[[], tuple[float, float] | None]]:
        with contextlib.closing(open_encoders(self.board, self.settings)) as encoders:
            yield encoders.read

    def keep_notes(self) -> None:
        if self.notes_file and self.notes.prompted:
            saved = Saved(
                version=1,
                subject=self.notes_file.subject,
                answers=self.draft.answers,
                notes=self.notes,
                monitor_volts=self.monitor_volts,
                wheel_counts_per_yaw=self.wheel_counts_per_yaw,
                reminders=self.reminders,
            )
            self.notes_file.save(saved)

    def resume(self, saved: Saved) -> None:
        """Raises ConfigError, and changes nothing, if the answers no longer fit the settings."""
        self.draft.update(saved.answers)
        self.notes, self.reminders = saved.notes, saved.reminders
        self.monitor_volts = saved.monitor_volts
        self.wheel_counts_per_yaw = saved.wheel_counts_per_yaw

    def pass_on_warnings(self) -> None:
        while self.board.warnings:
            if (warning := self.board.warnings.pop(0)) not in self._warned:
                self._warned.add(warning)
                self.terminal.say(f"Note: {warning}")
