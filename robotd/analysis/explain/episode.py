"""The stretch of a recording that ended in the fall."""

import bisect
import json
import math
from dataclasses import dataclass
from functools import cached_property

from robotd.analysis.explain.models.stories import Stories
from robotd.analysis.explain.models.trace import Step, trace
from robotd.analysis.explain.motion import Moment, smoothed
from robotd.control.model import RobotModel, robot_model
from robotd.control.signals import State
from robotd.recording.opened import STATES, Event, Recording
from robotd.settings.drivers import drive_of
from robotd.settings.keys import flatten
from robotd.settings.schema import Settings

_BALANCING = STATES.index(State.BALANCING)
HAND_S = 1.5  # after it starts, its owner may still have hold of it
_FALLING_S = 2.0
_CAUGHT_S = 0.25  # a fault that is ridden out leaves BALANCING for no longer
_LONGEST_S = 20.0
_AFTERMATH_S = 3.0
_ON_PURPOSE = (State.DISARMED, State.SITTING)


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
    def steps(self) -> list[Step]:
        return trace(self.recording, self.last()[:-1], self.settings)

    @cached_property
    def motion(self) -> list[Moment]:
        return smoothed(self.steps, self.settings)

    @cached_property
    def stories(self) -> Stories:
        return Stories(self.steps, self.settings)

    @cached_property
    def after(self) -> range:
        """The ticks of the second after the end, or as many as there are."""
        times = self.recording.columns["t"]
        return range(self.end, bisect.bisect_right(times, self.end_s + 1.0, self.end + 1))

    @property
    def own_law(self) -> bool:
        """Whether something other than robotd's gains steered it."""
        return self.settings.balance.law != "cascade"

    @property
    def steppers(self) -> bool:
        return drive_of(self.settings.motors).action == "steps"

    @property
    def tunable(self) -> bool:
        """Whether the linear model of its gains holds."""
        return not (self.own_law or self.steppers)

    @property
    def fell(self) -> bool:
        return self.ending is not None and self.ending.state not in _ON_PURPOSE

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

    @cached_property
    def _since(self) -> int:
        """Changes count from here. Those that followed an earlier fall were tries at a cure."""
        fell = any(each.fell and each.end < self.start for each in episodes(self.recording))
        return self.start if fell else 0

    @cached_property
    def earlier_settings(self) -> Settings:
        return self.recording.settings_at(self._since)

    @cached_property
    def changed(self) -> dict[str, object]:
        """The earlier value of each setting that was changed."""
        now = flatten(self.settings)
        return {key: old for key, old in flatten(self.earlier_settings).items() if old != now[key]}

    @property
    def _changes(self) -> list[Event]:
        events = self.recording.events
        return [each for each in events if each.kind == "configure" and each.tick <= self.end]

    def gain_changes(self) -> list[str]:
        """A sentence on what was changed shortly before the end, if anything was."""
        if not self.changed:
            return []
        now = flatten(self.settings)
        moved = [
            f"{key} from {short(old)} to {short(now[key])}" for key, old in self.changed.items()
        ]
        when = f"{self.end_s - self._changes[-1].t:.1f} s before the end"
        return [f"Changed {when}: {', '.join(moved)}."]

    @property
    def stood_before_change(self) -> bool:
        began_s = self.at("t", self.start) + 2 * HAND_S
        return all(each.t > began_s for each in self._changes if each.tick > self._since)

    @cached_property
    def held(self) -> tuple[float, float]:
        """From when to when it stood by itself with its last settings, short of the fall."""
        since_s = max([self.at("t", self.start) + HAND_S, *(each.t for each in self._changes)])
        return since_s, max(since_s, self.end_s - _FALLING_S)

    @property
    def held_s(self) -> float:
        return self.held[1] - self.held[0]


def short(value: object) -> str:
    """As a settings file has it."""
    return f"{value:.4g}" if isinstance(value, float) else json.dumps(value).strip('"')


def episodes(recording: Recording) -> list[Episode]:
    runs: list[tuple[int, int]] = []
    times = recording.columns["t"]
    for tick, state in enumerate(recording.columns["state"]):
        if state == _BALANCING:
            gap = runs and (tick == runs[-1][1] or times[tick] - times[runs[-1][1]] < _CAUGHT_S)
            runs.append((runs.pop()[0] if gap else tick, tick + 1))
    changes = {event.tick: event for event in recording.events if event.kind == "state"}
    return [
        Episode(recording, start, min(stop, len(recording) - 1), changes.get(stop))
        for start, stop in runs
    ]


def find_episode(recording: Recording) -> Episode | None:
    """The last fall; failing that, the last time that it balanced at all."""
    runs = episodes(recording)
    # A short run straight after a fall is only that fall's aftermath.
    falls = [
        each
        for before, each in zip([None, *runs], runs, strict=False)
        if each.fell and not (before and before.fell and each.end_s - before.end_s < _AFTERMATH_S)
    ]
    return (falls or runs)[-1] if runs else None
