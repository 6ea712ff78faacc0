"""`robotd doctor`."""

import argparse
import json

from robotd.cli import options
from robotd.doctor.examination import examine
from robotd.doctor.result import as_data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Lay the robot down first. No motor is powered. Exits with 1 if a check fails."
    options.add_config(parser)
    options.add_json(parser)
    options.add_sim(parser)
    parser.add_argument(
        "--hands-off", action="store_true",
        help="open no device: only read the system's files, and ask the daemon",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    results = []
    for result in examine(args.config, simulated=args.sim, hands_off=args.hands_off):
        results.append(result)
        if not args.json:
            print(result.line, flush=True)
    statuses = [result.status for result in results]
    ok = "fail" not in statuses
    if args.json:
        print(json.dumps(as_data(results)))
    elif not ok:
        print("\nMend the first FAIL, and run `robotd doctor` again.")
    elif "warn" in statuses:
        print("\nNothing failed. Each WARN is worth mending.")
    else:
        print("\nAll is well.")
    return 0 if ok else 1
