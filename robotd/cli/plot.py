"""`robotd plot`."""

import argparse
from pathlib import Path

from robotd.cli import options
from robotd.cli.record_options import add_recording, open_chosen
from robotd.recording.opened import newest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording(parser, "the newest")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PNG", help="the picture: .png, .svg or .pdf"
    )
    seconds = options.number(0, 1e9)
    parser.add_argument(
        "--start", type=seconds, metavar="S",
        help="seconds into the recording (default: 4 s before the fall, if there is one)",
    )  # fmt: skip
    parser.add_argument("--end", type=seconds, metavar="S", help="the last second to draw")


def run(args: argparse.Namespace) -> int:
    from robotd.analysis.figures import picture_format
    from robotd.analysis.plot import plot

    picture_format(args.out)
    plot(open_chosen(args, newest), args.out, args.start, args.end)
    print(args.out)
    return 0
