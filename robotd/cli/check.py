"""`robotd check`: validate the settings, and show what they come to."""

import argparse
import json
import sys

from robotd import paths
from robotd.cli import options
from robotd.control.law.cascade import make_law
from robotd.control.model import robot_model
from robotd.settings import keys, reader
from robotd.settings.schema import Settings
from robotd.settings.text.scalars import write_value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    settings, path, warnings = reader.read(args.config)
    for warning in warnings:
        print(f"robotd: warning: {warning}", file=sys.stderr)
    make_law(settings, robot_model(settings))  # reading the settings never loads a law's file
    if args.json:
        print(json.dumps(keys.as_dict(settings), indent=2))
    elif path is None:
        print(f"There is no {paths.default_config()}, so the defaults apply.")
        print("`robotd setup` writes the settings for your robot.")
    else:
        changed = keys.differences(Settings(), settings)
        summary = "Changed from the defaults:" if changed else "Every key is at its default."
        print(f"{path} is valid. {summary}")
        for name, value in changed.items():
            key = keys.describe(name)
            print(f"  {name}: {write_value(key, value)} (default {write_value(key, key.default)})")
    return 0
