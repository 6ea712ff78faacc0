"""`robotd install`."""

import argparse
import os
import re

from robotd.install import boot, procedure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It asks before it changes config.txt or opens the dashboard to the network."
    add_common_arguments(parser, "add robotd's lines to config.txt")
    parser.add_argument(
        "--dashboard",
        action=argparse.BooleanOptionalAction,
        help="serve the dashboard on the home network",
    )
    parser.add_argument(
        "--from", dest="source", type=_source, metavar="SOURCE",
        help="install this checkout, wheel or git+URL, not the copy that is running",
    )  # fmt: skip
    parser.add_argument(
        "--undo-boot-config", action="store_true", help="only take robotd's lines out of config.txt"
    )


def add_common_arguments(parser: argparse.ArgumentParser, boot_config: str) -> None:
    parser.add_argument("--dry-run", action="store_true", help="list each change, and make none")
    parser.add_argument("-y", "--yes", action="store_true", help="answer yes to every question")
    parser.add_argument("--boot-config", action=argparse.BooleanOptionalAction, help=boot_config)


def answer(given: bool | None, args: argparse.Namespace) -> bool | None:
    return True if given is None and args.yes else given


def run(args: argparse.Namespace) -> int:
    if args.undo_boot_config:
        host = procedure.begin("install --undo-boot-config", dry_run=args.dry_run)
        if not boot.undo(host, True):
            print("config.txt has no lines from robotd.")
        elif not args.dry_run:
            print("Reboot, so that the change takes effect.")
        return 0
    answers = procedure.Answers(answer(args.boot_config, args), answer(args.dashboard, args))
    procedure.install(procedure.begin("install", dry_run=args.dry_run), args.source, answers)
    return 0


def _source(text: str) -> str:
    """Never a bare name, which pip would look up among other people's packages."""
    if re.match(r"git\+\w+://|https://.*\.whl$", text):
        return text
    if os.path.isfile(text) or os.path.isfile(os.path.join(text, "robotd/__init__.py")):
        return os.path.abspath(text)
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a checkout of robotd, a wheel, or a URL that begins with git+"
    )
