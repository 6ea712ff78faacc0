"""Forces from outside: a push, or something that the robot ran into."""

import itertools
import math
import statistics
from typing import NamedTuple

from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.models.drivetrain import MEMORY_S
from robotd.analysis.explain.models.trace import STEP_S
from robotd.analysis.explain.motion import Moment, recent
from robotd.analysis.explain.result import Explanation
from robotd.control.model import GRAVITY

_FORCE_DEG = 9.0  # the lean that would have the same effect
_RECENT_S = 3.0
_MOVING = 0.08  # m/s
_STOP_STEPS = 5
_MOST_BLOWS = 8
_RISING_SPEED, _SPEED_PER_HUM = 0.15, 0.15
_LOOK = "Look for a step or an object at the place where it fell."


class Blow(NamedTuple):
    t: float
    side: float  # 1 forward, -1 backward
    impulse_ns: float
    kick: float  # m/s that way, which the motors do not account for
    rise_s: float  # until it was at its strongest
    steady: bool  # the robot was upright and undisturbed until then
    speed: float  # m/s against it, just before
    stop: float  # m/s that way, gained at once
    jolt: float  # m/s², upward


def blows(episode: Episode) -> list[Blow]:
    """Those of the last seconds. A great many are no blows, but an IMU that shakes or misreads."""
    moments = episode.motion
    usual_deg = statistics.median(each.neutral_deg for each in moments) if moments else 0.0

    def side_of(index: int) -> float:
        excess_deg = usual_deg - moments[index].neutral_deg
        return math.copysign(abs(excess_deg) > _FORCE_DEG, excess_deg)

    found, quiet_since = [], 0
    for side, group in itertools.groupby(range(len(moments)), side_of):
        if side:
            first, *rest = group
            span = range(first, first + len(rest) + 1)
            if first > _STOP_STEPS and moments[first].t > episode.end_s - _RECENT_S:
                quiet_s = (first - quiet_since) * STEP_S
                found.append(_blow(episode, span, side, usual_deg, quiet_s))
            quiet_since = span.stop if len(span) > 2 else quiet_since
    return found if len(found) <= _MOST_BLOWS else []


def _blow(episode: Episode, span: range, side: float, usual_deg: float, quiet_s: float) -> Blow:
    model, moments, steps = episode.model, episode.motion, episode.steps
    during, before = moments[span.start : span.stop][:20], moments[span.start - 4]

    def excess(moment: Moment) -> float:
        return math.radians(side * (usual_deg - moment.neutral_deg))

    impulse_ns = sum(map(excess, during)) * STEP_S * model.body_mass * GRAVITY * model.com_height
    kicks = (side * (each.felt - each.driven - before.felt + before.driven) for each in during)
    gains = [side * step.accel * STEP_S for step in steps[span.start - 4 : span.start + 6]]
    return Blow(
        t=during[0].t,
        side=side,
        impulse_ns=impulse_ns / (model.com_height + model.radius),
        kick=max(kicks),
        rise_s=max(during, key=excess).t - during[0].t,
        steady=quiet_s > 0.4 and abs(before.pitch_deg - usual_deg) < 15.0,
        speed=-side * steps[span.start - _STOP_STEPS].speed,
        stop=max(sum(gains[at : at + _STOP_STEPS]) for at in range(len(gains))),
        jolt=max(step.up for step in steps[span.start - 2 : span.start + 8]) - GRAVITY,
    )


def hard_hit(episode: Episode) -> Blow | None:
    """A sudden blow to a steady robot, from which it did not recover."""
    model, calm_s = episode.model, _last_calm_s(episode)
    hits = (
        each
        for each in blows(episode)
        if each.steady
        and each.t > calm_s - 0.3
        and each.rise_s < 0.25
        and each.kick > 0.12 * model.top_speed
        and each.stop > 0.25 * model.top_speed
        and each.impulse_ns > 0.3 * model.mass * model.top_speed
    )
    return max(hits, key=lambda each: each.impulse_ns, default=None)


