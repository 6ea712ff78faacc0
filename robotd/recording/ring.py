"""The flight recorder's memory: the latest ticks, packed in a ring that never grows."""

import math
import struct
import sys
import time
from collections import deque
from typing import NamedTuple

from robotd import __version__
from robotd.control.controller import Controller
from robotd.control.signals import Command, Fault, ImuSample, Reading, State
from robotd.control.snapshot import Camera
from robotd.recording.format import Event, Opening
from robotd.settings.schema import Settings

FIELDS = (
    "t", "dt", "late_s",
    "ax", "ay", "az", "gx", "gy", "gz", "wheel_left", "wheel_right", "volts", "sensor_fault",
    "asked_speed", "asked_turn_dps", "action", "excitation",
    "state", "pitch", "rate_dps", "setpoint", "speed", "p", "i", "d", "duty_left", "duty_right",
    "x", "y", "heading",
)  # fmt: skip
STATES = tuple(State)
ROW = struct.Struct(f"<{len(FIELDS)}d")
# A ROW in which the command and the pose, which seldom change, come ready packed. It also keeps the
# call within 30 arguments, above which Python builds a list for them.
_COMMAND, _POSE = struct.Struct("<4d"), struct.Struct("<3d")
_ORDER = "@" if sys.byteorder == "little" else "<"  # the same bytes, but "@" only copies them
_pack_row = struct.Struct(f"{_ORDER}13d{_COMMAND.size}s10d{_POSE.size}s").pack_into
_ROW_BYTES = ROW.size
TAIL_S = 1.0  # saved after a fall
_SNAPSHOT_EVERY_S = 5.0  # one costs as much as some twenty ticks
_SPARE_S = 2.0  # for another thread to copy the oldest rows before they are overwritten
_MAX_EVENTS = 4096
_STATE_NUMBERS = {state: float(number) for number, state in enumerate(STATES)}
_SAMPLE = slice(FIELDS.index("ax"), FIELDS.index("gz") + 1)
_NO_SAMPLE = (math.nan,) * 6
_NO_WHEELS = (math.nan,) * 2


class _Snapshot(NamedTuple):
    tick: int  # it is the controller before this one
    settings: Settings
    controller: object


