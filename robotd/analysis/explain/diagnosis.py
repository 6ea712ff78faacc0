"""Says why the robot fell, from what it recorded and nothing else."""

from collections.abc import Callable

from robotd.analysis.explain import dynamics, faults, oscillation
from robotd.analysis.explain.episode import Episode, find_episode
from robotd.analysis.explain.result import CAUSES, Explanation
from robotd.control.signals import State
from robotd.recording.opened import Event, Recording

__all__ = ["CAUSES", "Explanation", "explain"]

# A cause comes before those that it can look like: a late loop also makes the robot oscillate.
_RULES: tuple[Callable[[Episode], Explanation | None], ...] = (
    faults.bus_errors,
    faults.other_fault,
    faults.late_loop,
    faults.low_battery,
    dynamics.wrong_sign,
    dynamics.sideways,
    dynamics.lifted,
    dynamics.weak_motors,
    dynamics.push,
    oscillation.fast_oscillation,
    dynamics.balance_point,
    oscillation.slow_oscillation,
)


def explain(recording: Recording) -> Explanation:
    found = _explain(recording)
    return found._replace(title=found.title or CAUSES[found.cause])


def _explain(recording: Recording) -> Explanation:
    episode = find_episode(recording)
    if episode is None or not episode.fell:
        return _no_fall(recording, episode)
    found = next(filter(None, (rule(episode) for rule in _RULES)), None) or _cannot_tell(episode)
    return found._replace(evidence=[*found.evidence, _ending(episode)], t=episode.end_s)


def _ending(episode: Episode) -> str:
    stood = f"{'' if episode.from_arming else 'more than '}{episode.stood_s:.1f} s"
    return (
        f"The motors were cut at a pitch of {episode.at('pitch', episode.end):+.0f}°"
        f"{f', as `{episode.code}`' if episode.code else ''}, after {stood} of balancing."
    )


def _cannot_tell(episode: Episode) -> Explanation:
    evidence = ["There is no sign of a push, an oscillation, bus errors or a late loop."]
    advice = [
        "Look at the run with `robotd plot`.",
        "Check the `robot` and `motors` settings, on which this judgement rests, and run "
        "`robotd tune`.",
    ]
    if not episode.values("volts", 2.0):
        evidence.append("There is no battery monitor, so a low battery is not ruled out.")
        advice.insert(0, "Measure the battery's voltage while the motors run.")
    if any(episode.values("asked_speed", 2.0)):
        evidence.append("It was being driven.")
        advice.insert(
            0, "If it falls only while driven, lower drive.max_speed and drive.max_accel."
        )
    return Explanation("unknown", "The recording does not tell why it fell.", evidence, advice)


def _no_fall(recording: Recording, episode: Episode | None) -> Explanation:
    stops: list[Event] = [each for each in recording.events if each.state is State.FAULT]
    if stops and (episode is None or stops[-1].tick > episode.end):
        return faults.while_idle(stops[-1])
    summary = "The robot does not fall in this recording."
    if episode is None:
        return Explanation("no_fall", summary, ["It is never balancing."], ["See `robotd status`."])
    evidence = [f"It balanced for {episode.stood_s:.1f} s, and was still up at the end."]
    if episode.ending:
        evidence = [f"It balanced for {episode.stood_s:.1f} s, and was then disarmed."]
    if recording.truncated:
        evidence.append("The file is cut short, so a fall may have followed.")
    if stops:
        evidence.append(f"It rode out a fault at {stops[-1].t:.1f} s: {stops[-1].reason}")
    unrest = oscillation.fast_oscillation(episode) or oscillation.rocking(episode)
    if unrest:
        return Explanation("no_fall", summary, evidence + unrest.evidence, unrest.advice)
    return Explanation("no_fall", summary, evidence, [])
