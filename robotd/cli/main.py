"""The `robotd` command: picks a command's module and turns errors into exit codes."""

from __future__ import annotations

import importlib
import io
import os
import sys

from robotd import __version__
from robotd.errors import RobotdError

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    import argparse

# Each command names a module here with `add_arguments(parser)` and `run(args) -> int`.
GROUPS = {
    "Setting up": {
        "install": "install or upgrade the service, with sudo",
        "setup": "find the wiring and write the settings, step by step",
        "wiring": "draw the wiring that the settings describe",
        "doctor": "check this machine and the parts",
        "tune": "compute the gains for your robot",
        "calibrate": "measure gyro bias, balance point or accelerometer",
        "completion": "print the script that completes commands in your shell",
        "uninstall": "remove the service, and keep your settings",
    },
    "Running": {
        "run": "run the daemon",
        "status": "show what the daemon is doing, and why",
        "arm": "allow balancing, and clear a latched fault",
        "disarm": "stop the motors until `arm` or a restart",
        "motors-off": "make every motor pin safe",
    },
    "Driving": {
        "drive": "drive for some seconds, a distance or an angle",
        "get-up": "rise from a prop, and balance",
        "sit": "lower itself onto a prop, and disarm",
        "gamepad": "drive with a gamepad",
        "web": "serve the dashboard",
        "ros": "run the ROS 2 node",
    },
    "Settings": {
        "check": "validate the settings",
        "get": "show one setting",
        "set": "change one setting while running",
        "save": "write the changes made with `set` to the settings file",
        "reload": "make the daemon read its settings file again",
    },
    "After a fall": {
        "explain": "say why the robot fell",
        "report": "save one file to attach to a question",
        "plot": "draw a recording",
        "record": "save a recording of the running robot",
        "export": "write a recording as CSV",
    },
    "Without a robot": {
        "sim": "run the simulated robot at full speed",
        "compare": "put control laws through the same simulated trials",
        "replay": "run an estimator over an IMU log",
        "noise": "measure sensor noise and suggest filter constants",
    },
}
COMMANDS = {name: does for group in GROUPS.values() for name, does in group.items()}
# Someone who types `robotd stop` must not be sent to `robotd setup`.
_ALSO_CALLED = {
    "stop": "`robotd disarm`",
    "off": "`robotd disarm`",
    "start": "`robotd run` or `robotd arm`",
    "dashboard": "`robotd web`",
}
_EXTRAS = {
    "numpy": "tools",
    "scipy": "tools",
    "matplotlib": "tools",
    "aiohttp": "web",
    "segno": "web",
    "evdev": "gamepad",
}


def add_command(parser: argparse.ArgumentParser, name: str) -> None:
    """Give `parser` the arguments of one command. Only now is its module imported."""
    module = importlib.import_module(f"robotd.cli.{name.replace('-', '_')}")
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)


def _overview() -> argparse.ArgumentParser:
    import argparse

    groups = (
        "\n".join([f"{title}:", *(f"  {name:<12}{does}" for name, does in group.items())])
        for title, group in GROUPS.items()
    )
    parser = argparse.ArgumentParser(
        prog="robotd",
        usage="robotd COMMAND [OPTIONS]",
        description="\n\n".join(["Keeps a two-wheeled Raspberry Pi robot upright.", *groups]),
        epilog="Start with `robotd setup`, or without a robot, `robotd setup --sim`.\n"
        "Each command has its own --help.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"robotd {__version__}")
    return parser


def _no_such_command(word: str) -> str:
    import difflib

    plain = word.lower()
    near = _ALSO_CALLED.get(plain) or " or ".join(
        f"`robotd {name}`" for name in difflib.get_close_matches(plain, COMMANDS, 2, 0.7)
    )
    guess = f" Did you mean {near}?" if near else ""
    return f"there is no command {word!r}.{guess} `robotd --help` lists them all."


def _plain_run(argv: list[str]) -> tuple[str | None, bool] | None:
    """`--config` and `--sim`, if this is `robotd run` with nothing that needs argparse.

    That library and what it loads would hold 1 MB of locked memory for as long as the daemon runs.
    """
    match argv:
        case ["run"] | ["run", "--sim"]:
            return None, "--sim" in argv
        case (
            ["run", "--config", path]
            | ["run", "--config", path, "--sim"]
            | ["run", "--sim", "--config", path]
        ) if not path.startswith("-"):
            return path, "--sim" in argv
    return None


def _dispatch(argv: list[str]) -> int:
    if plain := _plain_run(argv):
        from robotd.cli.run import run_daemon

        return run_daemon(*plain)
    import argparse

    if not argv:
        _overview().print_help(sys.stderr)
        return 2
    name, *rest = argv
    if name not in COMMANDS:
        overview = _overview()
        overview.parse_known_args(["--help"] if name == "help" else argv[:1])
        overview.error(_no_such_command(name))
    parser = argparse.ArgumentParser(prog=f"robotd {name}", description=COMMANDS[name])
    add_command(parser, name)
    args = parser.parse_args(rest)
    code: int = args.run(args)
    sys.stdout.flush()
    return code


def _fail(message: str, code: int = 1) -> int:
    print(f"robotd: {message}", file=sys.stderr)
    return code


def _mend_streams() -> None:
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        stream = getattr(sys, name)
        if stream is None:
            # It was closed, so the next file opened would take its number, and its output.
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            setattr(sys, name, os.fdopen(descriptor, "w" if descriptor else "r", closefd=False))
        elif descriptor and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has a degree sign


def main(argv: list[str] | None = None) -> int:
    _mend_streams()
    # The matrices are tiny: more threads only wait for each other, and crowd a running robot.
    for library in ("OMP", "OPENBLAS"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except RobotdError as error:
        return _fail(str(error), error.exit_code)
    except ModuleNotFoundError as error:
        extra = _EXTRAS.get((error.name or "").partition(".")[0])
        if extra is None:
            raise
        from robotd.remedies import extra_command

        return _fail(
            f"this command needs {error.name}, from the {extra} extra. Run "
            f"`{extra_command(extra)}`."
        )
    except BrokenPipeError:
        # The reader left, as `head` does. Keep the interpreter's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}. Check the path, its owner and free space.")
    except KeyboardInterrupt:
        return _fail("interrupted")
