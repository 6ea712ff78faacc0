"""What a recording shows when the robot did not fall from balancing."""

from robotd.analysis.explain import advice, faults, oscillation
from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.result import Explanation
from robotd.control.signals import POWERED, State
from robotd.recording.opened import STATES, Event, Recording

_ENDS = {None: "was still up at the end", State.SITTING: "then sat down"}
_GET_UP_ADVICE = (
    "`robotd tune` prints the lean from which this robot can get up. Lengthen its prop to match.",
    "Charge the battery, and try a floor with more grip.",
)


def no_fall(recording: Recording, episode: Episode | None) -> Explanation:
    def left(event: Event) -> State | None:
        ticks = recording.columns["state"][max(0, event.tick - 1) : event.tick]
        return STATES[int(ticks[0])] if ticks else None

    changes = [each for each in recording.events if each.kind == "state"]
    stops = [each for each in recording.events if each.state is State.FAULT]
    since = episode.end if episode else -1
    if stops and stops[-1].tick > since:
        if (state := left(stops[-1])) in POWERED:
            what = "getting up" if state is State.GETTING_UP else "sitting down"
            found = faults.by_code(stops[-1])
            found.evidence.append(f"It was {what}.")
            return found._replace(title=f"a fault while {what}: {stops[-1].code}")
        title = f"a fault with the motors off: {stops[-1].code}"
        return faults.while_idle(stops[-1])._replace(title=title)
    tries = [each for each in changes if each.tick > since and left(each) is State.GETTING_UP]
    if tries and tries[-1].state is not State.DISARMED:
        evidence = [f"After try {len(tries)} the daemon said: {tries[-1].reason}"]
        summary = "The robot could not get up from its prop."
        return Explanation("getting_up", summary, evidence, [*_GET_UP_ADVICE])
    found = _stood(episode)
    if stops:
        found.evidence.append(f"At {stops[-1].t:.1f} s the daemon said: {stops[-1].reason}")
        summary = f"The robot rode out a fault, `{stops[-1].code}`, and did not fall."
        remedy = found.advice or faults.by_code(stops[-1]).advice
        title = f"rode out a fault: {stops[-1].code}"
        found = found._replace(summary=summary, advice=remedy, title=title)
    if recording.truncated:
        summary = "The recording is cut short, so it cannot tell whether a fall followed."
        found = found._replace(summary=summary, title="recording cut short")
    return found


def not_caught(episode: Episode) -> Explanation | None:
    """It swung up from its prop, and went over again at once."""
    before = STATES[int(episode.at("state", max(0, episode.start - 1)))]
    if before is not State.GETTING_UP or episode.held_s > 0.0 or episode.stood_s > 2.0:
        return None
    seen = (
        f"It came up at {episode.at('rate_dps', episode.start):+.0f} °/s, and balancing took over "
        f"at {episode.at('pitch', episode.start):+.0f}°."
    )
    summary = "The robot swung up from its prop, but could not catch itself."
    return Explanation("getting_up", summary, [seen], [*_GET_UP_ADVICE]).or_else(
        "wrong_figures", "Stand it up by hand. If it then falls too, explain that fall instead."
    )


def _stood(episode: Episode | None) -> Explanation:
    summary = "The robot does not fall in this recording."
    if episode is None:
        return Explanation("no_fall", summary, ["It is never balancing."], ["See `robotd status`."])
    end = _ENDS.get(episode.ending.state if episode.ending else None, "was then disarmed")
    evidence = [f"It balanced for {episode.stood_s:.1f} s, and {end}."]
    unrest = oscillation.fast_oscillation(episode) or oscillation.rocking(episode)
    if unrest is None:
        return Explanation("no_fall", summary, evidence, [])
    found = Explanation("no_fall", summary, evidence + unrest.evidence, unrest.advice)
    return advice.undo_first(found, episode)
