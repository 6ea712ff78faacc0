"""One picture of a recording: the fall up close, under a strip that shows the whole run."""

import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from robotd.analysis import figures
from robotd.analysis.explain.diagnosis import explain
from robotd.analysis.figures import COLOURS, INK
from robotd.control.signals import POWERED, State
from robotd.errors import UsageError
from robotd.recording.opened import STATES, Event, Recording

Columns = dict[str, NDArray[np.float64]]

_BEFORE_S, _AFTER_S = 4.0, 0.5
_MOST_POINTS = 4000
_MOST_MARKS = 40
_LABEL_GAP = 0.025  # of the axis' width
_OFF_GREY = "#F0F0F0"
BLUE, RED, GREEN, PINK, AMBER, SKY = COLOURS


def plot(
    recording: Recording, path: Path, start_s: float | None = None, end_s: float | None = None
) -> None:
    """Without a start or an end, it shows the seconds around the fall, or else everything."""
    found = explain(recording)
    if start_s is None and end_s is None and found.t is not None:
        start_s, end_s = found.t - _BEFORE_S, found.t + _AFTER_S
    start_s = max(0.0, start_s or 0.0)
    end_s = recording.seconds if end_s is None else min(end_s, recording.seconds)
    whole = {name: np.asarray(column) for name, column in recording.columns.items()}
    whole["pitch"] = np.where(whole["sensor_fault"] > 0, np.nan, whole["pitch"])  # it is blind
    inside = (whole["t"] >= start_s) & (whole["t"] <= end_s)
    if inside.sum() < 2:
        raise UsageError(
            f"there is nothing to draw from {start_s:g} to {end_s:g} s. The recording runs from 0 "
            f"to {recording.seconds:.1f} s."
        )
    shown = {name: column[inside] for name, column in whole.items()}
    balancing = shown["state"] == STATES.index(State.BALANCING)
    off = ~np.isin(shown["state"], [STATES.index(state) for state in POWERED])
    for name in ("setpoint", "speed", "p", "i", "d"):  # stale while the motors are off
        shown[name] = np.where(balancing, shown[name], np.nan)
    drawers = [_pitch, _terms, _duties, _speed, _timing]
    if np.isfinite(whole["volts"]).any():
        drawers.append(_volts)
    zoomed = end_s - start_s < 0.8 * recording.seconds
    events = [e for e in recording.events if start_s <= e.t <= end_s and _label(e)][-_MOST_MARKS:]

    title = f"{textwrap.fill(found.summary, 110)}\n{recording.title}"
    with figures.panels(path, title, len(drawers) + zoomed, height_in=1.5) as panels:
        grid = panels[0].get_gridspec()
        assert grid is not None
        grid.set_height_ratios([0.55] * zoomed + [1.7, 1.1, 1.1] + [0.7] * (len(drawers) - 3))
        if zoomed:
            figure = panels[0].figure
            panels.pop(0).remove()
            _overview(figure.add_subplot(grid[0]), whole, recording.events, start_s, end_s)
        for axes, draw in zip(panels, drawers, strict=True):
            draw(axes, shown)
            _shade(axes, shown["t"], off, "motors off" if draw is _duties else None)
            figures.legend(axes)
            _mark(axes, events)
        _name_events(panels[0], events, shown)
        panels[-1].set(xlabel="time, s", xlim=(start_s, end_s))
        panels[0].figure.align_ylabels()


def _overview(
    axes: Axes, whole: Columns, events: list[Event], start_s: float, end_s: float
) -> None:
    _line(axes, whole, "pitch", "the whole recording", BLUE)
    axes.axvspan(start_s, end_s, color=AMBER, alpha=0.25, linewidth=0, label="shown below")
    events = [event for event in events if _label(event)][-_MOST_MARKS:]
    _mark(axes, events)
    _name_events(axes, [event for event in events if not start_s <= event.t <= end_s], whole, 7)
    axes.set_ylabel("pitch, °")
    figures.legend(axes)


def _pitch(axes: Axes, shown: Columns) -> None:
    _line(axes, shown, "setpoint", "setpoint", AMBER)
    _line(axes, shown, "pitch", "pitch", BLUE, width=1.6)
    axes.set_ylabel("lean forward, °")


