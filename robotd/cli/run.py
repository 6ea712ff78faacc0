"""`robotd run`."""

import argparse

from robotd.cli import options
from robotd.daemon.signals import Signals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    options.add_sim(parser)


def run(args: argparse.Namespace) -> int:
    signals = Signals()
    # Imported only now: on a Pi Zero 2 this takes long enough for a signal to arrive.
    from robotd.cli.rig import serve
    from robotd.settings.reader import load

    serve(load(args.config), args.config, simulated=args.sim, signals=signals)
    return 0
