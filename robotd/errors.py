"""Errors that reach the user as one message and an exit code, never as a traceback."""

import os
import sys


def pip_command(arguments: str) -> str:
    """For remedies. A bare `pip` may belong to another Python, and Debian's refuses to install."""
    import shlex  # not at the top: `motors-off` loads this module, and must start fast

    sudo = "" if os.access(sys.prefix, os.W_OK) else "sudo "
    return f"{sudo}{shlex.quote(sys.executable)} -m pip {arguments}"


class RobotdError(Exception):
    """Something the user can put right. The message names the cause and the fix."""

    exit_code = 1


class UsageError(RobotdError):
    """The command line is wrong."""

    exit_code = 2


class ConfigError(RobotdError):
    """The settings are wrong. systemd does not restart on this code (EX_CONFIG)."""

    exit_code = 78


class HardwareError(RobotdError):
    """A bus, chip or pin is missing or does not answer."""
