"""The gyro's unit, checked against how the accelerometer saw gravity turn.

Turned back by the gyro's rotation, the accelerometer points one way throughout a short window.
With the wrong unit it does not. Linear acceleration blurs this test, so it counts only when it is
clear, and a unit is never dropped merely because another does slightly better.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from robotd.analysis.logs.model import LogError, Unit
from robotd.analysis.logs.rest import Rest, noise
from robotd.analysis.logs.timing import Stamped
from robotd.analysis.logs.units import (
    ACCEL_COUNTS,
    COUNTS,
    DEG_PER_S,
    GYRO_COUNTS,
    M_PER_S2,
    MILLIDEG_PER_S,
    RAD_PER_S,
    G,
)

STEP_S = 0.02
_WINDOW_S = 2.0
_ENOUGH_WINDOWS = 20
_STRETCH_STEPS = 100
_TURNED = 0.004  # a spread of 3.6° RMS
_TURNED_SLOWLY = 0.0005  # 1.3° RMS, for a log too slow to follow a brisk turn
_CALM = 0.0001  # 0.6° RMS
_SCRAMBLED = 0.1  # 18° RMS: more than the MPU-6050's worst bias, 20 °/s an axis, gives in a window
_FASTEST = math.radians(4100)  # no common gyro measures more than 4000 °/s
_FLAG = "--gyro-unit rad/s, deg/s or the number that stands for 1 °/s"

# Seconds since the step before, then the six means over them.
Window = list[tuple[float, ...]]


def _spread(window: Window, scale: float) -> float:
    """0 if gravity holds still once the gyro's rotation is undone, up to 1 if it is all over."""
    x = y = z = 0.0  # the sum of directions so far, carried along in the sensor's frame
    last = window[0]
    for step in window:
        dt, ax, ay, az = step[:4]
        rx, ry, rz = (-0.5 * scale * dt * (step[i] + last[i]) for i in (4, 5, 6))
        last = step
        if angle := math.hypot(rx, ry, rz):
            rx, ry, rz = rx / angle, ry / angle, rz / angle
            cos, sin = math.cos(angle), math.sin(angle)
            along = (rx * x + ry * y + rz * z) * (1 - cos)
            x, y, z = (
                x * cos + (ry * z - rz * y) * sin + rx * along,
                y * cos + (rz * x - rx * z) * sin + ry * along,
                z * cos + (rx * y - ry * x) * sin + rz * along,
            )
        size = math.hypot(ax, ay, az)
        x, y, z = x + ax / size, y + ay / size, z + az / size
    return 1 - (x * x + y * y + z * z) / len(window) ** 2


def _without_bias(windows: Sequence[Window], scale: float) -> list[Window]:
    """The bias is whatever steady rate the turning of gravity leaves unexplained."""
    left, seconds = [0.0, 0.0, 0.0], 1e-9
    for old, new in (pair for window in windows for pair in pairwise(window)):
        sizes = math.hypot(*old[1:4]) * math.hypot(*new[1:4])
        seconds += new[0]
        for i, (j, k) in enumerate(((2, 3), (3, 1), (1, 2))):
            seen = (new[j] * old[k] - new[k] * old[j]) / sizes
            left[i] += new[0] * (old[4 + i] + new[4 + i]) / 2 - seen / scale
    return [
        [(*step[:4], *(step[4 + i] - left[i] / seconds for i in range(3))) for step in window]
        for window in windows
    ]


def _scrambled(window: Window) -> float:
    """A bias has less time to spread gravity in a log that is shorter than a window."""
    return _SCRAMBLED * min(1.0, 1.1 * sum(step[0] for step in window) / _WINDOW_S) ** 2


def _windows(rows: Iterable[Stamped], interval_s: float) -> Iterator[Window]:
    per_step = max(1, round(STEP_S / interval_s))
    steps = max(5, round(_WINDOW_S / (per_step * interval_s)))
    window: Window = []
    block: list[list[float]] = []
    before = None
    for _, t_s, values in rows:
        block.append(values)
        if len(block) < per_step:
            continue
        means = [sum(column) / per_step for column in zip(*block, strict=True)]
        dt = 0.0 if before is None else min(t_s - before, 5 * per_step * interval_s)
        block, before = [], t_s
        if math.hypot(*means[:3]) > 1e-9:
            window.append((dt, *means[:6]))
        if len(window) == steps:
            yield window
            window = []
    if len(window) >= 5:
        yield window


