"""What the command says to someone who has only just installed it."""

import sys

import pytest

from robotd.cli.main import COMMANDS, main


def hide(monkeypatch, library, package):
    monkeypatch.setitem(sys.modules, library, None)
    for name in [name for name in sys.modules if name.startswith(package)]:
        monkeypatch.delitem(sys.modules, name)


def test_robotd_alone_lists_its_commands(capsys):
    assert main([]) == 2
    told = capsys.readouterr().err
    assert set(COMMANDS) <= set(told.split())


def test_a_missing_extra_is_to_be_installed_for_the_python_that_runs_robotd(monkeypatch, capsys):
    hide(monkeypatch, "evdev", "robotd.gamepad")
    assert main(["gamepad"]) == 1
    told = capsys.readouterr().err
    assert sys.executable in told
    assert "-m pip install 'evdev" in told


@pytest.mark.parametrize(("push", "hinted"), [("3@0.2", True), ("0.1@0.2", False)])
def test_a_simulated_fall_says_how_to_have_it_explained(push, hinted, capsys):
    assert main(["sim", "--seconds", "1", "--push", push]) == 0
    assert ("--record" in capsys.readouterr().err) == hinted


@pytest.mark.parametrize(("seconds", "stated"), [("1", False), ("3", True)])
def test_wobble_is_stated_only_once_the_robot_has_settled(seconds, stated, capsys):
    assert main(["sim", "--seconds", seconds]) == 0
    assert ("wobble" in capsys.readouterr().out) == stated
