"""`robotd compare`."""

import argparse
import itertools
import json

from robotd.analysis.compare import Standing, compare_law
from robotd.cli import options
from robotd.cli.progress import progress_bar
from robotd.control.law.outside.source import find_law
from robotd.settings.keys import with_values
from robotd.settings.reader import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "laws", nargs="+", metavar="LAW", help="as in balance.law, such as cascade or my_law.py"
    )
    options.add_config(parser)
    options.add_json(parser)
    parser.add_argument(
        "--robots", type=options.number(1, 1000), default=5, metavar="N",
        help="how many simulated robots each law gets (default: 5)",
    )  # fmt: skip
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the first robot (default: 0)"
    )
    parser.add_argument(
        "--seconds", type=options.number(3, 3600), default=20.0, metavar="N",
        help="how long each stands before the pushes begin (default: 20)",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    settings = load(args.config)
    entrants = [with_values(settings, {"balance.law": law}) for law in args.laws]
    for each in entrants:
        find_law(each.balance.law)  # a mistake in the last one shows before the first runs
    seeds, done = range(args.seed, args.seed + int(args.robots)), itertools.count(1)
    with progress_bar(not args.json) as progress:

        def advance() -> None:
            progress("simulating", next(done) / len(seeds) / len(entrants))

        standings = [compare_law(each, seeds, args.seconds, advance) for each in entrants]
    if args.json:
        print(json.dumps([each._asdict() for each in standings]))
    else:
        _print_table(standings)
    return 0


def _print_table(standings: list[Standing]) -> None:
    width = max(len(each.law) for each in standings) + 2
    print(f"{'Law':<{width}}{'Stood':>10}{'Wobble':>9}{'Drift':>9}{'Largest push':>14}")
    for each in standings:
        row = f"{each.law:<{width}}{f'{each.stood} of {each.robots}':>10}"
        if each.stood:
            row += f"{each.wobble_deg:8.2f}°{each.drift_m:7.2f} m{each.push_ns:10.2f} N·s"
        print(row)
    print("\nThese are medians of the simulated robots that stood.")
    for each in standings:
        if each.first_failure:
            print(f"{each.law} first failed on {each.first_failure}")