class Evidence:
    """A bounded sample of the log's telling moments. It reads on until the sensor has moved."""

    def __init__(self, rows: Iterable[Stamped], interval_s: float) -> None:
        self._turning: list[tuple[Window, float]] = []
        self._spinning: list[tuple[Window, float]] = []
        self._leaning: list[tuple[Window, float]] = []
        self.rest = Rest()
        stretch: Window = []
        self._peak = 0.0
        self._calm_lead = 0
        turned = _TURNED if interval_s < 0.15 else _TURNED_SLOWLY
        for window in _windows(rows, interval_s):
            unaided = _spread(window, 0.0)
            rates = sorted(max(map(abs, step[4:])) for step in window)
            self._peak = max(self._peak, rates[-3])  # a lone spike is a damaged row
            self._calm_lead += 1 if unaided < _CALM else -2
            if len(stretch) >= _STRETCH_STEPS:
                self._add_rest(stretch)
                stretch = []
            stretch += window
            if unaided > _CALM and len(self._leaning) < _ENOUGH_WINDOWS:
                self._leaning.append((window, unaided))
            if unaided > turned:
                self._turning.append((window, unaided))
                if len(self._turning) == _ENOUGH_WINDOWS:
                    break
            elif rates[-1] > 0.3 and len(self._spinning) < _ENOUGH_WINDOWS:
                self._spinning.append((window, unaided))
        self._add_rest(stretch)

    def _add_rest(self, steps: Window) -> None:
        if steps:
            self.rest.add([step[1:4] for step in steps], [step[4:] for step in steps])

    @property
    def moved(self) -> bool:
        return bool(self._turning)

    @property
    def calm(self) -> bool:
        """But for the odd knock, the accelerometer shows neither tilting nor vibration."""
        return self._calm_lead >= 0 and not self.moved

    def too_fast(self, unit: Unit) -> bool:
        return self._peak * unit.si > _FASTEST

    def rules_out(self, unit: Unit) -> bool:
        """In this unit the gyro is impossibly fast, or claims turns that gravity did not make."""
        if self.too_fast(unit):
            return True
        windows = self._turning + self._spinning
        wrong = sum(_spread(w, unit.si) > _scrambled(w) + 3 * unaided for w, unaided in windows)
        return 3 * wrong > len(windows)

    def helps(self, unit: Unit) -> bool:
        """In this unit the gyro explains some of gravity's turning, however slight that was."""
        windows = self._turning + self._spinning
        return any(_spread(w, unit.si) < 0.8 * unaided - 1e-9 for w, unaided in windows)

    def favourite(self, units: Sequence[Unit], *, unbias: bool = False) -> Unit | None:
        """The unit that explains gravity's turning, if one clearly does.

        With `unbias`, the bias is taken out first, so that even a slight lean can tell.
        """
        votes: Counter[Unit] = Counter()
        telling = self._turning or (self._leaning if unbias else [])
        windows = [window for window, _ in telling]
        seen = {u: _without_bias(windows, u.si) if unbias else windows for u in units}
        for i, (_, unaided) in enumerate(telling):
            (best, unit), (second, _) = sorted((_spread(seen[u][i], u.si), u) for u in units)[:2]
            if best < 0.25 * unaided and 2 * best < second:
                votes[unit] += 1
        for unit, count in votes.most_common(1):
            if 3 * count > 2 * votes.total() and 4 * count >= len(telling):
                return None if self.rules_out(unit) else unit
        return None


