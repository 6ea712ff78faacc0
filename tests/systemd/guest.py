"""Fixtures and helpers for the cases that scripts/test-systemd runs inside its container."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from testbed.standins.realtime import CHECKOUT, Bench, wait_until

SETTINGS = Path("/etc/robotd/robotd.yaml")
DROP_IN = Path("/run/systemd/system/robotd.service.d/standins.conf")
FIGURES = []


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


@pytest.fixture
def robot():
    """The simulated robot, and a drop-in that makes the unit find it as smbus2 and RPi.GPIO."""
    SETTINGS.write_bytes((CHECKOUT / "config/robotd.yaml").read_bytes())
    with Bench(parent="/run") as bench:
        bench.folder.chmod(0o755)
        bench.socket.chmod(0o666)
        DROP_IN.parent.mkdir(exist_ok=True)
        lines = [f"Environment={name}={value}\n" for name, value in bench.environment.items()]
        if run("prlimit", "--rtprio=90", "--memlock=unlimited", "true", check=False).returncode:
            # On such a host the unit's Limit lines have no effect. These allow the same calls.
            for key in "CapabilityBoundingSet", "AmbientCapabilities":
                lines.append(f"{key}=CAP_SYS_NICE CAP_IPC_LOCK\n")
        DROP_IN.write_text("".join(["[Service]\n", *lines]))
        run("systemctl", "daemon-reload")
        yield bench
        run("systemctl", "stop", "robotd", "robotd-web", "robotd-gamepad", check=False)
        run("systemctl", "reset-failed")
        DROP_IN.unlink()
        run("systemctl", "daemon-reload")


@pytest.fixture
def standing(robot):
    stand_up(robot)
    return robot