class Recorder:
    """What was not measured is NaN. `sensor_fault` is 0, 1, or 2 for a latched one."""

    def __init__(self, settings: Settings, controller: Controller) -> None:
        self.count = 0  # ticks ever recorded
        self._controller = controller
        self.events: deque[Event] = deque(maxlen=_MAX_EVENTS)
        rate_hz = settings.loop.rate_hz
        self.window = math.ceil(settings.recorder.seconds * rate_hz)  # ticks saved before a fall
        self._snapshot_every = math.ceil(_SNAPSHOT_EVERY_S * rate_hz)
        self._spare = math.ceil(_SPARE_S * rate_hz)
        tail = math.ceil(TAIL_S * rate_hz) + 4
        self._capacity = self._spare + self._snapshot_every + self.window + tail
        self._ring = bytearray(self._capacity * ROW.size)
        self._settings = settings
        self._state, self._fault = controller.state, controller.supervisor.fault
        self._state_number = _STATE_NUMBERS[self._state]
        self._command: object = None
        self._pose: object = None
        self._packed_command = self._packed_pose = b""
        self._halted = False
        self._camera = Camera(controller)
        self._snapshots = deque([self._snapshot()])
        self._snapshot_due = self._snapshot_every

    def add(self, now: float, dt: float, late_s: float, reading: Reading, command: Command) -> None:
        controller = self._controller
        estimate, cascade = controller.estimator, controller.cascade
        supervisor, odometry = controller.supervisor, cascade.odometry
        if (
            supervisor.state is not self._state
            or supervisor.fault is not self._fault
            or controller.settings is not self._settings
        ):
            self._note_changes(now)
        if command is not self._command:
            self._command, self._packed_command = command, _COMMAND.pack(*command)
        if odometry.pose is not self._pose:
            self._pose, self._packed_pose = odometry.pose, _POSE.pack(*odometry.pose)
        sample, wheels, volts, fault = reading
        ax, ay, az, gx, gy, gz = sample or _NO_SAMPLE
        wheel_left, wheel_right = wheels or _NO_WHEELS
        p, i, d = cascade.angle_loop.terms
        left, right = controller.duties
        _pack_row(
            self._ring, self.count % self._capacity * _ROW_BYTES,
            now, dt, late_s,
            ax, ay, az, gx, gy, gz, wheel_left, wheel_right,
            math.nan if volts is None else volts,
            0.0 if fault is None else 1.0 + fault.latched,
            self._packed_command,
            self._state_number, estimate.pitch_deg, estimate.rate_dps,
            cascade.setpoint_deg, odometry.speed, p, i, d, left, right,
            self._packed_pose,
        )  # fmt: skip
        self.count += 1
        if self.count >= self._snapshot_due:
            self._keep_snapshot(now)

    def halted(self, fault: Fault) -> None:
        """Call after `Controller.halt`, which a replay cannot work out from the readings."""
        if self._controller.supervisor.fault is self._fault:
            return  # latched already
        now = self._last_time()
        self.events.append(Event(self.count, now, "halt", State.FAULT, fault.code, fault.reason))
        self._note_changes(now)
        self._halted, self._snapshot_due = True, 0

    def rows(self, start: int, most: int, every: int = 1) -> tuple[range, list[tuple[float, ...]]]:
        """Up to `most` rows from tick number `start`, or the oldest kept, with their numbers."""
        start = max(start, self.count - self._capacity, 0)
        numbers = range(start, self.count, every)[:most]
        ring, size = self._ring, ROW.size
        return numbers, [ROW.unpack_from(ring, n % self._capacity * size) for n in numbers]

    def latest_sample(self) -> ImuSample | None:
        _, rows = self.rows(self.count - 1, 1)
        ax, ay, az, gx, gy, gz = rows[0][_SAMPLE] if rows else _NO_SAMPLE
        return None if math.isnan(ax) else (ax, ay, az, gx, gy, gz)

    def opening(self, by_tick: int, *, simulated: bool) -> Opening:
        """The latest place at or before that tick where a replay can begin, or else the oldest."""
        if by_tick >= self.count:
            start = self._snapshot()
        else:
            kept = [each for each in self._snapshots if self.holds(each.tick - self._spare)]
            start = next((each for each in reversed(kept) if each.tick <= by_tick), kept[0])
        return Opening(
            tick=start.tick,
            unix_s=time.time() - (self._last_time() - self._time_of(start.tick)),
            robotd_version=__version__,
            simulated=simulated,
            settings=start.settings,
            calibration=self._controller.calibration,
            snapshot=start.controller,
        )

    def events_between(self, start: int, stop: int) -> list[Event]:
        found = []
        for event in reversed(self.events):
            if event.tick < start:
                break
            if event.tick < stop:
                found.append(event)
        return found[::-1]

    def views(self, start: int, stop: int) -> tuple[memoryview, memoryview]:
        """Those rows' bytes, not copied. They are good for as long as `holds(start)`."""
        ring, first = memoryview(self._ring), start % self._capacity * ROW.size
        size = (stop - start) * ROW.size
        return ring[first : first + size], ring[: max(0, first + size - len(ring))]

    def holds(self, tick: int) -> bool:
        return tick > self.count - self._capacity

    def _time_of(self, tick: int) -> float:
        tick = max(0, min(tick, self.count - 1))
        now: float = ROW.unpack_from(self._ring, tick % self._capacity * ROW.size)[0]
        return now

    def _last_time(self) -> float:
        return self._time_of(self.count)

    def _note_changes(self, now: float) -> None:
        controller = self._controller
        state, fault = controller.state, controller.supervisor.fault
        if controller.settings is not self._settings:
            self._settings = settings = controller.settings
            self.events.append(Event(self.count, now, "configure", state, settings=settings))
        if state is not self._state or (fault and fault.code) != (self._fault and self._fault.code):
            lifted = "lifted" if controller.supervisor.landing is not None else ""
            code = fault.code if fault else lifted
            self.events.append(Event(self.count, now, "state", state, code, controller.reason))
        self._state, self._fault, self._state_number = state, fault, _STATE_NUMBERS[state]

    def _snapshot(self) -> _Snapshot:
        return _Snapshot(self.count, self._controller.settings, self._camera.take())

    def _keep_snapshot(self, now: float) -> None:
        self._snapshot_due = self.count + self._snapshot_every
        self._snapshots.append(snapshot := self._snapshot())
        if self._halted:
            self._halted = False
            self.events.append(
                Event(self.count, now, "snapshot", self._state, snapshot=snapshot.controller)
            )
        while not self.holds(self._snapshots[0].tick):
            self._snapshots.popleft()
        while self.events and not self.holds(self.events[0].tick):
            self.events.popleft()
