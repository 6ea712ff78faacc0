"""One known motion, written in a random layout, units and rate, then read as a user would."""

import math
import random
import re
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from robotd.analysis.logs import ImuLog, LogError, LogOptions, open_log
from robotd.analysis.logs import units as u
from robotd.analysis.replay.run import Replay
from robotd.estimation.base import GRAVITY
from robotd.estimation.filters import make_estimator
from robotd.settings.sections.estimator import EstimatorSettings

_TIMES = {"s": u.SECOND, "ms": u.MILLISECOND, "us": u.MICROSECOND, "ns": u.NANOSECOND}
_ACCELS = {"m/s^2": u.M_PER_S2, "g": u.G, "mg": u.MILLI_G}
_GYROS = {"rad/s": u.RAD_PER_S, "deg/s": u.DEG_PER_S, "dps": u.DEG_PER_S}
_NAMES = [("a%s", "g%s"), ("Ac%s", "Gy%s"), ("accel_%s", "gyro_%s"), ("%s_acc", "%s_gyro")]
_LAYOUTS = ("table", "bare table", "labels", "tuples", "lines", "two files")


class Case(NamedTuple):
    texts: list[str]
    truth: list[list[float]]  # t and six axes, in SI
    flags: dict[str, dict[str, Any]]  # the true answer to each flag that a refusal may name
    layout: str
    pitches_deg: list[float]


def _motion(draw: random.Random, rate_hz: float) -> list[list[float]]:
    """Still for a while or throughout, then rocked about y slowly enough for the rate."""
    seconds = max(1.0, 60 / rate_hz)
    swing = math.radians(draw.choice((0, 3, 10, 20, 20, 40)))
    pace, still_s = min(3.0, rate_hz / 5), draw.choice((0, 0.25)) * seconds
    bias = [math.radians(draw.uniform(-3, 3)) for _ in range(3)]
    rows = []
    for i in range(round(seconds * rate_hz)):
        phase = pace * max(i / rate_hz - still_s, 0)
        pitch, rate = 0.17 + swing * (1 - math.cos(phase)) / 2, swing * pace * math.sin(phase) / 2
        force = (-GRAVITY * math.sin(pitch), 0, GRAVITY * math.cos(pitch))
        gyro = (w + b + draw.gauss(0, 0.0014) for w, b in zip((0, rate, 0), bias, strict=True))
        rows.append([i / rate_hz, *(a + draw.gauss(0, 0.03) for a in force), *gyro, pitch])
    return rows


def draw_case(seed: int) -> Case:
    draw = random.Random(seed)
    pick = draw.choice
    rate_hz = pick((2000 ** draw.random(), pick((1, 2, 5, 10, 50, 100, 200, 500, 1000, 2000))))
    truth, layout = _motion(draw, rate_hz), pick(_LAYOUTS)
    (t_word, time), (a_word, accel), (g_word, gyro) = (
        pick(list(units.items())) for units in (_TIMES, _ACCELS, _GYROS)
    )
    if raw := draw.random() < 0.25:
        a_word, g_word, accel, gyro = "raw", "raw", pick(u.ACCEL_COUNTS), pick(u.GYRO_COUNTS)
    t_places = 6 if time == u.SECOND else 3 if time == u.MILLISECOND and rate_hz > 100 else 0
    start_s = pick((0, 12.3))
    cells = [
        [
            f"{(t + start_s) / time.si:.{t_places}f}",
            *(
                f"{x / (accel if i < 3 else gyro).si:.{0 if raw else 4}f}"
                for i, x in enumerate(imu)
            ),
        ]
        for t, *imu, _ in truth
    ]
    tail = pick(("", "", " ({})", " [{}]"))
    names = [pick(("t", "time", "timestamp")) + tail.format(t_word)]
    for form, word in zip(pick(_NAMES), (a_word, g_word), strict=True):
        names += [form % axis + tail.format(word) for axis in "xyz"]
    order = pick(([0, 1, 2, 3, 4, 5, 6], [0, 4, 5, 6, 1, 2, 3], [1, 2, 3, 4, 5, 6, 0]))
    if layout != "two files" and draw.random() < 0.2:
        order.remove(0)
    between, equals, check = (
        pick((",", ", ", ";", "\t", " | ")),
        pick((" = ", ":")),
        pick(("", "*3F")),
    )

    def table(places: list[int], header: bool = True) -> list[str]:
        return [between.join(row[i] for i in places) for row in [names] * header + cells]

    def tuples(row: list[str]) -> list[str]:
        parts = {
            0: names[0] + equals + row[0],
            1: f"Accel{tail.format(a_word)}{equals}({', '.join(row[1:4])})",
            4: f"Gyro{tail.format(g_word)}{equals}({', '.join(row[4:])})",
        }
        return [parts[i] for i in order if i in parts]

    if layout == "two files":
        files = [table([0, 1, 2, 3]), table([0, 4, 5, 6])][:: pick((1, -1))]
    elif layout == "labels":
        files = [[between.join(names[i] + equals + row[i] for i in order) for row in cells]]
    elif layout in ("tuples", "lines"):
        files = [[(" " if layout == "tuples" else "\n").join(tuples(row)) for row in cells]]
    else:
        files = [table(order, layout == "table")]
    boot = pick(("", "MPU6050 Found!\nGyro range set to 250 deg/s\n", "% run 3, 20 C\n"))
    roles = ("t", "ax", "ay", "az", "gx", "gy", "gz")
    flags: dict[str, dict[str, Any]] = {
        "--columns": {"columns": tuple(roles[i] for i in order)},
        "--time-unit": {"time_unit": time},
        "--rate": {"rate_hz": rate_hz},
        "--accel-unit": {"accel_unit": accel},
        "--gyro-unit": {"gyro_unit": gyro},
        "--decimal": {"decimal": "."},
    }
    texts = [boot + "".join(f"{line}{check}\n" for line in lines) for lines in files]
    pitches_deg = [math.degrees(row.pop()) for row in truth]
    return Case(texts, truth, flags, layout, pitches_deg)


