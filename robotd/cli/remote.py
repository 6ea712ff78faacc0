"""What the commands that only talk to the daemon share."""

import argparse
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from robotd.client import Client
from robotd.errors import RobotdError


def no_arguments(parser: argparse.ArgumentParser) -> None:
    """For a command that takes none."""


def ask(command: str, **arguments: object) -> dict[str, Any]:
    with Client(timeout_s=15.0) as client:
        return client.request(command, **arguments)


def config_in_use() -> Path | None:
    """The settings file of the running daemon, if there is one."""
    try:
        with Client(timeout_s=2.0) as client:
            path = Path(client.status()["config_path"])
    except (RobotdError, KeyError):
        return None
    return path if os.path.isfile(path) else None


def describe_state(result: Mapping[str, Any]) -> str:
    warning = f"\nwarning: {result['warning']}" if "warning" in result else ""
    return f"{result['state']}: {result['reason']}".removesuffix(": ") + warning


def print_values(values: Mapping[str, object]) -> None:
    for key, value in values.items():
        print(f"{key} = {value}")
