"""`robotd run`. Its usual forms reach `run_daemon` without argparse: see `main._plain_run`."""

from pathlib import Path
from typing import TYPE_CHECKING

from robotd.daemon.signals import Signals

if TYPE_CHECKING:
    import argparse


def add_arguments(parser: "argparse.ArgumentParser") -> None:
    from robotd.cli import options

    options.add_config(parser)
    options.add_sim(parser)


def run(args: "argparse.Namespace") -> int:
    return run_daemon(args.config, args.sim)


def run_daemon(config: Path | str | None, simulated: bool) -> int:
    signals = Signals()
    # Imported only now: on a Pi Zero 2 this takes long enough for a signal to arrive.
    from robotd.cli.rig import serve
    from robotd.settings.reader import load

    path = None if config is None else Path(config)
    serve(load(path), path, simulated=simulated, signals=signals)
    return 0
