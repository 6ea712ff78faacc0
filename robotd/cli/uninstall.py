"""`robotd uninstall`."""

import argparse

from robotd.cli import install
from robotd.install import procedure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Your settings, calibration and recordings are kept."
    install.add_common_arguments(parser, "take robotd's lines out of config.txt")


def run(args: argparse.Namespace) -> int:
    host = procedure.begin("uninstall", dry_run=args.dry_run)
    procedure.uninstall(host, install.answer(args.boot_config, args))
    return 0
