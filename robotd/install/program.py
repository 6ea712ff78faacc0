"""The copy of robotd that the services run. Their sandbox hides home folders, so it is in /opt."""

import base64
import hashlib
import os
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from robotd import remedies
from robotd.errors import RobotdError
from robotd.install.host import Host
from robotd.paths import SYSTEM_VENV

PROGRAM = SYSTEM_VENV / "bin/robotd"
PYTHON = SYSTEM_VENV / "bin/python"
# From pip, some of these would compile for hours on a Zero 2. numpy, scipy and matplotlib must
# also come from one source, or their binary interfaces may not match.
_FROM_APT = "venv yaml evdev lz4 zstandard numpy scipy matplotlib"
_LGPIO = "python3-rpi-lgpio"
_PIP = (PYTHON, "-I", "-m", "pip", "install", "--quiet", "--prefer-binary")
_PACKAGE = Path(__file__).parents[1]
_PIPS_OWN = ("INSTALLER", "REQUESTED", "direct_url.json")
_RETRY = "Check the network and the free space, and try again."


def prepare(host: Host) -> None:
    """Debian's packages, and a virtual environment that sees them."""
    missing = [f"python3-{name}" for name in _FROM_APT.split() if not _has(host, f"python3-{name}")]
    # Only Raspberry Pi's own archive has rpi-lgpio.
    if not _has_gpio(host) and host.ask("apt-cache", "show", _LGPIO):
        missing.append(_LGPIO)
    if missing:
        host.run("apt-get", "update", "-qq", remedy=_RETRY)
        host.run("apt-get", "install", "-qq", "--no-install-recommends", *missing, remedy=_RETRY)
    make = "python3", "-m", "venv", "--system-site-packages"
    # There is none yet, or it was made for the Python of an earlier release of the OS.
    if f"{SYSTEM_VENV}/" not in (host.ask(PYTHON, "-I", "-m", "pip", "--version") or ""):
        host.run(*make, "--clear", SYSTEM_VENV)
    elif "site-packages = true" not in host.at(SYSTEM_VENV / "pyvenv.cfg").read_text():
        host.run(*make, "--without-pip", SYSTEM_VENV)


def copy(host: Host, source: str | None) -> None:
    """Install `source`, a checkout, a wheel or a URL. Without one, the robotd that is running."""
    with tempfile.TemporaryDirectory() as folder:
        if source is None:
            is_checkout = (_PACKAGE.parent / "scripts/install").exists()
            source = str(_PACKAGE.parent if is_checkout else repack(Path(folder)))
        host.run(*_PIP, source, remedy=_RETRY)
        if not os.path.isdir(source):  # pip leaves a copy with the same version number in place
            host.run(*_PIP, "--force-reinstall", "--no-deps", source, remedy=_RETRY)


def add_extras(host: Host) -> None:
    """From the installed copy, which alone knows what its version needs."""
    wanted = [each for extra in remedies.SERVICE_EXTRAS for each in remedies.requirements(extra)]
    if wanted:
        host.run(*_PIP, *wanted, remedy=_RETRY)


def repack(folder: Path) -> Path:
    """A wheel of the running robotd, since the one that it came from may be gone."""
    try:
        installed = metadata.distribution("robotd")
    except metadata.PackageNotFoundError:
        raise RobotdError(
            "this copy of robotd was not installed by pip. Name a checkout, a wheel or a git URL "
            "with --from."
        ) from None
    info, files = f"robotd-{installed.version}.dist-info", {}
    for listed in installed.files or ():
        # The rest, such as the command and the list of files, is what pip makes.
        if listed.parts[0] in ("robotd", info) and listed.hash and listed.name not in _PIPS_OWN:
            files[str(listed)] = listed.read_binary()
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    wheel = folder / f"robotd-{installed.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return wheel


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def plug_ins() -> list[str]:
    """The other packages that give the running robotd a part. They are not copied with it."""
    return sorted(
        each.name
        for each in metadata.distributions()
        if any(point.group.startswith("robotd.") for point in each.entry_points)
    )


def gpio_advice(host: Host, model: str) -> str:
    if not _has_gpio(host):
        return f"Install a library for the pins: sudo apt install {_LGPIO}"
    if ("Pi 5" in model or "Module 5" in model) and not _has(host, _LGPIO):
        return f"Replace RPi.GPIO, which does not work on a Pi 5: sudo apt install {_LGPIO}"
    return ""


def _has_gpio(host: Host) -> bool:
    return _has(host, _LGPIO) or _has(host, "python3-rpi.gpio")


def _has(host: Host, package: str) -> bool:
    return host.ask("dpkg-query", "-W", "-f", "${db:Status-Status}", package) == "installed"
