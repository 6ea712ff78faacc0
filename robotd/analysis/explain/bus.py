"""Trouble on the I2C bus, and whether the motors cause it."""

import bisect
import itertools
import math

from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.result import Explanation
from robotd.recording.opened import Event
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

CODES = ("bus_lost", "imu_silent")
ADVICE = (
    "Reseat the IMU's four wires. Keep them short, twisted, and away from the motors' wires.",
    "`robotd doctor` tests the bus.",
)
_RECENT_S = 1.5
_LOST_SHARE = 0.3
_RESTART_S = 0.35  # for the IMU to be started again
_SURE, _LIKELY = 3.0, 1.8  # standard deviations
_TEST = (
    "Run `robotd doctor`, which tests the bus with the motors off, and wiggle the wires meanwhile. "
    "If it finds no errors, the motors cause them."
)


def bus_errors(episode: Episode) -> Explanation | None:
    ticks = episode.last(_RECENT_S)
    lost = [tick for tick in ticks if _lost(episode, tick)]
    dropouts = [each for each in episode.events(_RECENT_S) if each.code in CODES]
    if not dropouts and (len(lost) <= _LOST_SHARE * len(ticks) or episode.code.startswith("imu")):
        return None
    span_s = episode.end_s - episode.at("t", ticks[0])
    evidence = [f"{len(lost)} of the {len(ticks)} reads in the last {span_s:.1f} s gave no sample."]
    evidence += [f"The daemon said: {each.reason}" for each in dropouts[-1:]]
    summary = "The IMU stopped answering on the I2C bus, so the robot could not tell its angle."
    found = Explanation("bus_errors", summary, evidence, [*ADVICE])
    if not _well_at_rest(episode):
        return found
    if (sureness := _follows_duty(episode)) < _LIKELY:
        return found.or_else("motor_noise", _TEST)
    noise = Explanation(
        "motor_noise",
        "The motors disturbed the I2C bus, so the robot could not tell its angle.",
        [*evidence, "Reads failed when the duty was high, and recovered once the motors were off."],
        [
            "Solder 100 nF across each motor's terminals, and twist each motor's two wires.",
            "Keep the IMU's wires short and away from the motors'. Join the motor driver's ground "
            "straight to the battery.",
        ],
    )
    return noise if sureness > _SURE else noise.or_else("bus_errors", _TEST)


def motor_board(event: Event, settings: Settings) -> Explanation | None:
    """A failed write to a motor driver that is on the bus."""
    drive = drive_of(settings.motors)
    if event.code != "gpio_error" or not drive.addresses:
        return None
    return Explanation(
        "bus_errors",
        f"The motor board ({drive.title}) stopped answering on the I2C bus.",
        [f"The daemon said: {event.reason}"],
        ["Reseat the board, and check its power. `robotd doctor` tests the bus."],
    )


def _lost(episode: Episode, tick: int) -> bool:
    return math.isnan(episode.at("ax", tick))


def _well_at_rest(episode: Episode) -> bool:
    resting = [
        _lost(episode, tick)
        for tick in episode.after
        if episode.at("t", tick) > episode.end_s + _RESTART_S and not _duty(episode, tick - 1)
    ]
    return sum(resting) < 0.2 * len(resting)


def _follows_duty(episode: Episode) -> float:
    """By how many standard deviations the last bouts of failures began at higher duties.

    Only a bout's first read counts, since the duty is held through the rest.
    """
    pairs = [(a, b) for a, b in itertools.pairwise(episode.last()) if not _lost(episode, a)]
    duties = sorted(_duty(episode, before) for before, _ in pairs)
    since = episode.last(_RECENT_S)[0]
    ranks = [
        bisect.bisect_left(duties, _duty(episode, before)) / len(duties) - 0.5
        for before, tick in pairs
        if tick >= since and _lost(episode, tick)
    ]
    return sum(ranks) * math.sqrt(12 / max(len(ranks), 1))


def _duty(episode: Episode, tick: int) -> float:
    return max(abs(episode.at("duty_left", tick)), abs(episode.at("duty_right", tick)))
