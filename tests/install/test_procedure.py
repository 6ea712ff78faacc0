"""What is written where. scripts/test-systemd runs the commands too, under a real systemd."""

import os
import pwd
import subprocess
import sys
from pathlib import Path

import pytest

from robotd import paths, remedies
from robotd.errors import RobotdError
from robotd.install import procedure, services
from robotd.install.host import Host
from robotd.install.procedure import Answers
from testbed.processes import robotd
from tests.hardware.rigs import put

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture
def install(host, monkeypatch):
    """As the copy in /opt does it."""
    monkeypatch.setattr(remedies, "is_service_copy", lambda: True)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: None)
    host.ask = lambda *command: "--version" in command and "a version"
    put(host.at("/run/systemd/system/x"), "")
    return lambda dashboard=None: procedure.install(host, None, Answers(True, dashboard))


def files(host):
    return {path for path in host.root.rglob("*") if path.is_symlink() or path.is_file()}


def test_it_starts_no_motors_and_uninstalling_leaves_only_the_users_files(host, install):
    put(host.at("/boot/firmware/config.txt"), "# mine\n")
    put(host.at("/etc/systemd/system/robotd-web.service.d/override.conf"), "")
    before = files(host)
    install(dashboard=True)
    for unit in services.UNITS:
        written = host.at(paths.SYSTEM_UNITS / unit).read_text()
        assert written == (CHECKOUT / "systemd" / unit).read_text()
    assert "systemctl enable robotd-web" in host.commands
    assert not [
        line for line in host.commands if line.startswith("systemctl") and line.endswith(" robotd")
    ]
    procedure.uninstall(host, True)
    assert {path.name for path in files(host) ^ before} == {
        "robotd.yaml",
        "config.txt.robotd-backup-1",
        "config.txt.robotd-backup-2",
    }
    assert host.at("/boot/firmware/config.txt").read_text() == "# mine\n"


def test_installing_again_keeps_the_settings_and_the_dashboard_until_told(host, install):
    install(dashboard=True)
    host.at(paths.SYSTEM_CONFIG).write_text("# mine\n")
    install()
    assert host.at(paths.SYSTEM_CONFIG).read_text() == "# mine\n"
    assert host.has(services.DASHBOARD)
    install(dashboard=False)
    assert not host.has(services.DASHBOARD.parent)
    assert "systemctl disable --now robotd-web" in host.commands


def test_settings_and_calibration_from_before_the_service_carry_over(host, install):
    home = host.at(pwd.getpwnam("root").pw_dir)
    put(home / ".config/robotd/robotd.yaml", "# found by setup\n")
    put(home / ".local/state/robotd/calibration.json", "{}")
    install(dashboard=False)
    assert host.at(paths.SYSTEM_CONFIG).read_text() == "# found by setup\n"
    assert host.at(paths.SYSTEM_STATE / "calibration.json").read_text() == "{}"


def test_a_failed_command_is_shown_with_what_it_said():
    with pytest.raises(RobotdError, match=r"(?s)`sh -c .*` failed:\nno network\nTry later"):
        Host(dry_run=False).run("sh", "-c", "echo no network >&2; false", remedy="Try later")


def test_without_root_it_names_a_command_that_sudo_can_find(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with pytest.raises(RobotdError, match=r"`sudo (/|env ).* install`"):
        procedure.begin("install", dry_run=False)


def test_a_dry_run_lists_each_file_and_needs_only_the_standard_library():
    command = [sys.executable, "-S", "-m", "robotd", "install", "--dry-run"]
    listed = subprocess.check_output(command, cwd=CHECKOUT, text=True, stdin=subprocess.DEVNULL)
    for name in *services.UNITS, "/etc/sysusers.d", "/etc/tmpfiles.d", "/etc/robotd/robotd.yaml":
        assert name in listed


def test_a_bare_name_is_never_looked_up_as_a_package():
    done = robotd("install", "--dry-run", "--from", "robotd-nightly")
    assert done.returncode == 2 and "not a checkout" in done.stderr
