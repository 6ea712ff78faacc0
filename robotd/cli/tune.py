"""`robotd tune`."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from robotd import paths
from robotd.cli import options
from robotd.cli.bar import Bar
from robotd.errors import UsageError
from robotd.settings.editor import save
from robotd.settings.reader import load
from robotd.settings.schema import Settings

if TYPE_CHECKING:
    from robotd.analysis.tuning.identify import Identified


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    options.add_json(parser)
    parser.add_argument(
        "--write", action="store_true", help="save the result in the settings file, with a backup"
    )
    parser.add_argument(
        "--from", dest="recording", type=Path, metavar="RECORDING",
        help="first measure the robot, from `robotd record --seconds 30 --excite`",
    )  # fmt: skip
    parser.add_argument(
        "--plot", type=Path, metavar="PNG", help="with --from: draw the measured response"
    )


def run(args: argparse.Namespace) -> int:
    if args.plot and not args.recording:
        raise UsageError("--plot draws what was measured, so it needs --from RECORDING.")
    settings = load(args.config)
    bar = Bar()
    bar(0.0, "loading")
    from robotd.analysis.tuning import tune

    found = _identify(settings, args.recording, args.plot) if args.recording else None
    tuning = tune(found.settings if found else settings, bar)
    if not args.json:
        print("\n\n".join(part.report() for part in (found, tuning) if part), flush=True)

    path = args.config or paths.default_config()
    if args.write:
        backup = save(path, (found.figures if found else {}) | tuning.gains)
        kept = f" The old file is {backup}." if backup else ""
        how = "restart it" if found else "run `robotd reload`"  # the figures are not live keys
        print(f"Saved in {path}.{kept} If the daemon is running, {how}.", file=sys.stderr)
    else:
        print(f"Nothing was changed. Add --write to save this in {path}.", file=sys.stderr)
    if args.json:
        extra = {"identified": found and found.as_dict(), "written": args.write}
        print(json.dumps(tuning.as_dict() | extra))
    return 0


def _identify(settings: Settings, path: Path, picture: Path | None) -> "Identified":
    from robotd.analysis.tuning.identify import identify
    from robotd.recording.opened import open_recording

    recording = open_recording(path)
    found = identify(settings, recording)
    if picture:
        from robotd.analysis.tuning.response_plot import draw

        draw(found, recording.title, picture)
    return found