def push(episode: Episode) -> Explanation | None:
    if (hit := hard_hit(episode)) is None:
        return None
    found = Explanation(
        "push",
        "The robot was pushed harder than its motors can answer.",
        [
            f"{episode.end_s - hit.t:.2f} s before the end, a force that was neither gravity nor "
            f"the motors threw it {_way(hit.side)}: roughly {hit.impulse_ns:.2g} N·s or more.",
            "It was steady until then.",
        ],
        [
            "Nothing is wrong if the push was hard. `robotd tune` prints the most it can take.",
            "For more: charge the battery, take weight off, or fit faster or stronger motors.",
        ],
    )
    if hit.speed < 0.4 * hit.stop:
        return found
    return found.or_else("blocked", _LOOK)


def blocked(episode: Episode) -> Explanation | None:
    """What stands in the way takes the robot's speed at once, but does not throw it far back."""
    calm_s, felt = _last_calm_s(episode), blows(episode)

    def lasting(first: Blow) -> bool:
        """Gears that jam stop it too, but nothing then lifts it or presses against it."""
        near = (each for each in felt if each.side == first.side and 0 <= each.t - first.t < 0.4)
        pressed_ns = sum(each.impulse_ns for each in near)
        return first.jolt > 0.5 * GRAVITY or pressed_ns > 0.15 * episode.model.mass * first.speed

    stops = [
        each
        for each in felt
        if each.t > calm_s - 0.3
        and lasting(each)
        and each.speed > _MOVING
        and each.kick > _MOVING
        and 0.35 * each.speed < each.stop < 2.5 * each.speed
        and each.side * episode.at("asked_speed", episode.last(episode.end_s - each.t)[0]) < 0.0
    ]
    if not stops:
        return None
    hit = max(stops, key=lambda each: each.stop)
    found = Explanation(
        "blocked",
        "The robot ran into something, such as a wall, a kerb or a door sill.",
        [
            f"{episode.end_s - hit.t:.2f} s before the end it was being driven {_way(-hit.side)} "
            f"at {hit.speed:.2f} m/s. Within 0.1 s, a force from outside took {hit.stop:.2f} m/s "
            "off that."
        ],
        ["Clear the way, or lower drive.max_speed so that it meets things more gently."],
    )
    if 0.7 * hit.speed < hit.stop < 1.6 * hit.speed:
        return found
    return found.or_else("push", _LOOK)


def unruly(episode: Episode) -> bool:
    """Whether its last moments break the law of toppling, which no flaw of the motors can do."""
    usual_deg = statistics.median(each.neutral_deg for each in episode.motion)
    last = recent(episode.motion, 0.25)
    return statistics.fmean(abs(each.neutral_deg - usual_deg) for each in last) > _FORCE_DEG


def rising_speed(episode: Episode) -> float:
    """In m/s, if something lifted it in the last 2 s, or else 0. Shaking alone gives a little."""
    climbs, hum = [0.0], 0.0
    for moment, step in zip(episode.motion, episode.steps, strict=True):
        hum += (step.hum - hum) * STEP_S / MEMORY_S
        if moment.t > episode.end_s - 2.0 and moment.climb > _RISING_SPEED + _SPEED_PER_HUM * hum:
            climbs.append(moment.climb)
    return max(climbs)


def held_up(episode: Episode) -> bool:
    """The daemon took it for lifted, and it did not topple once the motors were off."""
    after = [episode.at("pitch", tick) for tick in episode.after]
    return episode.code == "lifted" and max(after) - min(after) < 15.0


def _last_calm_s(episode: Episode) -> float:
    """The end of the last half second in which it neither swung nor drove hard."""
    until_s, limit = None, 0.6 * episode.settings.balance.max_duty
    for each in reversed(episode.motion):
        if abs(each.rate_dps) > 30.0 or abs(each.duty) > limit:
            until_s = None
        elif until_s is None:
            until_s = each.t
        elif until_s - each.t > 0.5:
            return until_s
    return 0.0


def _way(forward_if_positive: float) -> str:
    return "forward" if forward_if_positive > 0 else "backward"
