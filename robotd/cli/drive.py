"""`robotd drive`."""

import argparse
import contextlib
import sys
import time

from robotd.cli import options, remote
from robotd.client import Client
from robotd.errors import RobotdError, UsageError

_RENEW_S = 0.1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--speed", type=options.number(-10, 10), default=0.0, metavar="M_PER_S",
        help="forward; negative for backward (default: 0)",
    )  # fmt: skip
    parser.add_argument(
        "--turn", type=options.number(-720, 720), default=0.0, metavar="DEG_PER_S",
        help="to the left; negative for the right (default: 0)",
    )  # fmt: skip
    parser.add_argument(
        "--seconds", type=options.number(0, 3600), metavar="N",
        help="how long; the robot then holds its place",
    )  # fmt: skip
    parser.add_argument(
        "--distance", type=options.number(-1000, 1000), metavar="M",
        help="go this many metres, at no more than --speed; negative for backward",
    )  # fmt: skip
    parser.add_argument(
        "--angle", type=options.number(-36_000, 36_000), metavar="DEG",
        help="turn left by this much first, at no more than --turn; negative for the right",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    has_goal = args.distance is not None or args.angle is not None
    if has_goal == (args.seconds is not None):
        raise UsageError(
            "say how far, with --distance or --angle, or else how long, with --seconds. For "
            "example: `robotd drive --distance 0.5`, or `robotd drive --speed 0.2 --seconds 3`."
        )
    if has_goal:
        _go_to_goal(args)
    else:
        _drive_for_a_time(args)
    return 0


def _go_to_goal(args: argparse.Namespace) -> None:
    if args.speed < 0 or args.turn < 0:
        raise UsageError(
            "here --speed and --turn are only limits. To go backward or to the right, make "
            "--distance or --angle negative."
        )
    with Client() as client:
        if args.angle is not None:
            pose = client.turn(args.angle, args.turn or None)
        if args.distance is not None:
            pose = client.move(args.distance, args.speed or None)
    print(f"Arrived at x {pose.x:+.2f} m, y {pose.y:+.2f} m, heading {pose.heading:+.0f}°.")


def _drive_for_a_time(args: argparse.Namespace) -> None:
    with Client() as client:
        end = time.monotonic() + args.seconds
        try:
            limits = _renew(client, args)
            for name, unit in (("speed", "m/s"), ("turn", "°/s")):
                if abs(getattr(args, name)) > (most := limits[f"max_{name}"]):
                    print(
                        f"robotd: {name} is held to its limit, {most:.3g} {unit}", file=sys.stderr
                    )
            while (left_s := end - time.monotonic()) > 0:
                time.sleep(min(_RENEW_S, left_s))
                _renew(client, args)
        finally:
            with contextlib.suppress(RobotdError):
                client.drive(0.0)


def _renew(client: Client, args: argparse.Namespace) -> dict[str, float]:
    result = client.drive(args.speed, args.turn)
    if result["state"] != "balancing":
        raise RobotdError(f"only a balancing robot drives. It is {remote.describe_state(result)}")
    if result.get("blocked_way", 0) * args.speed > 0:
        raise RobotdError("something blocks the robot, so it stopped. Clear the way, or back off.")
    return result
