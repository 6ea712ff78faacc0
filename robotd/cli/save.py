"""`robotd save`."""

import argparse

from robotd.cli import remote

add_arguments = remote.no_arguments


def run(args: argparse.Namespace) -> int:
    result = remote.ask("save")
    if result.get("created"):
        print(f"There was no {result['path']}, so it now holds every setting in force.")
        return 0
    if not result["saved"]:
        print("Nothing to save: no setting has been changed with `robotd set`.")
        return 0
    remote.print_values(result["saved"])
    backup = f" The old file is {result['backup']}." if result["backup"] else ""
    print(f"Saved in {result['path']}.{backup}")
    return 0
