"""`robotd completion`. The script is static, so the Tab key does not wait for Python to start."""

import argparse
import contextlib

import shtab

from robotd.cli.main import COMMANDS, add_command
from robotd.settings.catalog import KEYS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = 'To try it in this shell: eval "$(robotd completion bash)"'
    parser.add_argument("shell", nargs="?", choices=("bash", "zsh", "tcsh"), default="bash")


def run(args: argparse.Namespace) -> int:
    print(script(args.shell))
    return 0


def script(shell: str) -> str:
    parser = argparse.ArgumentParser(prog="robotd")
    commands = parser.add_subparsers()
    for name, does in COMMANDS.items():
        command = commands.add_parser(name, help=does.replace("`", ""))
        with contextlib.suppress(ModuleNotFoundError):  # its extra is not installed
            add_command(command, name)
        for action in command._actions:
            if action.dest == "key":
                action.choices = list(KEYS)
            elif getattr(action.type, "__name__", "") == "Path":
                action.complete = shtab.FILE  # type: ignore[attr-defined]
    return shtab.complete(parser, shell)
