"""The user `robotd`, its folders, the units, and the dashboard on the home network."""

import contextlib
import os
import pwd
from pathlib import Path

from robotd import paths
from robotd.client import Client
from robotd.control.signals import POWERED
from robotd.errors import RobotdError
from robotd.install.host import Host
from robotd.install.program import PROGRAM

UNITS = ("robotd.service", "robotd-web.service", "robotd-gamepad.service")
DASHBOARD = paths.SYSTEM_UNITS / "robotd-web.service.d/home-network.conf"
LINK_ARGUMENTS = ("web", "--host", "0.0.0.0", "--link")
_SOURCES = Path(__file__).with_name("units")
_SYSUSERS, _TMPFILES = Path("/etc/sysusers.d/robotd.conf"), Path("/etc/tmpfiles.d/robotd.conf")
_COMPLETION = Path("/usr/local/share/bash-completion/completions/robotd")
_FILES = {
    _SYSUSERS: "robotd.sysusers",
    _TMPFILES: "robotd.tmpfiles",
    Path("/etc/modules-load.d/robotd.conf"): "robotd.modules",
    **{paths.SYSTEM_UNITS / unit: unit for unit in UNITS},
}


def stop_daemon(host: Host) -> None:
    """It must not lose `motors-off` and its guardian's code while it runs."""
    state, socket = None, host.at(paths.SYSTEM_RUNTIME / paths.socket_path().name)
    with contextlib.suppress(RobotdError), Client(socket) as client:
        state = client.status()
    if state and state["state"] in POWERED and not host.dry_run:
        raise RobotdError(
            "the robot is balancing, and would fall. Hold it, run `sudo systemctl stop robotd`, "
            "and try again."
        )
    if host.booted and host.has(paths.SYSTEM_UNITS / "robotd.service"):
        host.run("systemctl", "stop", "robotd")


def install(host: Host, user: str | None) -> None:
    """Starts and enables nothing. `user` is whoever ran sudo."""
    host.link(paths.SYSTEM_COMMAND, PROGRAM)
    for path, source in _FILES.items():
        host.write(path, (_SOURCES / source).read_bytes())
    host.write(_COMPLETION, (host.ask(PROGRAM, "completion", "bash") or "").encode())
    host.run("systemd-sysusers", _SYSUSERS)
    host.run("systemd-tmpfiles", "--create", _TMPFILES)
    _first_settings(host, user)
    if user:
        host.run("usermod", "--append", "--groups", "robotd,i2c,gpio,input", user)
    if host.booted:
        host.run("systemctl", "daemon-reload")
        host.run("systemctl", "start", "--no-block", "modprobe@i2c_dev.service")
        host.run("systemctl", "try-restart", "robotd-web", "robotd-gamepad")


def _first_settings(host: Host, user: str | None) -> None:
    """From now on the service's files hide the user's own, so those are where it starts from."""
    if host.has(paths.SYSTEM_CONFIG):
        print(f"  keep    {paths.SYSTEM_CONFIG}")
        return
    own = {}
    with contextlib.suppress(KeyError):
        home = host.at(pwd.getpwnam(user or "root").pw_dir)
        own[paths.SYSTEM_CONFIG] = home / ".config/robotd/robotd.yaml"
        own[paths.SYSTEM_STATE / "calibration.json"] = home / ".local/state/robotd/calibration.json"
    sources = {paths.SYSTEM_CONFIG: Path(__file__).parents[1] / "settings/reference.yaml"}
    for path, source in own.items():
        if os.path.isfile(source) and not host.has(path):
            print(f"  copy    {source}, which is no longer used")
            sources[path] = source
    for path, source in sources.items():
        host.write(path, source.read_bytes(), 0o664)


def offer_dashboard(host: Host, answer: bool | None) -> bool:
    """Whether it is on afterwards. Once it is, only the command line turns it off."""
    question = (
        "Serve the dashboard on your home network, now and at every boot? Whoever has its link "
        "can move the robot."
    )
    if answer is None and host.has(DASHBOARD):
        return True
    now = ["--now"] if host.booted else []
    if not host.consents(question, answer):
        if host.has(DASHBOARD):
            host.run("systemctl", "disable", *now, "robotd-web")
            _remove_drop_in(host)
            _reload(host)
        return False
    host.run(PROGRAM, *LINK_ARGUMENTS)  # which makes the token, unless there is one
    host.write(DASHBOARD, (_SOURCES / DASHBOARD.name).read_bytes())
    host.run("systemctl", "enable", "robotd-web")
    _reload(host)
    if host.booted:
        host.run("systemctl", "restart", "robotd-web")
    return True


def uninstall(host: Host) -> None:
    for unit in UNITS:
        if host.has(paths.SYSTEM_UNITS / unit):
            host.run("systemctl", "disable", *(["--now"] if host.booted else []), unit)
    _remove_drop_in(host)
    command = host.at(paths.SYSTEM_COMMAND)
    if command.is_symlink() and command.readlink() == PROGRAM:
        host.remove(paths.SYSTEM_COMMAND)
    for path in (*_FILES, _COMPLETION, paths.SYSTEM_RUNTIME):
        host.remove(path)
    _reload(host)


def _remove_drop_in(host: Host) -> None:
    """Its folder stays if the user has put an override there."""
    if host.has(DASHBOARD):
        alone = os.listdir(host.at(DASHBOARD.parent)) == [DASHBOARD.name]
        host.remove(DASHBOARD.parent if alone else DASHBOARD)


def _reload(host: Host) -> None:
    if host.booted:
        host.run("systemctl", "daemon-reload")
