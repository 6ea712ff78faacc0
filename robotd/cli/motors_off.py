"""`robotd motors-off`. After a crash the motors run until this ends, so it imports very little."""

import argparse
import contextlib
import sys
from pathlib import Path

from robotd.cli import options
from robotd.client import Client
from robotd.errors import HardwareError, RobotdError
from robotd.hardware.board import Board
from robotd.hardware.drives.claim import Claim, make_safe, read_claim
from robotd.hardware.pi.board import SIM_ADVICE, PiBoard

_DISARM_TIMEOUT_S = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)


def run(args: argparse.Namespace) -> int:
    disarmed = _ask_daemon_to_disarm()
    board = PiBoard()
    claim = _recorded_claim() or _claim_from_settings(board, args.config)
    failures = make_safe(board, claim)
    if disarmed:
        # A running daemon has stopped the motors itself, and lgpio keeps others off its pins.
        print("Motors off: robotd is disarmed until `robotd arm`, or until you restart it.")
    elif failures:
        causes = "; ".join(failures)
        alarm = "not every pin is safe: if a motor is turning, cut its power. Failed: "
        elsewhere = causes.replace(SIM_ADVICE, "No `robotd run --sim` answers either.")
        raise HardwareError(alarm + causes if board.model else elsewhere)
    else:
        print(f"Motors off: {claim.describe()}.")
    return 0


def _ask_daemon_to_disarm() -> bool:
    """Otherwise its next tick would drive the pins again."""
    try:
        client = Client(timeout_s=_DISARM_TIMEOUT_S)
    except (RobotdError, OSError):
        return False
    try:
        with client:
            client.disarm()
    except Exception:  # whatever it answers, the pins come next
        _say(
            "a daemon is there but did not disarm, so it may hold the pins or drive them again. "
            "End it with `sudo systemctl kill --kill-whom=main -s KILL robotd`."
        )
        return False
    return True


def _recorded_claim() -> Claim | None:
    try:
        return read_claim()
    except ValueError as error:
        _say(f"{error}. Taking the pins from the settings.")
        return None


def _claim_from_settings(board: Board, config: Path | None) -> Claim:
    from msgspec.structs import replace

    from robotd.hardware.drives.motors import plan_claim
    from robotd.settings.reader import read
    from robotd.settings.schema import Settings

    try:
        settings = read(config).settings
        # Unlike `hardware`, `auto` still gives pins when the overlay is missing.
        if settings.motors.pwm == "hardware":
            settings = replace(settings, motors=replace(settings.motors, pwm="auto"))
        return plan_claim(board, settings)
    except Exception as error:  # a plug-in's too
        _say(f"{error}\nUsing the default motor pins, which may not be the ones that you wired.")
        return plan_claim(board, Settings())


def _say(message: str) -> None:
    # A closed or full stderr must not keep the pins from going low.
    with contextlib.suppress(OSError):
        print(f"robotd: {message}", file=sys.stderr)
