"""The stretch of a recording that ended in the fall."""

import bisect
import math
from dataclasses import dataclass
from functools import cached_property

from robotd.analysis.explain.motion import Moment, motion
from robotd.control.model import RobotModel, robot_model
from robotd.control.signals import State
from robotd.recording.opened import STATES, Event, Recording
from robotd.settings.keys import flatten
from robotd.settings.schema import Settings

_BALANCING = STATES.index(State.BALANCING)
_CAUGHT_TICKS = 3  # a stall that is caught again leaves BALANCING for no longer
_LONGEST_S = 20.0


@dataclass(frozen=True)
class Episode:
    recording: Recording
    start: int  # its first tick of balancing
    end: int  # the tick at which the motors were cut, or the recording's last
    ending: Event | None  # None if it was still balancing

    @cached_property
    def settings(self) -> Settings:
        return self.recording.settings_at(self.end)

    @cached_property
    def model(self) -> RobotModel:
        return robot_model(self.settings)

    @cached_property
    def motion(self) -> list[Moment]:
        return motion(self.recording, self.last(), self.settings)

    @property
    def fell(self) -> bool:
        return self.ending is not None and self.ending.state is not State.DISARMED

    @property
    def code(self) -> str:
        return self.ending.code if self.ending else ""

    @property
    def end_s(self) -> float:
        return self.at("t", self.end)

    @property
    def stood_s(self) -> float:
        return self.end_s - self.at("t", self.start)

    @property
    def from_arming(self) -> bool:
        """Whether the recording reaches back to when it began to balance."""
        return self.start > 0

    def at(self, field: str, tick: int) -> float:
        return self.recording.columns[field][tick]

    def last(self, seconds: float = _LONGEST_S) -> range:
        """The ticks of its last seconds, the one that ended it included."""
        times = self.recording.columns["t"]
        first = bisect.bisect_left(times, self.end_s - seconds, self.start, self.end)
        return range(first, self.end + 1)

    def values(self, field: str, seconds: float = _LONGEST_S) -> list[float]:
        """Those that were measured."""
        column = self.recording.columns[field]
        return [column[tick] for tick in self.last(seconds) if not math.isnan(column[tick])]

    def events(self, seconds: float) -> list[Event]:
        ticks = self.last(seconds)
        return [event for event in self.recording.events if event.tick in ticks]

    def flat_out_share(self, seconds: float) -> float:
        """Of the ticks before the cut, those at full duty."""
        limit, ticks = 0.95 * self.settings.balance.max_duty, self.last(seconds)[:-1]
        flat = (
            max(abs(self.at("duty_left", tick)), abs(self.at("duty_right", tick))) > limit
            for tick in ticks
        )
        return sum(flat) / max(len(ticks), 1)

    def gain_changes(self) -> list[str]:
        """A sentence on what was changed while it stood, if anything was."""
        changes = [event for event in self.events(_LONGEST_S) if event.kind == "configure"]
        if not changes:
            return []
        old, new = flatten(self.recording.settings_at(changes[0].tick - 1)), flatten(self.settings)
        moved = [
            f"{key} from {_short(old[key])} to {_short(new[key])}"
            for key in new
            if old[key] != new[key]
        ]
        when = f"{self.end_s - changes[-1].t:.1f} s before the end"
        return [f"Changed {when}: {', '.join(moved)}."] if moved else []


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def find_episode(recording: Recording) -> Episode | None:
    """The last fall; failing that, the last time that it balanced at all."""
    runs: list[tuple[int, int]] = []
    for tick, state in enumerate(recording.columns["state"]):
        if state == _BALANCING:
            caught = runs and tick - runs[-1][1] <= _CAUGHT_TICKS
            runs.append((runs.pop()[0] if caught else tick, tick + 1))
    changes = {event.tick: event for event in recording.events if event.kind == "state"}
    episodes = [
        Episode(recording, start, min(stop, len(recording) - 1), changes.get(stop))
        for start, stop in runs
    ]
    falls = [each for each in episodes if each.fell]
    return (falls or episodes)[-1] if episodes else None
