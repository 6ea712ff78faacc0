"""What the commands that make or read recordings share."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from robotd import paths
from robotd.cli import options
from robotd.errors import UsageError
from robotd.recording.format import MAX_TICKS

if TYPE_CHECKING:
    from robotd.recording.opened import Recording

_LEAD_IN_S = 15.0  # a simulated robot is recorded while it calibrates, too


def add_excite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--excite", nargs="?", type=options.number(0.001, 0.3), const=0.05, metavar="AMPLITUDE",
        help="rock the robot, for `tune --from`: RMS duty (default: 0.05)",
    )  # fmt: skip


def check_length(seconds: float, rate_hz: float) -> None:
    most_s = MAX_TICKS // rate_hz - _LEAD_IN_S
    if seconds > most_s:
        raise UsageError(
            f"a recording at {rate_hz:g} Hz is at most {most_s:.0f} s long. Lower --seconds."
        )


def add_recording(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "recording", nargs="?", type=Path, metavar="RECORDING",
        help=f"a file, or a name in the recordings folder (default: {default})",
    )  # fmt: skip


def open_chosen(args: argparse.Namespace, default: Callable[[], Path]) -> "Recording":
    from robotd.recording.opened import open_recording

    path: Path = args.recording or default()
    if not os.path.lexists(path) and os.path.exists(stored := paths.recordings_dir() / path):
        path = stored
    out = getattr(args, "out", None)
    if out and os.path.exists(out) and os.path.exists(path) and os.path.samefile(out, path):
        raise UsageError(f"--out {out} is the recording itself. Give another name.")
    recording = open_recording(path)
    if recording.truncated:
        print(
            f"robotd: {path} was cut short. Using the {recording.seconds:.1f} s before the cut.",
            file=sys.stderr,
        )
    return recording
