"""`robotd wiring`: the Pi's header and the parts, as the settings describe them."""

import argparse
from pathlib import Path

from robotd import paths
from robotd.cli import options, remote
from robotd.errors import RobotdError, UsageError
from robotd.files import write_atomically
from robotd.settings.reader import load
from robotd.wiring import svg, text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    parser.add_argument(
        "--out", type=Path, metavar="SVG", help="also save a picture, which any browser opens"
    )


def run(args: argparse.Namespace) -> int:
    if args.out and args.out.suffix.lower() != ".svg":
        raise UsageError("the picture is an SVG file. Give --out a name such as wiring.svg.")
    config = args.config or remote.config_in_use()
    settings = load(config)
    if config is None and not paths.default_config().exists():
        print("There is no settings file yet, so this is the usual wiring.\n")
    print(text.draw(settings))
    if args.out:
        try:
            write_atomically(args.out, svg.draw(settings).encode())
        except OSError as error:
            raise RobotdError(
                f"cannot write {args.out}: {error.strerror}. Choose a folder that you may write to."
            ) from None
        print(f"\nThe picture is in {args.out}.")
    return 0
