"""Causes that the recorder measures outright: a fault, a dead axis, the clock, the battery."""

import math
import statistics

from robotd.analysis.explain import bus
from robotd.analysis.explain.advice import OWN_LAW
from robotd.analysis.explain.bus import bus_errors
from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.forces import hard_hit
from robotd.analysis.explain.result import CHARGE, CHARGED, Explanation
from robotd.recording.opened import Event
from robotd.settings.rules import battery_limits

__all__ = ["CHARGE", "bus_errors", "late_loop", "low_battery", "other_fault", "while_idle"]

# The daemon has only a moment to judge these, so they are weighed against the whole recording.
_GUESSES = (
    "", "loop_stalled", "battery_low", "wrong_sign", "lifted", "saturation", "lost_steps",
    "imu_disagrees", "imu_gravity",
)  # fmt: skip
_RECENT_S = 1.5
_HARMFUL_GAP_S = 0.008  # beyond the period, in a mean over time
_ALIVE_VALUES = 15
_AXES = {
    "ax": "accelerometer's forward axis",
    "az": "accelerometer's upward axis",
    "gy": "gyro's axis along the axle",
}

_LOOP_ADVICE = [
    "Run robotd as the service, which has real-time priority and locked memory.",
    "Stop whatever loads the machine. `robotd doctor` checks for throttling and under-voltage.",
]
_REPLACE = "Switch the power off and on. If it happens again, replace the IMU."
_LAW = ("own_law", "Your control law failed", [OWN_LAW])
_BY_CODE = {
    **dict.fromkeys(bus.CODES, ("bus_errors", "The IMU stopped answering", [*bus.ADVICE])),
    "battery_low": ("low_battery", "The battery was low", [CHARGE]),
    "imu_axis_stuck": ("dead_axis", "One axis of the IMU stopped working", [_REPLACE]),
    "loop_stalled": ("late_loop", "The control loop stood still", _LOOP_ADVICE),
    "law_error": _LAW,
    "law_too_slow": _LAW,
    "lost_steps": (
        "lost_steps",
        "The stepper motors lost steps",
        ["Check the motors' power and their drivers' current limit, or lower drive.max_speed."],
    ),
}


def other_fault(episode: Episode) -> Explanation | None:
    if episode.ending is None or episode.code in _GUESSES:
        return None
    return bus.motor_board(episode.ending, episode.settings) or by_code(episode.ending)


def imu_at_odds(episode: Episode) -> Explanation | None:
    if episode.ending is None or episode.code not in ("imu_disagrees", "imu_gravity"):
        return None
    return by_code(episode.ending).or_else(
        "imu_moved",
        "Press on the IMU to feel whether it is loose. If it is firm, lay the robot down and run "
        "`robotd doctor`, which tests the chip.",
    )


def lost_steps(episode: Episode) -> Explanation | None:
    if episode.ending is None or episode.code != "lost_steps":
        return None
    test = "A stepper that stalls buzzes loudly. Tyres that slip do not on carpet."
    return by_code(episode.ending).or_else("slipping_tyres", test)


def while_idle(event: Event) -> Explanation:
    summary = f"It did not fall, but a fault arose while the motors were off: `{event.code}`."
    return by_code(event)._replace(summary=summary)


def by_code(event: Event) -> Explanation:
    remedy = ["Follow the daemon's remedy, above. `robotd doctor` checks the parts."]
    cause, what, advice = _BY_CODE.get(event.code, ("fault", "A fault stopped the motors", remedy))
    evidence = [f"The daemon said: {event.reason}"]
    return Explanation(cause, f"{what}: `{event.code}`.", evidence, [*advice])


def dead_axis(episode: Episode) -> Explanation | None:
    """One axis keeps the very same value through the fall, in which all three of these change."""
    ticks = [*episode.last(0.02)[:-1], *episode.after]
    readings = {name: [episode.at(name, tick) for tick in ticks] for name in _AXES}
    counts = {
        name: len({value for value in values if not math.isnan(value)})
        for name, values in readings.items()
    }
    dead, second, _ = sorted(counts, key=counts.__getitem__)
    if counts[dead] != 1 or counts[second] < _ALIVE_VALUES:
        return None
    evidence = [f"The {_AXES[dead]} gave one value throughout the fall, while the others moved."]
    return Explanation("dead_axis", "One axis of the IMU stopped working.", evidence, [_REPLACE])


def late_loop(episode: Episode) -> Explanation | None:
    period_s = 1 / episode.settings.loop.rate_hz
    gaps = episode.values("dt", _RECENT_S)
    usual_s = max(_usual_gap_s(gaps), _usual_gap_s(episode.values("dt", 0.3)))
    stalled = any(each.code == "loop_stalled" for each in episode.events(_RECENT_S))
    if not stalled and usual_s < period_s + _HARMFUL_GAP_S:
        return None
    missed = sum(max(0, round(gap / period_s) - 1) for gap in gaps)
    evidence = [
        f"The longest gap between two ticks was {max(gaps) * 1000:.0f} ms, where "
        f"{period_s * 1000:.3g} ms is due.",
        f"{missed} of the last {missed + len(gaps)} ticks were missed.",
    ]
    summary = "The control loop ran late, so the motors answered too slowly to hold the robot."
    # A robot that was still steady when something hit it was not falling for being late.
    return (
        None if hard_hit(episode) else Explanation("late_loop", summary, evidence, [*_LOOP_ADVICE])
    )


def _usual_gap_s(gaps: list[float]) -> float:
    """Weighted by time: the gap that a moment picked at random lies in."""
    return sum(gap * gap for gap in gaps) / (sum(gaps) or 1.0)


def flat_battery(episode: Episode) -> Explanation | None:
    """Low even at rest. One that only sags may do so because something else strains the motors."""
    rested = episode.at("volts", episode.after[-1]) > CHARGED * episode.settings.battery.volts
    return None if rested else low_battery(episode)


def low_battery(episode: Episode) -> Explanation | None:
    _, cutoff_volts = battery_limits(episode.settings)
    usual_volts = episode.settings.battery.volts
    volts = episode.values("volts", 0.5)
    mean_volts = statistics.fmean(volts) if volts else math.nan
    if episode.code != "battery_low" and not mean_volts < cutoff_volts:
        return None
    evidence = [
        f"The monitor read {mean_volts:.1f} V. battery.volts is {usual_volts:g} V, and the "
        f"cut-off {cutoff_volts:.1f} V."
    ]
    advice = [
        CHARGE,
        "If it is charged, it sags too much under load, or battery.volts is set too high.",
    ]
    return Explanation("low_battery", "The battery was low.", evidence if volts else [], advice)
