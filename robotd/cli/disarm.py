"""`robotd disarm`."""

import argparse

from robotd.cli import remote

add_arguments = remote.no_arguments


def run(args: argparse.Namespace) -> int:
    print(remote.describe_state(remote.ask("disarm")))
    print("Restarting robotd or the Pi also arms it, unless balance.auto_arm is false.")
    return 0
