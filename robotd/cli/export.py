"""`robotd export`."""

import argparse
import math
import sys
from pathlib import Path

from robotd.cli.output import text_output
from robotd.cli.record_options import add_recording, open_chosen
from robotd.recording.opened import FIELDS, STATES, newest

_STATE = FIELDS.index("state")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording(parser, "the newest")
    parser.add_argument(
        "--out", type=Path, default=Path("-"), metavar="CSV", help="default: standard output"
    )


def run(args: argparse.Namespace) -> int:
    recording = open_chosen(args, newest)
    with text_output(args.out) as file:
        file.write(",".join(FIELDS) + "\n")
        for row in zip(*recording.columns.values(), strict=True):
            cells = ["" if math.isnan(value) else repr(value) for value in row]
            cells[_STATE] = STATES[int(row[_STATE])]
            file.write(",".join(cells) + "\n")
    print(f"robotd: wrote {len(recording)} ticks of {recording.path}", file=sys.stderr)
    return 0
