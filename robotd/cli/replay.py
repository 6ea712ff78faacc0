"""`robotd replay`: run an estimator over an IMU log."""

import argparse
import json
import math
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any, get_args

import msgspec

from robotd.analysis.replay.run import CALIBRATION_WINDOW_S, SETTLING_S, Replay, Step
from robotd.cli.log_options import add_log_options, check_outputs, reading_log, tell
from robotd.cli.options import add_config, add_json, number
from robotd.cli.output import text_output
from robotd.errors import UsageError
from robotd.estimation.base import Vector
from robotd.estimation.filters import make_estimator
from robotd.settings.reader import load
from robotd.settings.sections.estimator import EstimatorSettings

ESTIMATORS: tuple[str, ...] = get_args(get_args(EstimatorSettings.__annotations__["type"])[0])
_STDOUT = Path("-")


def _bias(text: str) -> Vector:
    if text.count(",") != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not three numbers, such as 1.5,-0.8,0")
    x, y, z = (math.radians(number(-100, 100)(part)) for part in text.split(","))
    return x, y, z


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "log", type=Path, metavar="LOG", help="an IMU log or a recording; - for standard input"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="CSV",
        help="write a row per sample here (default: standard output, unless it is a terminal)",
    )
    parser.add_argument(
        "--estimator",
        choices=(*ESTIMATORS, "all"),
        help="which filter, or all side by side (default: the one in the settings)",
    )
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the pitch, and its error")
    parser.add_argument(
        "--gyro-bias",
        type=_bias,
        metavar="X,Y,Z",
        help="what the gyro reads at rest, in °/s (default: measured if the log starts still)",
    )
    add_config(parser)
    add_json(parser)
    add_log_options(parser)


def _header(names: list[str], has_reference: bool) -> str:
    each = [f"pitch_{name}" for name in names] if len(names) > 1 else []
    return ",".join(["t", "pitch", *each, *(["pitch_ref"] if has_reference else [])]) + "\n"


def _line(step: Step, has_reference: bool) -> str:
    t_s, pitches, reference = step
    line = f"{round(t_s, 9)},{pitches[0]:z.5f}"
    if len(pitches) > 1:
        line += "".join(f",{pitch:z.5f}" for pitch in pitches)
    if has_reference:
        line += "," if reference is None else f",{reference:z.5f}"
    return line + "\n"


def _result(replay: Replay, names: list[str], notes: list[str]) -> dict[str, Any]:
    scores = {
        name: {"rmse_deg": score.rmse_deg, "worst_deg": score.worst_deg if score.samples else None}
        for name, score in zip(names, replay.scores, strict=True)
    }
    return {
        "samples": replay.samples,
        "duration_s": round(replay.duration_s, 9),
        "gyro_bias_dps": replay.bias and [math.degrees(axis) for axis in replay.bias],
        "estimator": names[0],
        "rmse_deg": replay.scores[0].rmse_deg,
        "estimators": scores,
        "notes": notes,
    }


def _summary(result: dict[str, Any], has_reference: bool, bias_given: bool) -> str:
    lines = [f"{result['samples']} samples in {result['duration_s']:.2f} s"]
    if bias := result["gyro_bias_dps"]:
        origin = "as given" if bias_given else "from the still start"
        lines.append("gyro bias, {}: {:z.2f} {:z.2f} {:z.2f} °/s".format(origin, *bias))
    else:
        lines.append(
            f"gyro bias not calibrated: no still second in the first {CALIBRATION_WINDOW_S:g} s "
            "(--gyro-bias gives it)"
        )
    if result["rmse_deg"] is not None:
        lines += [
            f"{name:<14} RMSE {score['rmse_deg']:.3f}°, worst {score['worst_deg']:.2f}°"
            for name, score in result["estimators"].items()
        ]
    elif has_reference:
        lines.append(f"no RMSE: the reference has no values after the first {SETTLING_S:g} s")
    else:
        lines.append("no RMSE: the log has no pitch_ref column")
    return "\n".join(lines)


def _mounting_note(replay: Replay) -> list[str]:
    accel = replay.first_sample[:3]
    axis = max(range(3), key=lambda i: abs(accel[i]))
    up = ("+" if accel[axis] >= 0 else "-") + "xyz"[axis]
    if up == "+z" or abs(accel[axis]) < 0.85 * math.hypot(*accel) or not any(accel):
        return []
    return [f"the log starts with {up} up. If the robot was upright, pass --up {up} and --forward"]


def run(args: argparse.Namespace) -> int:
    check_outputs([args.log, args.second, args.config], out=args.out, plot=args.plot)
    if args.json and args.out == _STDOUT:
        raise UsageError("--json and `--out -` both need standard output. Give --out a file.")
    out = args.out or (None if args.json or sys.stdout.isatty() else _STDOUT)
    settings = load(args.config)
    names = [settings.estimator.type if args.estimator in (None, "all") else args.estimator]
    if args.estimator == "all":
        names += [name for name in ESTIMATORS if name not in names]
    estimators = [
        make_estimator(
            msgspec.structs.replace(settings.estimator, type=name), settings.robot.imu_height_m
        )
        for name in names
    ]
    plot = None
    if args.plot:
        from robotd.analysis.replay.plot import ReplayPlot  # needs the tools extra

        plot = ReplayPlot(args.plot, names)

    with ExitStack() as stack:
        file = stack.enter_context(text_output(out)) if out else None
        # A bias in °/s cancels the logged one only if the gyro's unit is certain.
        bar, exact = not (file and file.isatty()), any(args.gyro_bias or ())
        log = stack.enter_context(reading_log(args, bar=bar, exact=exact))
        replay = Replay(log, estimators, args.gyro_bias)
        if file:
            file.write(_header(names, log.has_reference))
        for step in replay:
            if file:
                file.write(_line(step, log.has_reference))
            if plot:
                plot.add(step)
        if not args.up and not args.forward:
            log.notes += _mounting_note(replay)
        if plot:
            plot.save(args.log.name, [score.rmse_deg for score in replay.scores])

    result = _result(replay, names, log.notes)
    if args.json:
        print(json.dumps(result, indent=2))
        return 0
    summary = _summary(result, log.has_reference, args.gyro_bias is not None)
    print(summary, file=sys.stderr if file is sys.stdout else None)
    if not out and not plot:
        tell("--out CSV saves the pitch at every sample, and --plot PNG draws it")
    return 0
