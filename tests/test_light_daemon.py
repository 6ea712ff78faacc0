"""The daemon loads only what it needs, and all of that before its loop begins."""

import subprocess

import pytest

from robotd.client import Client
from robotd.settings.editor import reference_text
from testbed.bare_pi import BarePi
from testbed.processes import eventually, simulated_daemon, status

UNWANTED = (
    "numpy", "scipy", "gymnasium", "greenlet", "rclpy", "aiohttp", "shtab", "mcap",
    "importlib.metadata", "argparse", "asyncio", "difflib", "logging", "pkgutil", "shutil",
    "tempfile", "yaml", "_robotd_yaml.constructor", "_robotd_yaml.emitter",
    "robotd.compat", "robotd.analysis", "robotd.gym", "robotd.ros", "robotd.goto",
    "robotd.contracts", "robotd.control.law.outside", "robotd.control.steppers",
    "robotd.hardware.battery", "robotd.hardware.encoders",
)  # fmt: skip


@pytest.fixture
def config(home, monkeypatch):
    monkeypatch.setenv("PYTHONVERBOSE", "1")  # unlike `-X importtime`, it sees `import_module`
    (home / "robot.yaml").write_text(reference_text())
    return home / "robot.yaml"


def imported(process):
    lines = process.log().splitlines()
    names = {line.split("'")[1] for line in lines if line.startswith("import '")}
    assert "robotd.control.controller" in names
    return names


def test_the_simulated_daemon_imports_none_of_them_and_nothing_once_it_runs(config):
    arguments = {"until": "calibrating", "stdout": subprocess.DEVNULL}
    with simulated_daemon("--config", config, **arguments) as process, Client() as client:
        at_first = imported(process)
        eventually(lambda: status()["state"] == "balancing")
        client.set("balance.kp", 0.177)
        client.save()
        client.request("reload")
        client.request("push", impulse=3)
        eventually(lambda: "Run `robotd explain`" in process.log())
        assert imported(process) == at_first
    assert not {name for name in at_first if name.startswith(UNWANTED)}


def test_nor_do_the_daemon_and_its_guardian_on_a_pi(config, home):
    pi = BarePi(home / "pi")
    (home / "lgpio.py").touch()
    pi.environment["PYTHONPATH"] += f":{home}"
    with pi.python("-m", "robotd", "run", "--config", config) as process:
        eventually(lambda: process.poll() is not None or pi.driving())
        names = imported(process)
    assert not {name for name in names if name.startswith((*UNWANTED, "robotd.sim"))}
