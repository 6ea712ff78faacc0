"""The robot's frequency response, from a recording made with `robotd record --excite`.

In a closed loop the duty also answers to noise, so dividing output by duty at any frequency would
measure the controller. Only the excitation's own tones are used: there it is the instrument.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robotd.analysis.tuning.plant import Complex, Real
from robotd.control.signals import State
from robotd.errors import RobotdError
from robotd.recording.opened import STATES, Recording
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

SHORTEST_S = 15.0
LONGEST_S = 120.0  # of a longer stretch, only this much is used
MOST_SATURATED = 0.05
LEAST_COHERENCE = 0.9
FEWEST_TONES = 5
_AGAIN = "Record again with `robotd record --seconds 30 --excite"
_PAUSE_S = 1.0  # a longer pause in the excitation ends a stretch
_TONE_SHARE = 0.3  # of the strongest
_MOST_TONES = 16
_BESIDE = np.array([-3, -2, 2, 3])  # in bins: clear of a Hann window's main lobe


class Measurement(NamedTuple):
    """The last axis of each array is the tone."""

    settings: Settings  # in force while it was made
    seconds: float
    omega: Real
    response: Complex  # two rows: gyro over duty, and accelerometer over gyro
    error: Real  # of `response`, relative
    coherence: Real
    duty_rms: Real
    conduction: float  # share of the time in which current could flow


def measure(recording: Recording) -> Measurement:
    """Raises RobotdError for data that cannot support a fit."""
    columns = {name: np.asarray(values) for name, values in recording.columns.items()}
    ticks = _stretch(columns, recording)
    settings = recording.settings_at(int(ticks[0]))
    part = {name: values[ticks] for name, values in columns.items()}
    time_s = part["t"] - part["t"][0]
    sides = np.abs([part["duty_left"], part["duty_right"]])
    saturated = float((sides.max(0) >= 0.999 * settings.balance.max_duty).mean())
    if saturated > MOST_SATURATED:
        raise _unfit(
            recording,
            f"the motors were at their limit for {saturated:.0%} of it, and "
            f"{MOST_SATURATED:.0%} is the most. {_AGAIN} 0.02`; if the robot chatters, run "
            "`robotd tune --write` first.",
        )

    facts = drive_of(settings.motors)
    volts = np.where(np.isfinite(part["volts"]), part["volts"], settings.battery.volts)
    supply = (volts - facts.drop_volts) / (settings.battery.volts - facts.drop_volts)
    duty = supply * (part["duty_left"] + part["duty_right"]) / 2
    window = np.sin(math.pi * time_s / time_s[-1]) ** 2 * np.gradient(time_s)
    window /= window.sum()
    signals = np.array([duty, part["gy"], part["ax"]])
    signals = (signals - (signals @ window)[:, None]) * window

    def spectrum(omega: Real) -> Complex:
        return np.asarray(signals @ np.exp(-1j * np.outer(time_s, omega)))

    omega = _tones(time_s, part["excitation"])
    at_tones = spectrum(omega)
    beside = np.array([spectrum(omega + bins * math.tau / time_s[-1]) for bins in _BESIDE])
    with np.errstate(divide="ignore", invalid="ignore"):
        response = at_tones[1:] / at_tones[:2]
        noise = (np.abs(beside[:, :2]) ** 2).mean(0)
        coherence = np.nan_to_num(1 / (1 + noise / np.abs(at_tones[:2]) ** 2)).min(0)
        unexplained = (np.abs(beside[:, 1:] - response * beside[:, :2]) ** 2).mean(0)
        error = np.sqrt(unexplained) / np.abs(at_tones[1:])
    clear = (coherence >= LEAST_COHERENCE) & np.isfinite(error).all(0)
    if clear.sum() < FEWEST_TONES:
        raise _unfit(
            recording,
            f"only {clear.sum()} of the excitation's {len(omega)} tones stand clear of the "
            f"robot's other motion (coherence {LEAST_COHERENCE:g} or more), and {FEWEST_TONES} "
            f"are needed. {_AGAIN} 0.1`, on a hard floor, with nothing touching the robot.",
        )
    return Measurement(
        settings,
        float(time_s[-1]),
        omega[clear],
        response[:, clear],
        error[:, clear],
        coherence[clear],
        math.sqrt(2) * np.abs(at_tones[0, clear]),
        float(sides.mean()) if facts.coasts else 1.0,
    )


def _stretch(columns: dict[str, Real], recording: Recording) -> NDArray[np.intp]:
    """The good ticks of the longest time for which it stood excited and was not driven."""
    excited = np.isfinite(columns["excitation"]) & (columns["excitation"] != 0)
    if not excited.any():
        raise _unfit(recording, f"it holds no excitation. {_AGAIN}`.")
    standing = columns["state"] == STATES.index(State.BALANCING)
    standing &= (columns["asked_speed"] == 0) & (columns["asked_turn_dps"] == 0)
    read = np.isfinite([columns[name] for name in ("t", "gy", "ax", "duty_left", "duty_right")])
    ticks = np.flatnonzero(excited & standing & read.all(0))
    time_s = columns["t"]
    steps_s = np.diff(time_s[ticks])
    breaks = (steps_s > _PAUSE_S) | (steps_s <= 0) | (np.diff(np.cumsum(~standing)[ticks]) > 0)
    longest = max(np.split(ticks, np.flatnonzero(breaks) + 1), key=len)
    seconds = time_s[longest[-1]] - time_s[longest[0]] if len(longest) else 0.0
    if seconds < SHORTEST_S:
        raise _unfit(
            recording,
            f"the robot stood excited, and not driven, for only {seconds:.1f} s at a stretch, "
            f"and {SHORTEST_S:g} s are needed. {_AGAIN}`.",
        )
    return np.asarray(longest[time_s[longest] <= time_s[longest[0]] + LONGEST_S])


def _tones(time_s: Real, excitation: Real) -> Real:
    """In rad/s. They are read from the recording, which another version may have made."""
    even_s, step_s = np.linspace(0, time_s[-1], len(time_s), retstep=True)
    size = 8 * len(even_s)
    windowed = np.interp(even_s, time_s, excitation) * np.hanning(len(even_s))
    level = np.abs(np.fft.rfft(windowed, size))
    inner = level[1:-1]
    peaks = (inner > level[:-2]) & (inner >= level[2:]) & (inner > _TONE_SHARE * level.max())
    return np.asarray(math.tau * np.fft.rfftfreq(size, step_s)[1:-1][peaks][:_MOST_TONES])


def _unfit(recording: Recording, why: str) -> RobotdError:
    return RobotdError(f"cannot tune from {recording.path}: {why}")
