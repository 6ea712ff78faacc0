"""`robotd noise`: sensor noise and filter constants, from a log or from the sensor."""

import argparse
import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from robotd.analysis.logs import LogOptions
from robotd.analysis.noise.allan import Noise, SensorNoise, constants, doubts, measure
from robotd.analysis.noise.samples import MIN_STILL_S, StillSamples, still_samples
from robotd.cli.log_options import add_log_options, check_outputs, log_options, reading_log, tell
from robotd.cli.options import add_config, add_json, add_sim, number
from robotd.cli.progress import progress_bar
from robotd.errors import UsageError
from robotd.estimation.base import GRAVITY
from robotd.settings.reader import load
from robotd.settings.schema import Settings
from robotd.settings.sections.estimator import EstimatorSettings

_LIVE_S = 30.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "log",
        type=Path,
        nargs="?",
        metavar="LOG",
        help="a log of the IMU lying still (default: read the robot's own now)",
    )
    parser.add_argument(
        "--seconds",
        type=number(MIN_STILL_S + 1, 7200),
        metavar="N",
        help=f"how long to read the sensor (default: {_LIVE_S:g})",
    )
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the Allan deviation")
    add_sim(parser)
    add_config(parser)
    add_json(parser)
    add_log_options(parser)


def _from_log(args: argparse.Namespace) -> tuple[str, StillSamples, Noise]:
    if args.sim or args.seconds:
        raise UsageError("--sim and --seconds are for the live sensor. Leave them or the log out.")
    with reading_log(args, exact=True) as log:
        still = still_samples(log)
        noise = measure(still)
    return args.log.name, still, noise


def _from_sensor(args: argparse.Namespace, settings: Settings) -> tuple[str, StillSamples, Noise]:
    from robotd.analysis.noise.live import open_sensor

    if log_options(args) != LogOptions():
        raise UsageError("those options describe a log. Name one, or leave them out.")
    seconds = args.seconds or _LIVE_S
    if not args.sim:
        tell(f"reading the IMU for {seconds:g} s. Leave the robot lying still.")
    with progress_bar() as show, open_sensor(settings, seconds, show, simulated=args.sim) as log:
        still = still_samples(log)
    still.notes.extend(log.notes)
    return ("simulated " if args.sim else "") + log.name, still, measure(still)


def _section(settings: Settings, noise: Noise) -> dict[str, Any]:
    """The whole `estimator` section, so that pasting it loses nothing the user had set."""
    default = msgspec.structs.asdict(EstimatorSettings())
    own = msgspec.structs.asdict(settings.estimator)
    kept = {key: value for key, value in own.items() if key == "type" or value != default[key]}
    return kept | constants(noise, settings.loop.rate_hz)


def _figures(sensor: SensorNoise, mean_key: str, unit: str) -> dict[str, Any]:
    return {
        f"{mean_key}{unit}": sensor.mean.tolist(),
        f"sigma{unit}": sensor.sigma.tolist(),
        f"density{unit}": sensor.density.tolist(),
        f"allan_1s{unit}": sensor.allan_1s.tolist(),
        f"allan{unit}": sensor.allan.tolist(),
    }


def _as_json(still: StillSamples, noise: Noise, section: dict[str, Any]) -> str:
    walk = {"bias_walk_dps": noise.bias_walk_dps, "bias_walk_is_bound": not noise.walk_seen}
    return json.dumps(
        {
            "samples": len(still.imu),
            "start_s": still.start_s,
            "duration_s": still.seconds,
            "rate_hz": 1 / still.interval_s,
            "estimator": section,
            "gyro": _figures(noise.gyro, "bias", "_dps") | walk,
            "accel": _figures(noise.accel, "mean", ""),
            "allan_taus_s": noise.gyro.taus_s.tolist(),
        }
    )


def _as_yaml(still: StillSamples, noise: Noise, section: dict[str, Any]) -> str:
    """The figures are comments, so all of the output can be pasted."""

    def row(label: str, values: Iterable[float]) -> str:
        return f"  {label:<32}" + "".join(f"{value:>#11.3g}" for value in values)

    lines = [
        f"{len(still.imu)} still samples: {still.seconds:.1f} s at {1 / still.interval_s:.4g} Hz"
    ]
    for name, sensor, mean, unit in (
        ("Gyro", noise.gyro, "bias", "°/s"),
        ("Accelerometer", noise.accel, "mean", "m/s²"),
    ):
        lines += [
            f"{name:<34}{'x':>11}{'y':>11}{'z':>11}",
            row(f"{mean}, {unit}", sensor.mean),
            row(f"sigma, {unit}", sensor.sigma),
            row(f"noise density, {unit}/√Hz", sensor.density),
            row(f"Allan deviation at 1 s, {unit}", sensor.allan_1s),
        ]
    lines.append(f"Gravity reads {math.hypot(*noise.accel.mean) / GRAVITY:.3f} g.")
    walk = f"{noise.bias_walk_dps:.2g} °/s/√s"
    lines.append(
        f"The gyro's bias wanders by {walk}."
        if noise.walk_seen
        else f"The gyro's bias wanders by less than about {walk}; a longer log would tell more."
    )
    # YAML 1.1 takes `1e-05` for text, so numbers are written out.
    keys = [
        f"  {key}: {value if key == 'type' else np.format_float_positional(value, trim='0')}"
        for key, value in section.items()
    ]
    return "\n".join([*(f"# {line}" for line in lines), "estimator:", *keys])


def run(args: argparse.Namespace) -> int:
    check_outputs([args.log, args.second, args.config], plot=args.plot)
    if args.plot:
        from robotd.analysis.figures import picture_format
        from robotd.analysis.noise.plot import draw_allan

        picture_format(args.plot)
    settings = load(args.config)
    title, still, noise = _from_log(args) if args.log else _from_sensor(args, settings)
    for note in still.notes + doubts(noise):
        tell(note)
    print((_as_json if args.json else _as_yaml)(still, noise, _section(settings, noise)))
    if args.plot:
        draw_allan(args.plot, title, noise)
    return 0
