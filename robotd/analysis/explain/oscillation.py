"""Falls that the gains cause."""

import statistics

from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.motion import Swings, recent, swings
from robotd.analysis.explain.result import Explanation

_FAST_HZ = 3.5
_TUNE = "Or let `robotd tune --write` compute the gains."


def shaking(episode: Episode) -> Swings:
    """The duty's large swings in the last 2 s, if there are several."""
    moments, least = recent(episode.motion, 2.0), 0.8 * episode.settings.balance.max_duty
    found = swings([each.t for each in moments], [each.duty for each in moments], least)
    return found if found.number >= 3 else Swings(0, 0.0, 0.0)


def fast_oscillation(episode: Episode) -> Explanation | None:
    found = shaking(episode)
    # Weak motors cannot shake fast. With too much gain they slam from limit to limit, more slowly.
    slamming = found.number > 4 and episode.flat_out_share(1.5) > 0.6
    if found.hertz < _FAST_HZ and (not slamming or _led_by_speed_loop(episode)):
        return None
    by_p, by_i, by_d = (_spread(episode, term) for term in "pid")
    evidence = [
        f"The duty swung by ±{found.size:.0%} at {found.hertz:.2g} Hz, {found.number} times in "
        "the last 2 s.",
        f"The P term varied by {by_p:.2f} RMS, the I term by {by_i:.2f}, the D term by {by_d:.2f}.",
        *episode.gain_changes(),
    ]
    advice = [
        _calm_it(episode, by_p, by_i, by_d),
        _TUNE,
        "Check that the IMU is fixed firmly, and that the wheels are tight on their shafts.",
    ]
    summary = "The robot shook itself over: its gains are too high for it."
    return Explanation("fast_oscillation", summary, evidence, advice)


def _calm_it(episode: Episode, by_p: float, by_i: float, by_d: float) -> str:
    balance = episode.settings.balance

    def halve(key: str, value: float) -> str:
        return f"{key} from {value:.3g} to about {value / 2:.2g}"

    if by_i > 0.5 * max(by_p, by_d):
        return f"Lower {halve('balance.ki', balance.ki)}."
    if by_d > by_p:
        return f"Lower {halve('balance.kd', balance.kd)}, and {halve('balance.kp', balance.kp)}."
    if _led_by_speed_loop(episode):
        return f"Lower {halve('speed.kp', episode.settings.speed.kp)}."
    damping = f", or raise balance.kd from {balance.kd:.3g}" if by_d < 0.25 * by_p else ""
    return f"Lower {halve('balance.kp', balance.kp)}{damping}."


def rocking(episode: Episode) -> Explanation | None:
    moments = recent(episode.motion, 6.0)
    found = swings([each.t for each in moments], [each.pitch_deg for each in moments], 3.0)
    if found.number < (2 if episode.fell else 4) or found.hertz > 1.5 * _FAST_HZ:
        return None
    evidence = (
        f"It rocked by ±{found.size:.0f}° at {found.hertz:.1f} Hz, for {found.number} swings."
    )
    return _too_soft(episode, "The robot rocked further and further", evidence)


def slow_oscillation(episode: Episode) -> Explanation | None:
    if found := rocking(episode):
        return found
    # With gains softer still, the first swing is already the last.
    limit = 0.8 * episode.settings.balance.max_duty
    for tick in reversed(episode.last(2.0)):
        error_deg = abs(episode.at("pitch", tick) - episode.at("setpoint", tick))
        duty = abs(episode.at("duty_left", tick) + episode.at("duty_right", tick)) / 2
        if tick < episode.end and error_deg > 10.0 and duty < limit:
            evidence = f"It was {error_deg:.0f}° off its setpoint with only {duty:.0%} duty."
            return _too_soft(episode, "The robot swung away with duty to spare", evidence)
    return None


def _too_soft(episode: Episode, what: str, seen: str) -> Explanation:
    balance, speed = episode.settings.balance, episode.settings.speed
    remedies = [
        f"raise balance.kp from {balance.kp:.3g} to about {2 * balance.kp:.2g}, and balance.kd "
        f"from {balance.kd:.3g} with it",
        f"halve speed.kp ({speed.kp:.3g}) and speed.ki ({speed.ki:.3g})",
    ]
    # If the robot follows its setpoint, the inner loop works, and the swinging is asked for.
    setpoint, pitch = (episode.values(field, 3.0) for field in ("setpoint", "pitch"))
    upto = min(len(setpoint), len(pitch)) * 4 // 5  # short of the fall itself
    if upto and statistics.pstdev(setpoint[:upto]) > 0.9 * statistics.pstdev(pitch[:upto]):
        remedies.reverse()
    advice = [
        f"First, {remedies[0]}.",
        f"If that does not help, undo it, and {remedies[1]}.",
        _TUNE,
    ]
    summary = f"{what}: the balance gains are too low for it, or the speed gains too high."
    return Explanation("slow_oscillation", summary, [seen, *episode.gain_changes()], advice)


def _led_by_speed_loop(episode: Episode) -> bool:
    return _spread(episode, "setpoint") > 2 * _spread(episode, "pitch")


def _spread(episode: Episode, field: str) -> float:
    values = episode.values(field, 1.0)
    return statistics.pstdev(values) if values else 0.0
