"""Falls that the gains cause."""

import statistics
from operator import attrgetter

from robotd.analysis.explain.advice import on_gains
from robotd.analysis.explain.episode import Episode, short
from robotd.analysis.explain.models.stability import SAFE_DAMPING, damping, kind_of_error
from robotd.analysis.explain.motion import Swings, recent, swings
from robotd.analysis.explain.result import Explanation

_FAST_HZ = 3.5
_SUMMARIES = {
    "too high": "The robot shook itself over: its balance gains are too high for it.",
    "too low": "The robot rocked further and further: its balance gains are too low for it.",
    "speed": "The robot rocked further and further: its speed gains are too high for it.",
}
_GAINS = ("balance.kp", "balance.ki", "balance.kd", "speed.kp", "speed.ki")


def bad_gains(episode: Episode) -> Explanation | None:
    """Gains that cannot hold the robot of the settings, and a robot that swung as they make it."""
    speed = episode.settings.speed
    # With no speed loop, it runs away whatever the other gains are.
    if not (episode.tunable and (speed.kp or speed.ki)) or damping(episode.settings) > SAFE_DAMPING:
        return None
    seen = _shook(episode) or _rocked(episode) or _swung_away(episode)
    if not seen and episode.held_s:
        return None
    kind = kind_of_error(episode.settings)
    gains = ", ".join(f"{key} {short(attrgetter(key)(episode.settings))}" for key in _GAINS)
    reckoned = f"By its `robot` and `motors` settings, these gains cannot steady it: {gains}."
    found = Explanation(
        "fast_oscillation" if kind == "too high" else "slow_oscillation",
        _SUMMARIES[kind],
        [*seen, reckoned],
        on_gains(episode),
    )
    return found if seen else _doubted(found)


def shaking(episode: Episode) -> Swings:
    """The duty's large swings in the last 2 s, if there are several."""
    ticks, least = episode.last(2.0)[:-1], 0.8 * episode.settings.balance.max_duty
    duties = [(episode.at("duty_left", n) + episode.at("duty_right", n)) / 2 for n in ticks]
    found = swings([episode.at("t", tick) for tick in ticks], duties, least)
    return found if found.number >= 3 else Swings(0, 0.0, 0.0)


def fast_oscillation(episode: Episode) -> Explanation | None:
    found = shaking(episode)
    # Weak motors cannot shake fast. With too much gain they slam from limit to limit, more slowly.
    slamming = found.number > 4 and episode.flat_out_share(1.5) > 0.6
    if found.hertz < _FAST_HZ and not slamming:
        return None
    return _by_sight(episode, "fast_oscillation", "too high", _shook(episode))


def shook_fast(episode: Episode) -> Explanation | None:
    """So fast and so long that the IMU's other evidence is worthless."""
    shook = shaking(episode)
    found = fast_oscillation(episode) if shook.hertz > 1.5 * _FAST_HZ and shook.number > 8 else None
    return found if found and found.cause != "unknown" else None


def rocking(episode: Episode) -> Explanation | None:
    seen = _rocked(episode)
    return _by_sight(episode, "slow_oscillation", "too low", seen) if seen else None


def slow_oscillation(episode: Episode) -> Explanation | None:
    seen = _rocked(episode) or _swung_away(episode)
    return _by_sight(episode, "slow_oscillation", "too low", seen) if seen else None


def _by_sight(episode: Episode, cause: str, kind: str, seen: list[str]) -> Explanation:
    """It swung, though nothing says that its gains should make it."""
    found = Explanation(cause, _SUMMARIES[kind], seen, on_gains(episode))
    if episode.own_law:
        summary = "The robot swung further and further under your own control law."
        return found._replace(summary=summary)
    if any(key in episode.changed for key in _GAINS):
        return found
    if episode.fell and _stood_calmly(episode):
        summary = "The robot began to swing, and the recording does not tell why."
        evidence = [*seen, "The same gains had held it calmly, so something else changed."]
        advice = ["Check that the IMU, the battery and the wheels are fixed firmly."]
        return Explanation("unknown", summary, evidence, advice)
    return _doubted(found)


def _doubted(found: Explanation) -> Explanation:
    return found.or_else(
        "wrong_figures",
        "Compare the `robot` and `motors` settings with the robot, and run `robotd tune`. If it "
        "gives much the same gains as now, they are not to blame: look for a loose IMU or wheel.",
    )


def _stood_calmly(episode: Episode) -> bool:
    held = [each for each in episode.motion if episode.held[0] < each.t < episode.held[1]]
    return len(held) > 20 and statistics.median(abs(each.rate_dps) for each in held) < 40.0


def _shook(episode: Episode) -> list[str]:
    found = shaking(episode)
    words = f"The duty swung by ±{found.size:.0%} at {found.hertz:.2g} Hz, {found.number} times."
    return [words] if found.number else []


def _rocked(episode: Episode) -> list[str]:
    moments = recent(episode.motion, 6.0)
    found = swings([each.t for each in moments], [each.pitch_deg for each in moments], 3.0)
    # The shake with which the daemon checks whether the robot is held is too fast to count.
    if found.hertz > _FAST_HZ or found.number < (2 if episode.fell else 4):
        return []
    return [f"It rocked by ±{found.size:.0f}° at {found.hertz:.1f} Hz, for {found.number} swings."]


def _swung_away(episode: Episode) -> list[str]:
    """With gains softer still, the first swing is already the last."""
    limit = 0.8 * episode.settings.balance.max_duty
    for tick in reversed(episode.last(2.0)[:-1]):
        error_deg = abs(episode.at("pitch", tick) - episode.at("setpoint", tick))
        duty = abs(episode.at("duty_left", tick) + episode.at("duty_right", tick)) / 2
        if error_deg > 10.0 and duty < limit:
            return [f"It was {error_deg:.0f}° from where it aimed, with only {duty:.0%} duty."]
    return []
