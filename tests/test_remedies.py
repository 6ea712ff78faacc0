import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from robotd import __version__, paths, remedies
from robotd.errors import pip_command


def test_pip_advice_names_the_python_that_is_running():
    assert shlex.split(pip_command("install x")) == [sys.executable, "-m", "pip", "install", "x"]


def test_pip_advice_can_be_pasted_when_the_path_has_spaces(tmp_path, monkeypatch):
    python = tmp_path / "my robot's python"
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    said = subprocess.check_output(pip_command('install ".[tools]"'), shell=True, text=True)
    assert said.splitlines() == ["-m", "pip", "install", ".[tools]"]


def test_an_extra_is_installed_by_its_libraries_names_or_by_installing_the_service(monkeypatch):
    assert {"aiohttp>=3.9", "segno>=1.5"} <= set(shlex.split(remedies.extra_command("web")))
    monkeypatch.setattr(paths, "SYSTEM_VENV", Path(remedies.__file__).parents[1])
    monkeypatch.setattr(paths, "SYSTEM_COMMAND", Path(sys.executable))
    assert remedies.extra_command("web") == "sudo robotd install"
    assert "rpi-lgpio" in remedies.extra_command("lgpio")


@pytest.mark.parametrize("in_a_venv", [True, False])
def test_what_sudo_is_given_runs_this_copy_from_any_folder_with_no_path(in_a_venv, monkeypatch):
    if not in_a_venv:
        monkeypatch.setattr(sys, "base_prefix", sys.prefix)
    command = remedies.as_root("--version").removeprefix("sudo ")
    said = subprocess.check_output(command, shell=True, cwd="/", env={"PATH": "/usr/bin"})
    assert said.decode() == f"robotd {__version__}\n"


def test_the_service_is_advised_first_only_where_there_is_one(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "SYSTEM_UNITS", tmp_path)
    assert remedies.how_to_start().startswith("Start it with `robotd run`")
    (tmp_path / "robotd.service").touch()
    assert remedies.how_to_start().startswith("Start it with `sudo systemctl start robotd`")
