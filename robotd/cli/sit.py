"""`robotd sit`."""

import argparse

from robotd.cli import remote
from robotd.client import Client

add_arguments = remote.no_arguments


def run(args: argparse.Namespace) -> int:
    with Client() as client:
        print(remote.describe_state(client.sit()))
    return 0
