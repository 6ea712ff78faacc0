"""Commands to advise, each right for the way in which this copy of robotd was installed."""

import re
import shlex
import sys
from pathlib import Path

from robotd import paths
from robotd.errors import pip_command

SERVICE_EXTRAS = ("tools", "web", "gamepad")


def is_service_copy() -> bool:
    """Whether this is the copy that `robotd install` made, which the services run."""
    return Path(__file__).is_relative_to(paths.SYSTEM_VENV)


def as_root(arguments: str) -> str:
    """`sudo` has a PATH of its own, in which a virtual environment is not."""
    package_home, prefix = Path(__file__).parents[1], Path(sys.prefix)
    if is_service_copy() and paths.SYSTEM_COMMAND.exists():
        command = ["robotd"]
    elif sys.prefix != sys.base_prefix and (prefix / "bin/robotd").exists():
        command = [str(prefix / "bin/robotd")]
    else:
        command = ["env", f"PYTHONPATH={package_home}", sys.executable, "-m", "robotd"]
    return f"sudo {shlex.join(command)} {arguments}"


def requirements(extra: str) -> list[str]:
    """What an extra consists of. Nothing, if robotd runs from a folder without being installed."""
    from importlib import metadata  # slow to load

    try:
        lines = metadata.requires("robotd") or []
    except metadata.PackageNotFoundError:
        return []
    marker = re.compile(rf"extra == .{re.escape(extra)}.$")
    return [line.partition(";")[0].strip() for line in lines if marker.search(line)]


def extra_command(extra: str) -> str:
    """Names the libraries themselves, so that the checkout, wheel or URL is not needed again."""
    if is_service_copy() and extra in SERVICE_EXTRAS:
        return as_root("install")
    wanted = requirements(extra) or [f"{Path(__file__).parents[1]}[{extra}]"]
    return pip_command(f"install {shlex.join(wanted)}")


def how_to_start() -> str:
    """A sentence for when no daemon answers."""
    service, trial = "`sudo systemctl start robotd`", "`robotd run --sim`"
    if (paths.SYSTEM_UNITS / "robotd.service").exists():
        return f"Start it with {service}, or try the simulated robot with {trial}."
    return (
        f"Start it with `robotd run`, or try the simulated robot with {trial}. For {service}, "
        f"first run `{as_root('install')}`."
    )
