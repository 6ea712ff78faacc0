"""Where settings, stored state and the control socket live."""

import os
from pathlib import Path

SYSTEM_CONFIG = Path("/etc/robotd/robotd.yaml")
SYSTEM_STATE = Path("/var/lib/robotd")
SYSTEM_RUNTIME = Path("/run/robotd")
SYSTEM_VENV = Path("/opt/robotd")
SYSTEM_COMMAND = Path("/usr/local/bin/robotd")
SYSTEM_UNITS = Path("/etc/systemd/system")


def _from_systemd(variable: str) -> Path | None:
    # systemd joins several folders with colons.
    first = os.environ.get(variable, "").split(":")[0]
    return Path(first) if first else None


def _xdg(variable: str, fallback: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / fallback) / "robotd"


def state_dir() -> Path:
    """The folder for calibration and recordings. It may not exist yet."""
    if given := _from_systemd("STATE_DIRECTORY"):
        return given
    return SYSTEM_STATE if SYSTEM_STATE.is_dir() else _xdg("XDG_STATE_HOME", ".local/state")


def runtime_dir() -> Path:
    """The folder for the socket, the lock and the claimed pins. It may not exist yet."""
    if given := _from_systemd("RUNTIME_DIRECTORY"):
        return given
    return SYSTEM_RUNTIME if SYSTEM_RUNTIME.is_dir() else _xdg("XDG_RUNTIME_DIR", ".cache")


def socket_path() -> Path:
    return runtime_dir() / "robotd.sock"


def recordings_dir() -> Path:
    return state_dir() / "recordings"


def default_config() -> Path:
    """The settings file used without `--config`. It may not exist: then the defaults apply."""
    if os.path.exists(SYSTEM_CONFIG):
        return SYSTEM_CONFIG
    return _xdg("XDG_CONFIG_HOME", ".config") / "robotd.yaml"
