"""Tries every flaw of the motors, gears and tyres on the last seconds, and ranks them by fit."""

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from robotd.analysis.explain.models.drivetrain import SOUND, USUAL, Drivetrain, Error, Fit, Side
from robotd.analysis.explain.models.trace import STEP_S, Step
from robotd.settings.schema import Settings

_JUDGED = round(2.0 / STEP_S)
_RUN_IN = round(0.4 / STEP_S)  # for the model to forget how it was started
_ONSETS = (8, 14, 22, 34, 50, 75)  # steps before the end
_ERRORS = [Error(*each) for each in itertools.product((0.8, 1.0, 1.2), (0.55, 0.8, 1.15))]
_ONE, _ANY = ("left", "right"), ("left", "right", "both")
_FLAWS = {
    "dead_motor": (_ANY, [Side(wired=False)]),
    "jammed_gears": (_ANY, [Side(jammed=True)]),
    "wrong_sign": (_ANY, [Side(volts=-1.0)]),
    "loose_wheel": (_ONE, [Side(play=rad) for rad in (1e6, 4.0, 2.5, 1.6, 1.0)]),
    "slipping_tyres": (("both",), [Side(grip=grip) for grip in (0.02, 0.05, 0.1, 0.18)]),
    "low_battery": (("both",), [Side(volts=share) for share in (0.05, 0.2, 0.35, 0.5, 0.65)]),
}


class Story(NamedTuple):
    cause: str = ""  # nothing, for a sound robot
    where: str = "both"  # or "left" or "right"
    flaw: Side = SOUND
    onset: int = 0  # the step from which the flaw is there
    error: Error = USUAL
    miss: float = math.inf  # m/s, the RMS distance of the recording from this story


class Stories:
    def __init__(self, steps: list[Step], settings: Settings) -> None:
        self._steps = steps[-_JUDGED - _RUN_IN :]
        self._skipped = max(0, len(self._steps) - _JUDGED)
        self._drivetrains = {error: Drivetrain(settings, error) for error in _ERRORS}

    @cached_property
    def sound(self) -> Story:
        return self._best(Story(error=error) for error in _ERRORS)

    @cached_property
    def flawed(self) -> list[Story]:
        """The best story of each cause."""
        count, found = len(self._steps), []
        onsets = sorted({0, *(max(0, count - back) for back in _ONSETS)})
        for cause, (places, flaws) in _FLAWS.items():
            ways = list(itertools.product(places, flaws))
            best = self._best(Story(cause, *way, at) for at in onsets for way in ways)
            best = self._best(best._replace(error=error) for error in _ERRORS)
            near = range(max(0, best.onset - 8), min(count - 5, best.onset + 9), 2)
            found.append(self._best([best, *(best._replace(onset=at) for at in near)]))
        return found

    def discord(self, story: Story) -> float:
        """How badly the shaking that the IMU felt follows the speed of this story's motors."""
        speeds = [fit.motors for fit in self._play(story)]
        floor = min(step.hum for step in self._steps)
        hums = [step.hum - floor for step in self._steps]
        loudness = sum(hums) / (sum(speeds) or 1.0)
        # Roots, since shaking is random, and varies by more the stronger it is.
        apart = (math.sqrt(a) - math.sqrt(loudness * b) for a, b in zip(hums, speeds, strict=True))
        return math.hypot(*apart) + 1e-9

    def _play(self, story: Story) -> Iterator[Fit]:
        left = SOUND if story.where == "right" else story.flaw
        right = SOUND if story.where == "left" else story.flaw
        return self._drivetrains[story.error].play(self._steps, (left, right), story.onset)

    def _best(self, stories: Iterable[Story]) -> Story:
        best, least = Story(), math.inf
        for story in stories if self._steps else ():
            total = 0.0
            for fit in itertools.islice(self._play(story), self._skipped, None):
                if (total := total + fit.miss * fit.miss) > least:
                    break
            if total < least:
                best, least = story, total
        return best._replace(miss=math.sqrt(least / max(1, len(self._steps) - self._skipped)))
