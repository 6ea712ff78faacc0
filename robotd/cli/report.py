"""`robotd report`."""

import argparse
import contextlib
import sys
import time
from pathlib import Path

from robotd.cli import options, remote
from robotd.cli.output import text_output
from robotd.doctor.report import report_text, zipped
from robotd.errors import RobotdError
from robotd.web.token import token_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Lay the robot down first. The dashboard's token is left out. Nothing is sent."
    options.add_config(parser)
    options.add_sim(parser)
    parser.add_argument(
        "--out", type=Path, metavar="FILE",
        help="default: robotd-report-DATE.zip. Any name but .zip, or -, gets only the text",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    out = args.out or Path(f"robotd-report-{time.strftime('%Y%m%d-%H%M%S')}.zip")
    config = args.config or remote.config_in_use()
    if out.is_file() and config and out.samefile(config):
        raise RobotdError(f"{out} is the settings file. Name another with --out.")
    secrets = []
    with contextlib.suppress(OSError), token_path().open(errors="replace") as file:
        secrets = file.read(256).split()
    with text_output(out) as file:
        text = report_text(config, simulated=args.sim, secrets=secrets)
        if out.suffix.lower() == ".zip":
            file.buffer.write(zipped(text))
        else:
            file.write(text)
    if str(out) != "-":
        print(f"Saved {out}. Look through it, then attach it to your question.", file=sys.stderr)
    return 0