def _is_true(log: ImuLog, case: Case) -> bool:
    rows = list(log.rows())
    return len(rows) == len(case.truth) and all(
        abs(t - rows[0].t_s - true[0]) < 1e-3
        and math.dist(imu[:3], true[1:4]) < 0.01
        and math.dist(imu[3:], true[4:]) < 0.002
        for (t, imu, _), true in zip(rows, case.truth, strict=True)
    )


def _open(paths: list[Path], options: LogOptions) -> AbstractContextManager[ImuLog]:
    return open_log(paths[0], options, second=paths[1] if paths[1:] else None)


def _worst_pitch_deg(case: Case, paths: list[Path], options: LogOptions) -> float:
    with _open(paths, options) as log:
        steps = zip(
            Replay(log, [make_estimator(EstimatorSettings(), 0.0)]), case.pitches_deg, strict=True
        )
        return max(abs(step.pitches_deg[0] - true) for step, true in steps)


def _read(case: Case, paths: list[Path], *, exact: bool) -> tuple[str, LogOptions]:
    """Follows the first flag that each refusal names."""
    options, unused = LogOptions(exact=exact), dict(case.flags)
    while True:
        try:
            with _open(paths, options) as log:
                right = "right" if unused == case.flags else "flag"
                return right if _is_true(log, case) else "misread", options
        except LogError as error:
            named = re.search("--[a-z-]+", str(error))
            if not named or named[0] not in unused:
                return "stuck", options
            options = replace(options, **unused.pop(named[0]))


def outcomes(case: Case, folder: Path) -> tuple[str, str]:
    """As `noise` and as `replay` read the log: "right", "flag", "stuck" or "misread".

    Every time and value must match, but for one outcome of `replay`. "pitch" is a still log whose
    gyro range or time unit is wrong, while its pitch is at most 0.2° the worse for it.
    """
    paths = [folder / f"{i}.txt" for i in range(len(case.texts))]
    for path, text in zip(paths, case.texts, strict=True):
        path.write_text(text, encoding="utf-8")
    noise, told = _read(case, paths, exact=True)
    if not (told.gyro_unit or told.time_unit):  # the only flags that `replay` may do without
        return noise, noise
    replay, assumed = _read(case, paths, exact=False)
    if (noise, replay) == ("flag", "misread") and len(set(case.pitches_deg)) == 1:
        loss_deg = _worst_pitch_deg(case, paths, assumed) - _worst_pitch_deg(case, paths, told)
        return noise, "pitch" if loss_deg < 0.2 else replay
    return noise, replay