def _is_smooth(gyros: Sequence[Sequence[float]]) -> bool:
    """Too smooth for a real gyro in °/s, whose noise is 0.01 or more from sample to sample."""
    for axis in zip(*gyros[:200], strict=True):
        steps = [after - before for before, after in pairwise(axis)]
        bends = sorted(abs(after - before) for before, after in pairwise(steps))
        if bends and bends[len(bends) * 3 // 4] > 0.01:
            return False
    return True


def _took(unit: Unit, reason: str) -> tuple[Unit, str]:
    return unit, f"took the gyro as {unit.name}, {reason} (--gyro-unit overrides)"


def _scale_doubt(unit: Unit, evidence: Evidence) -> str:
    """Drivers often decode one range as another, which is wrong by a power of two."""
    scaled = [Unit(f"{2.0**-power:g}", unit.si * 2.0**power) for power in range(-3, 4)]
    best = evidence.favourite(scaled)
    if best is None or best.si == unit.si:
        return ""
    return (
        f"the gyro, in {unit.name}, shows about {best.name} times the turning that the "
        f"accelerometer saw. If its range was decoded wrongly, pass --gyro-unit "
        f"{math.radians(1) / best.si:.4g}"
    )


def _counts(evidence: Evidence, accel: Unit, exact: bool) -> tuple[Unit, str]:
    """The range of a gyro whose turning did not show it."""
    finest = GYRO_COUNTS[0]
    if accel == ACCEL_COUNTS[0] and not evidence.rules_out(finest):
        if evidence.rest.shows_finest_range:
            return _took(finest, "its power-on range, which fits an MPU-6050's noise at rest")
        if evidence.rest.throughout and evidence.calm and not exact:
            return _took(finest, "its power-on range; nothing moved, so only the bias rests on it")
    raise LogError(
        "the gyro seems to be in raw counts, and the log does not show their size. Pass "
        "--gyro-unit 131, 65.5, 32.8 or 16.4, for ±250, ±500, ±1000 or ±2000 °/s."
    )


def _is_whole(gyros: Sequence[Sequence[float]]) -> bool:
    return all(value % 1 == 0 for gyro in gyros for value in gyro) and any(map(any, gyros))


def possible_units(gyros: Sequence[Sequence[float]], *, raw: bool = False) -> tuple[Unit, ...]:
    small = (*GYRO_COUNTS, MILLIDEG_PER_S) if raw or _is_whole(gyros) else ()
    return (RAD_PER_S, DEG_PER_S, *small)


def gyro_unit(
    evidence: Evidence,
    gyros: Sequence[Sequence[float]],
    accel: Unit,
    stated: Unit | None,
    *,
    plain: bool,
    exact: bool = False,
) -> tuple[Unit, str]:
    """The unit, and a note if there is something to say. A `plain` header suggests SI."""
    whole, raw = _is_whole(gyros), stated == COUNTS or accel in ACCEL_COUNTS
    units = possible_units(gyros, raw=raw or accel not in (M_PER_S2, G))
    best, others = evidence.favourite(units), units[2:]
    is_counts = stated == COUNTS or (raw and whole and not stated)
    # The ranges lie so close together that a bias can flatter the wrong one.
    if best in GYRO_COUNTS or (is_counts and not best):
        best = evidence.favourite(GYRO_COUNTS, unbias=True)
    if stated and stated != COUNTS:
        if evidence.rules_out(stated) or best not in (None, stated):
            hint = f"{best.name} fits" if best else "it turns far more than gravity does"
            raise LogError(f"the header has the gyro in {stated.name}, but {hint}. Pass {_FLAG}.")
        return stated, _scale_doubt(stated, evidence)

    is_si = accel == M_PER_S2
    if best:
        unit, note = _took(best, "which matches how gravity turned")
    elif is_counts:
        return _counts(evidence, accel, exact)
    elif not evidence.rules_out(RAD_PER_S):
        sigma = noise(gyros)
        if evidence.moved or sigma < 0.008:
            unit, note = _took(RAD_PER_S, "since its rates are too small for °/s")
        elif sigma > 0.04 and not (is_si and plain) and not whole:
            unit, note = _took(DEG_PER_S, "since it is too noisy at rest for rad/s")
        elif is_si and not ((exact or sigma > 0.04) and evidence.calm and not _is_smooth(gyros)):
            unit, note = _took(RAD_PER_S, "to go with m/s²; the log cannot confirm it")
            if sigma > 0.04:
                return unit, note
        else:
            raise LogError(f"the sensor moves too little to show the gyro's unit. Pass {_FLAG}.")
    elif (
        plain
        and is_si
        and _is_smooth(gyros)
        and not (evidence.too_fast(RAD_PER_S) or evidence.helps(DEG_PER_S))
    ):
        return _took(RAD_PER_S, "as the plain header has it, though gravity turned far less")
    elif not whole and not others and not evidence.rules_out(DEG_PER_S):
        unit, note = _took(DEG_PER_S, "since in rad/s it would turn far more than gravity did")
    else:
        raise LogError(f"the gyro's unit cannot be told from the log. Pass {_FLAG}.")
    if plain and is_si and unit == RAD_PER_S:
        note = ""
    return unit, _scale_doubt(unit, evidence) or note
