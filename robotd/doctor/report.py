"""One file that tells a stranger what is needed to help with this robot."""

import contextlib
import io
import json
import platform
import re
import subprocess
import zipfile
from collections.abc import Callable, Collection
from pathlib import Path

from robotd import __version__, paths
from robotd.analysis.explain.diagnosis import explain
from robotd.client import Client
from robotd.doctor.examination import examine
from robotd.errors import RobotdError
from robotd.recording.opened import last_fall, open_recording
from robotd.settings.text.source import decode, read_bytes

VERSION = 1
_LOG_LINES = 300
_MAX_SECTION = 100_000  # characters, from its end
_MAX_RECORDING_BYTES = 20_000_000
# The dashboard's token, whatever its value, and whatever else is named like a secret.
_SECRET = re.compile(r"(?i)v1-[\w-]{22}|(?<=token=)[^\s&]+|(?<=password[:=]) ?\S+")


def report_text(config: Path | None, *, simulated: bool, secrets: Collection[str] = ()) -> str:
    """A part that cannot be had is explained in its place: a broken robot needs this most."""
    settings = config or paths.default_config()
    sections: dict[str, Callable[[], str]] = {
        "Doctor": lambda: "\n".join(each.line for each in examine(config, simulated=simulated)),
        "Status": _status,
        f"Settings ({settings})": lambda: _file(settings),
        "Calibration": lambda: _file(paths.state_dir() / f"calibration{'-sim' * simulated}.json"),
        "Last fall": _last_fall,
        "Log": _log,
    }
    parts = [
        f"robotd report, format {VERSION}\n"
        f"robotd {__version__}, Python {platform.python_version()}, {_system()}"
    ]
    for title, gather in sections.items():
        try:
            text = gather()
        except Exception as error:
            text = f"Not included: {error}"
        parts.append(f"== {title} ==\n{text.strip()[-_MAX_SECTION:]}")
    text = "".join(char for char in "\n\n".join(parts) if char.isprintable() or char in "\n\t")
    for secret in filter(None, secrets):
        text = text.replace(secret, "[removed]")
    return _SECRET.sub("[removed]", text) + "\n"


def zipped(text: str) -> bytes:
    """With the recording of the last fall, which `robotd explain` and `robotd plot` can open."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr("report.txt", text)
        with contextlib.suppress(RobotdError, OSError):  # the text has said why
            if (path := last_fall()).stat().st_size <= _MAX_RECORDING_BYTES:
                archive.write(path, "last-fall.mcap")
    return data.getvalue()


def _system() -> str:
    name = "Linux"
    with contextlib.suppress(OSError):
        name = platform.freedesktop_os_release()["PRETTY_NAME"]
    return f"{name}, kernel {platform.release()} on {platform.machine()}"


def _file(path: Path) -> str:
    return decode(read_bytes(path), str(path)).text if path.exists() else "There is none."


def _status() -> str:
    with Client(timeout_s=2.0) as client:
        status = client.status()
    del status["config"]  # the file follows, and `unsaved` has the rest
    return "\n".join(f"{k}: {json.dumps(v, ensure_ascii=False)}" for k, v in status.items())


def _last_fall() -> str:
    recording = open_recording(last_fall())
    return f"{recording.title}\n\n{explain(recording).report(100)}"


def _log() -> str:
    """Only the daemon's own: the dashboard's log has its link."""
    command = ["journalctl", "--unit=robotd.service", f"--lines={_LOG_LINES}", "--no-pager"]
    try:
        done = subprocess.run([*command, "--no-hostname"], capture_output=True, timeout=20)
    except FileNotFoundError:
        return "There is no journal here. Add what `robotd run` printed."
    return (done.stdout + done.stderr).decode(errors="replace")
