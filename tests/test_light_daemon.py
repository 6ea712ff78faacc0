"""The daemon loads nothing that only the optional adapters, or old programs, need."""

import subprocess

from testbed.processes import simulated_daemon

UNWANTED = (
    "numpy", "scipy", "gymnasium", "greenlet", "rclpy", "aiohttp", "shtab", "mcap",
    "importlib.metadata", "robotd.compat", "robotd.analysis", "robotd.gym", "robotd.ros",
    "robotd.goto", "robotd.contracts", "robotd.control.law.outside",
)  # fmt: skip


def test_the_running_daemon_has_imported_none_of_them(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    with simulated_daemon(stdout=subprocess.DEVNULL) as process:
        imported = {line.rpartition("|")[2].strip() for line in process.log().splitlines()}
    assert "robotd.control.controller" in imported
    assert not {name for name in imported if name.startswith(UNWANTED)}
