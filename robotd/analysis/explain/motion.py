"""What the IMU says of the forces on the robot, set against the model in its settings."""

import itertools
import math
import statistics
from typing import NamedTuple

from robotd.analysis.explain.models.drivetrain import MEMORY_S, Drivetrain
from robotd.analysis.explain.models.trace import STEP_S, Step, trace
from robotd.recording.opened import Recording
from robotd.settings.schema import Settings

_SMOOTHING_S = 0.08


class Moment(NamedTuple):
    t: float
    pitch_deg: float
    rate_dps: float
    duty: float  # the mean of the two
    driven: float  # m/s: the recent change of speed that the duty should give
    felt: float  # m/s: the one that the IMU felt
    climb: float  # m/s: the recent change of the axle's upward speed
    neutral_deg: float  # the pitch at which everything but the motors would be in balance


class Swings(NamedTuple):
    number: int  # from one extreme to the next
    hertz: float
    size: float  # the median, from the middle to an extreme


def motion(recording: Recording, ticks: range, settings: Settings) -> list[Moment]:
    return smoothed(trace(recording, ticks, settings), settings)


def smoothed(steps: list[Step], settings: Settings) -> list[Moment]:
    if not steps:
        return []
    gravity = statistics.median(step.up for step in steps)  # it may read a tenth off
    kept, share = 1 - STEP_S / MEMORY_S, STEP_S / (_SMOOTHING_S + STEP_S)
    felt, climb, neutral_deg, moments = 0.0, 0.0, steps[0].pitch_deg, []
    for step, sound in zip(steps, Drivetrain(settings).play(steps), strict=True):
        felt = kept * felt + step.accel * STEP_S
        climb = kept * climb + (step.up - gravity) * STEP_S
        neutral_deg += (step.neutral_deg - neutral_deg) * share
        rate_dps, duty, driven = math.degrees(step.rate), sum(step.duties) / 2, felt + sound.ahead
        moments.append(
            Moment(step.t, step.pitch_deg, rate_dps, duty, driven, felt, climb, neutral_deg)
        )
    return moments


def recent(moments: list[Moment], seconds: float) -> list[Moment]:
    return [each for each in moments if each.t > moments[-1].t - seconds]


def response(moments: list[Moment]) -> tuple[float, float]:
    """The share of the expected change of speed that came about, and that change's RMS in m/s."""
    power = sum(each.driven**2 for each in moments)
    if not power:
        return 1.0, 0.0
    return sum(each.driven * each.felt for each in moments) / power, math.sqrt(power / len(moments))


def swings(times: list[float], values: list[float], least: float) -> Swings:
    """The back-and-forth of a signal, ignoring moves of less than `least`."""
    turns: list[int] = []
    high = low = way = 0
    for index, value in enumerate(values):
        high = index if value > values[high] else high
        low = index if value < values[low] else low
        if way >= 0 and values[high] - value > least:
            turns.append(high)
            way, low = -1, index
        elif way <= 0 and value - values[low] > least:
            turns.append(low)
            way, high = 1, index
    pairs = list(itertools.pairwise(turns))
    if not pairs:
        return Swings(0, 0.0, 0.0)
    half_period_s = statistics.median(times[b] - times[a] for a, b in pairs)
    size = statistics.median(abs(values[b] - values[a]) for a, b in pairs) / 2
    return Swings(len(pairs), 0.5 / half_period_s, size)