def _terms(axes: Axes, shown: Columns) -> None:
    for name, colour in (("p", BLUE), ("i", GREEN), ("d", PINK)):
        _line(axes, shown, name, name.upper(), colour)
    axes.set_ylabel("PID terms")
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, -3.0), min(high, 3.0))  # far past full duty, size no longer matters


def _duties(axes: Axes, shown: Columns) -> None:
    _line(axes, shown, "duty_left", "left motor", SKY, width=1.8)
    _line(axes, shown, "duty_right", "right motor", INK, width=0.7)
    axes.set(ylabel="duty", ylim=(-1.1, 1.1))


def _speed(axes: Axes, shown: Columns) -> None:
    _line(axes, shown, "speed", "estimated speed", GREEN)
    if np.nan_to_num(shown["asked_speed"]).any():
        _line(axes, shown, "asked_speed", "asked for", AMBER)
    axes.set_ylabel("m/s")


def _timing(axes: Axes, shown: Columns) -> None:
    gaps_ms = shown["dt"] * 1000
    _line(axes, shown | {"gap": gaps_ms}, "gap", "time between ticks", INK)
    lost = shown["t"][np.isnan(shown["ax"])]
    if len(lost):
        lost = lost[:: 1 + len(lost) // _MOST_POINTS]
        axes.plot(
            lost, np.full(len(lost), 0.12), "|", color=RED, label="no IMU sample",
            transform=axes.get_xaxis_transform(),
        )  # fmt: skip
    axes.set(ylabel="ms", ylim=(0.0, max(1.1 * gaps_ms.max(), 2 * np.median(gaps_ms), 1.0)))


def _volts(axes: Axes, shown: Columns) -> None:
    _line(axes, shown, "volts", "battery", RED)
    axes.set_ylabel("V")
    axes.ticklabel_format(axis="y", useOffset=False)


def _line(
    axes: Axes, columns: Columns, name: str, label: str, colour: str, width: float = 1.1
) -> None:
    """A long line is thinned to the lowest and highest of each stretch, so no spike is lost."""
    times, values = columns["t"], columns[name]
    if len(times) > 2 * _MOST_POINTS:
        starts = np.arange(0, len(times), len(times) // _MOST_POINTS)
        extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
        times, values = np.repeat(times[starts], 2), np.column_stack(extremes).ravel()
    axes.plot(times, values, label=label, color=colour, linewidth=width)


def _shade(
    axes: Axes, times: NDArray[np.float64], off: NDArray[np.bool_], label: str | None
) -> None:
    edges = np.flatnonzero(np.diff(off, prepend=False, append=False)).reshape(-1, 2)
    for first, stop in edges[-10 * _MOST_MARKS :]:
        until = times[min(stop, len(times) - 1)]
        axes.axvspan(times[first], until, color=_OFF_GREY, linewidth=0, zorder=0, label=label)
        label = None


def _mark(axes: Axes, events: list[Event]) -> None:
    for event in events:
        axes.axvline(event.t, color=_colour(event), linewidth=0.8, linestyle=(0, (4, 3)))


def _label(event: Event) -> str:
    if event.kind == "configure":
        return "settings"
    return (event.code[:24] or event.state) if event.kind == "state" else ""


def _colour(event: Event) -> str:
    bad = event.kind == "state" and (event.code or event.state is State.FALLEN)
    return RED if bad else "#666666"


def _name_events(axes: Axes, events: list[Event], shown: Columns, points: int = 10) -> None:
    """Where labels would overlap, trouble comes first, and then what is latest."""
    times = shown["t"]
    gap_s, taken = _LABEL_GAP * (times[-1] - times[0]), list[float]()
    for event in sorted(events, key=lambda each: (_colour(each) != RED, -each.t)):
        if all(abs(event.t - other) > gap_s for other in taken):
            taken.append(event.t)
            # On the side of the panel that the curve leaves free.
            low = np.interp(event.t - gap_s / 2, times, shown["pitch"]) > np.mean(axes.get_ylim())
            left = event.t > times[0] + gap_s
            axes.annotate(
                _label(event), (event.t, 0.02 if low else 0.98), xycoords=("data", "axes fraction"),
                xytext=(-2 if left else 4, 0), textcoords="offset points", rotation=90,
                ha="right" if left else "left", va="bottom" if low else "top",
                color=_colour(event), fontsize=points, parse_math=False,
            )  # fmt: skip
