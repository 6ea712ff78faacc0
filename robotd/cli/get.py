"""`robotd get KEY`."""

import argparse
import json
from pathlib import Path
from typing import Any

from robotd.cli import options
from robotd.client import Client, UnreachableError
from robotd.errors import RobotdError
from robotd.settings import keys, reader
from robotd.settings.catalog import KEYS, SECTIONS
from robotd.settings.text.scalars import write_value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "It shows the value that the running daemon uses. With no daemon, or with --config, it "
        "shows the value that the settings file gives."
    )
    parser.add_argument(
        "key", nargs="?", default="", metavar="KEY",
        help="such as balance.kp, or a section such as imu (default: every setting)",
    )  # fmt: skip
    options.add_config(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if not args.key:
        shown = list(KEYS.values())
    elif args.key in SECTIONS:
        shown = [key for name, key in KEYS.items() if name.startswith(f"{args.key}.")]
    else:
        shown = [keys.describe(args.key)]
    in_force = _in_force(args.config)
    if args.json:
        print(json.dumps(_look_up(in_force, args.key)))
        return 0
    for key in shown:
        label = "" if key.name == args.key else f"{key.name} = "
        print(label + write_value(key, _look_up(in_force, key.name)))
    return 0


def _in_force(config: Path | None) -> dict[str, Any]:
    if config is None:
        try:
            with Client() as client:
                return dict(client.status()["config"])
        except UnreachableError:
            pass
    return keys.as_dict(reader.load(config))


def _look_up(nested: Any, name: str) -> object:
    for word in filter(None, name.split(".")):
        if word not in nested:
            raise RobotdError(f"the running daemon is older, and has no {name}. Restart it.")
        nested = nested[word]
    return nested
