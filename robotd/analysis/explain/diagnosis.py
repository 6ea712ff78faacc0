"""Says why the robot fell, from what it recorded and nothing else."""

from collections.abc import Callable

from robotd.analysis.explain import advice, bus, dynamics, faults, forces, mechanics, oscillation
from robotd.analysis.explain.episode import Episode, episodes, find_episode
from robotd.analysis.explain.no_fall import no_fall, not_caught
from robotd.analysis.explain.result import CAUSES, Explanation
from robotd.recording.opened import Recording

__all__ = ["CAUSES", "Explanation", "explain"]

# A cause comes before those that it can look like: a late loop also makes the robot oscillate.
_RULES: tuple[Callable[[Episode], Explanation | None], ...] = (
    faults.dead_axis,
    bus.bus_errors,
    faults.other_fault,
    faults.late_loop,
    faults.flat_battery,
    dynamics.wrong_sign,
    oscillation.bad_gains,
    not_caught,
    oscillation.shook_fast,
    mechanics.one_side,
    dynamics.sideways,
    forces.blocked,
    forces.push,
    faults.lost_steps,
    mechanics.twisted_in_hand,
    dynamics.imu_moved,
    mechanics.both_sides,
    faults.low_battery,
    dynamics.balance_point,
    faults.imu_at_odds,
    dynamics.lifted,
    oscillation.fast_oscillation,
    oscillation.slow_oscillation,
)


def explain(recording: Recording) -> Explanation:
    """It never runs the tuner, for which see `advice.with_tuned_gains`, nor a control law."""
    episode = find_episode(recording)
    if episode is None or not episode.fell:
        found = no_fall(recording, episode)
        return found._replace(title=found.title or CAUSES[found.cause])
    found = next(filter(None, (rule(episode) for rule in _RULES)), None) or _cannot_tell(episode)
    found = advice.undo_first(found, episode)
    summary, title = found.summary, CAUSES[found.cause]
    if found.other_cause:
        summary = f"Two causes fit. {summary} Or it was {CAUSES[found.other_cause]}."
        title += f", or {CAUSES[found.other_cause]}"
    evidence = [*found.evidence, _ending(episode), *_aftermath(episode)]
    return found._replace(summary=summary, evidence=evidence, t=episode.end_s, title=title)


def _ending(episode: Episode) -> str:
    stood = f"{'' if episode.from_arming else 'more than '}{episode.stood_s:.1f} s"
    return (
        f"The motors were cut at a pitch of {episode.at('pitch', episode.end):+.0f}°"
        f"{f', as `{episode.code}`' if episode.code else ''}, after {stood} of balancing."
    )


def _aftermath(episode: Episode) -> list[str]:
    starts = sum(each.start > episode.end for each in episodes(episode.recording))
    if not starts:
        return []
    return [
        f"It started again {'once' if starts == 1 else f'{starts} times'} afterwards. After a few "
        "starts without really standing, the motors stay off until `robotd arm`."
    ]


def _cannot_tell(episode: Episode) -> Explanation:
    evidence = [
        "It moved as its motors were driven, and there is no sign of bus errors or a late loop."
        if mechanics.is_sound(episode)
        else "It did not move as its motors were driven, but no one flaw accounts for that."
    ]
    steps = [
        "Look at the run with `robotd plot`.",
        "Check the `robot` and `motors` settings, on which this judgement rests.",
    ]
    if not mechanics.is_sound(episode):
        steps.insert(0, "Check the motors' wires, the wheels and the IMU for anything loose.")
    if episode.own_law:
        steps.insert(0, advice.OWN_LAW)
    if volts := episode.values("volts", 2.0):
        evidence.append(f"The battery was fine, at {min(volts):.1f} V or more.")
    else:
        evidence.append("There is no battery monitor, so a low battery is not ruled out.")
        steps.append("Measure the battery's voltage while the motors run.")
    if any(episode.values("asked_speed", 2.0)):
        evidence.append("It was being driven.")
        steps.append("If it falls only while driven, lower drive.max_speed and drive.max_accel.")
    return Explanation("unknown", "The recording does not tell why it fell.", evidence, steps)
