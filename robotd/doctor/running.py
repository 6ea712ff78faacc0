"""While the daemon has the hardware, its status stands in for the checks of the parts."""

import contextlib
from collections.abc import Iterator

from robotd.client import Client
from robotd.doctor import parts
from robotd.doctor.result import Result, from_message
from robotd.errors import RobotdError
from robotd.hardware.board import Board
from robotd.hardware.drives.claim import read_claim
from robotd.hardware.drives.motors import plan_claim
from robotd.settings.keys import from_dict
from robotd.settings.schema import Settings


def check_daemon(busy: RobotdError, board: Board | None = None) -> Iterator[Result]:
    try:
        with Client(timeout_s=2.0) as client:
            status = client.status()
    except RobotdError:
        yield from_message("parts", "warn", f"not checked, as {busy}")
        return
    state, loop, settings = status["state"], status["loop"], from_dict(status["config"])
    if state == "fault":
        yield from_message("daemon", "fail", status["reason"])
    elif status["simulated"]:
        seen = f"{state}, but on the simulated robot"
        yield Result("daemon", "warn", seen, "Stop it, to check the real parts.")
    else:
        yield Result("daemon", "pass", f"{state}; it has the hardware, so the rest is its word")
    for warning in status["warnings"]:
        yield from_message("daemon", "warn", warning)
    if board and not status["simulated"]:
        yield from _missed_pwm(board, settings)
    yield parts.transfers(status["i2c_errors"], loop["ticks"])
    yield parts.battery(status["volts"], settings)
    if loop["ticks"]:
        yield parts.loop_rate(loop, settings.loop.rate_hz)


def _missed_pwm(board: Board, settings: Settings) -> Iterator[Result]:
    """At boot the service can be quicker than the kernel's PWM module."""
    with contextlib.suppress(ValueError, RobotdError):
        claim = read_claim()
        if claim and not claim.pwm_paths and plan_claim(board, settings).pwm_paths:
            seen = "it started before the kernel's PWM was there, and uses software PWM"
            yield Result("daemon", "warn", seen, "Run `sudo systemctl restart robotd`.")
