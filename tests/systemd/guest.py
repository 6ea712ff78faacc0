"""Fixtures and helpers for the cases that scripts/test-systemd runs inside its container."""

import contextlib
import json
import os
import subprocess
from pathlib import Path

import pytest

from testbed.standins.realtime import CHECKOUT, Bench, wait_until

SETTINGS = Path("/etc/robotd/robotd.yaml")
DROP_IN = Path("/run/systemd/system/robotd.service.d/standins.conf")
REFERENCE = CHECKOUT / "config/robotd.yaml"
FIGURES = []


def pytest_addoption(parser):
    parser.addoption("--trials", type=int, default=3, help="kills and freezes of each kind")


def pytest_configure():
    if not Path("/etc/systemd/system/robotd-tests.service").exists():
        raise pytest.UsageError("these cases change the system: run scripts/test-systemd")


def pytest_terminal_summary(terminalreporter):
    for line in FIGURES:
        terminalreporter.write_line(line)


def run(*command, user=None, check=True, **environment):
    if user:
        command = ("runuser", "-u", user, "--", *command)
    done = subprocess.run(
        command,
        env={**os.environ, **environment},
        cwd="/",
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def show(name, unit="robotd"):
    return run("systemctl", "show", "--value", "--property", name, unit).stdout.strip()


def status():
    return json.loads(run("robotd", "status", "--json", user="pi").stdout)


def journal(unit="robotd"):
    """What the unit has logged since it last started."""
    run("journalctl", "--sync")
    return run("journalctl", f"_SYSTEMD_INVOCATION_ID={show('InvocationID', unit)}").stdout


def stand_up(robot):
    robot.hold()
    run("systemctl", "reset-failed", "robotd", check=False)
    run("systemctl", "restart", "robotd")
    wait_until(lambda: robot.truth().loose_s > 0.5, "the service to balance")


@contextlib.contextmanager
def standing_in(environment, *more_lines):
    """A drop-in that makes the unit find stand-ins as smbus2 and RPi.GPIO."""
    DROP_IN.parent.mkdir(exist_ok=True)
    lines = [*(f"Environment={name}={value}" for name, value in environment.items()), *more_lines]
    if run("prlimit", "--rtprio=90", "--memlock=unlimited", "true", check=False).returncode:
        # On such a host the unit's Limit lines have no effect. These allow the same calls.
        for key in "CapabilityBoundingSet", "AmbientCapabilities":
            lines.append(f"{key}=CAP_SYS_NICE CAP_IPC_LOCK")
    DROP_IN.write_text("\n".join(["[Service]", *lines, ""]))
    run("systemctl", "daemon-reload")
    try:
        yield
    finally:
        run("systemctl", "stop", "robotd", "robotd-web", "robotd-gamepad", check=False)
        run("systemctl", "reset-failed")
        DROP_IN.unlink()
        Path("/run/robotd/disarmed").unlink(missing_ok=True)
        run("systemctl", "daemon-reload")


@contextlib.contextmanager
def connected(settings=REFERENCE):
    """The reference robot, simulated, for the service to find."""
    SETTINGS.write_bytes(settings.read_bytes())
    with Bench(parent="/run") as bench, standing_in(bench.environment):
        bench.folder.chmod(0o755)
        bench.socket.chmod(0o666)
        yield bench


@pytest.fixture
def robot():
    with connected() as bench:
        yield bench


@pytest.fixture
def standing(robot):
    stand_up(robot)
    return robot
