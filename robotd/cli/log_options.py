"""The options of every command that reads an IMU log."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from robotd.analysis.logs import ImuLog, LogOptions, open_log
from robotd.analysis.logs.columns import missing_axes, recognise, recognise_all
from robotd.analysis.logs.model import Unit
from robotd.analysis.logs.timing import MAX_RATE_HZ, MIN_RATE_HZ
from robotd.analysis.logs.units import COUNTS, parse_unit, per_dps, per_g
from robotd.cli.options import number
from robotd.cli.progress import progress_bar
from robotd.errors import UsageError


def _unit(
    quantity: str, choices: str, per: Callable[[float], Unit] | None = None
) -> Callable[[str], Unit]:
    def parse(text: str) -> Unit:
        if (unit := parse_unit(quantity, text)) and unit != COUNTS:
            return unit
        try:
            if per and 1e-9 <= float(text) <= 1e9:
                return per(float(text))
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {choices}")

    return parse


def _columns(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(","))
    for name in names:
        if name not in ("", "_", "-") and not recognise(0, name, "a"):
            raise argparse.ArgumentTypeError(
                f"{name!r} is not t, dt, ax, ay, az, gx, gy, gz, pitch_ref, or _ to skip a column"
            )
    # `t,x,y,z` describes each of two files.
    one_sensor = not any(missing_axes(recognise_all(names, s), s) for s in "ag")
    if not one_sensor and (missing := missing_axes(recognise_all(names))):
        raise argparse.ArgumentTypeError(f"it lacks {', '.join(missing)}")
    return names


def _axis(text: str) -> str:
    if not re.fullmatch("[-+]?[xyz]", text.lower()):
        raise argparse.ArgumentTypeError(f"{text!r} is not +x, -x, +y, -y, +z or -z")
    return text.lower().rjust(2, "+")


def add_log_options(parser: argparse.ArgumentParser) -> None:
    # argparse has no public way to take the `-z` of `--up -z` as a value.
    parser._negative_number_matcher = re.compile(r"^-(?:[xyzXYZ]|\.?\d[-\d.,]*)$")
    parser.add_argument(
        "second",
        type=Path,
        nargs="?",
        metavar="GYRO_LOG",
        help="the gyro's file, if LOG holds only the accelerometer",
    )
    add = parser.add_argument_group("reading the log", "Each overrules the file.").add_argument
    accel = "m/s2, g, mg or the number that stands for 1 g, such as 16384"
    gyro = "rad/s, deg/s or the number that stands for 1 °/s, such as 131"
    time = "s, ms, us or ns"
    add(
        "--columns",
        type=_columns,
        metavar="NAMES",
        help="the columns in order, _ to skip one: t,ax,ay,az,_,gx,gy,gz,pitch_ref",
    )
    add("--accel-unit", type=_unit("accel", accel, per_g), metavar="UNIT", help=accel)
    add("--gyro-unit", type=_unit("gyro", gyro, per_dps), metavar="UNIT", help=gyro)
    add("--time-unit", type=_unit("time", time), metavar="UNIT", help=time)
    add(
        "--rate",
        type=number(MIN_RATE_HZ, MAX_RATE_HZ),
        metavar="HZ",
        help="samples a second, in place of a time column",
    )
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--forward", type=_axis, metavar="AXIS", help="the log's axis that points forward (+x)")
    add("--up", type=_axis, metavar="AXIS", help="the log's axis that points up (+z)")


def log_options(args: argparse.Namespace) -> LogOptions:
    forward, up = args.forward or "+x", args.up or "+z"
    if forward[1] == up[1]:
        raise UsageError(f"--forward {forward} and --up {up} are not perpendicular. Give both.")
    return LogOptions(
        columns=args.columns,
        accel_unit=args.accel_unit,
        gyro_unit=args.gyro_unit,
        time_unit=args.time_unit,
        rate_hz=args.rate,
        decimal={"point": ".", "comma": ",", None: None}[args.decimal],
        forward=forward,
        up=up,
    )


def tell(note: str) -> None:
    print(f"robotd: {note}", file=sys.stderr)


@contextmanager
def reading_log(
    args: argparse.Namespace, *, bar: bool = True, exact: bool = False
) -> Iterator[ImuLog]:
    """Open `args.log` under a progress bar. Its notes are told afterwards, even on an error."""
    log, options = None, replace(log_options(args), exact=exact)
    try:
        with (
            progress_bar(bar) as progress,
            open_log(args.log, options, progress, args.second) as log,
        ):
            yield log
    finally:
        for note in log.notes if log else ():
            tell(note)


def check_outputs(inputs: list[Path | None], **outputs: Path | None) -> None:
    """Refuse, before any work, outputs that cannot be made or would replace another file in use."""
    taken = [Path("/dev/stdin") if str(path) == "-" else path for path in inputs if path]
    for flag, path in outputs.items():
        if path is None or str(path) == "-":
            continue
        if path.is_dir():
            raise UsageError(f"--{flag} {path} is a folder. Name a file.")
        if not path.absolute().parent.is_dir():
            raise UsageError(f"--{flag} {path}: there is no folder {path.parent}. Make it first.")
        for other in taken:
            both_exist = path.is_file() and other.exists()
            if path.samefile(other) if both_exist else path.resolve() == other.resolve():
                raise UsageError(f"--{flag} {path} would overwrite {other}. Choose another name.")
        taken.append(path)
