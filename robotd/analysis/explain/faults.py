"""Causes that the recorder measures outright: the bus, the clock, the battery monitor."""

import math
import statistics

from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.result import Explanation
from robotd.recording.opened import Event
from robotd.settings.rules import battery_limits

_BUS_CODES = ("bus_lost", "imu_silent")
_JUDGED_ELSEWHERE = ("", "loop_stalled", "battery_low", "wrong_sign", "lifted", "saturation")
_RECENT_S = 1.5
_LOST_SHARE = 0.3
_HARMFUL_GAP_S = 0.008  # beyond the period, in a mean over time

_BUS_ADVICE = [
    "Reseat the IMU's four wires. Keep them short, twisted, and away from the motors' wires.",
    "If it happens only with the motors running, solder 100 nF across each motor.",
    "`robotd doctor` tests the bus.",
]
_LOOP_ADVICE = [
    "Run robotd as the service, which has real-time priority and locked memory.",
    "Stop whatever loads the machine. `robotd doctor` checks for throttling and under-voltage.",
]
CHARGE = "Charge the battery, and check its switch and connectors."


def bus_errors(episode: Episode) -> Explanation | None:
    ticks = episode.last(_RECENT_S)
    lost = [tick for tick in ticks if math.isnan(episode.at("ax", tick))]
    dropouts = [each for each in episode.events(_RECENT_S) if each.code in _BUS_CODES]
    if not dropouts and (len(lost) <= _LOST_SHARE * len(ticks) or episode.code.startswith("imu")):
        return None
    span_s = episode.end_s - episode.at("t", ticks[0])
    evidence = [f"{len(lost)} of the {len(ticks)} reads in the last {span_s:.1f} s gave no sample."]
    evidence += [f"The daemon said: {each.reason}" for each in dropouts[-1:]]
    summary = "The IMU stopped answering on the I2C bus, so the robot could not tell its angle."
    return Explanation("bus_errors", summary, evidence, [*_BUS_ADVICE])


def other_fault(episode: Episode) -> Explanation | None:
    if episode.ending is None or episode.code in _JUDGED_ELSEWHERE:
        return None
    return _fault(episode.ending, "A fault stopped the motors")


def while_idle(event: Event) -> Explanation:
    found = _fault(event, "It did not fall, but a fault arose while the motors were off")
    if event.code in _BUS_CODES:
        return found._replace(cause="bus_errors", advice=[*_BUS_ADVICE])
    if event.code == "battery_low":
        return found._replace(cause="low_battery", advice=[CHARGE])
    return found


def _fault(event: Event, what: str) -> Explanation:
    return Explanation(
        "fault",
        f"{what}: `{event.code}`.",
        [f"The daemon said: {event.reason}"],
        ["Follow the daemon's remedy, above. `robotd doctor` checks the parts."],
    )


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
    return Explanation("late_loop", summary, evidence, [*_LOOP_ADVICE])


def _usual_gap_s(gaps: list[float]) -> float:
    """Weighted by time: the gap that a moment picked at random lies in."""
    return sum(gap * gap for gap in gaps) / (sum(gaps) or 1.0)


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
