"""Programs and scripts written for robotd 0.1.0 keep working."""

import functools
import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from robotd import compat
from robotd.cli.main import COMMANDS
from robotd.settings import keys
from tests.compat.surface import flags, parameters

SURFACE = json.loads((Path(__file__).parent / "0.1.0/surface.json").read_text())
MODULES = [name for name in SURFACE if name.startswith("robotd")]


def takes_the_same_calls(old, new):
    def in_order(names):
        return [name.rstrip("=") for name in names if not name.startswith("*")]

    plain = {name.lstrip("*") for name in new}
    old_names = {name.strip("*=") for name in old}
    return (
        in_order(new)[: len(in_order(old))] == in_order(old)
        and all({name.lstrip("*"), name.lstrip("*") + "="} & plain for name in old)
        and all(
            name.endswith("=") or name.startswith(("...", "**")) or name.lstrip("*") in old_names
            for name in new
        )
    )


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        (["a", "b="], ["a=", "b=", "c=", "*d="], True),
        (["a", "b="], ["a", "b"], False),
        (["a", "b"], ["b", "a"], False),
        (["a"], ["a", "*b"], False),
        (["a", "*b="], ["a"], False),
    ],
)
def test_the_comparison_of_arguments_notices_a_break(old, new, same):
    assert takes_the_same_calls(old, new) == same


@pytest.mark.parametrize("path", MODULES)
def test_every_name_is_at_its_old_path_and_takes_its_old_arguments(path):
    module, broken = importlib.import_module(path), []
    for name, old in SURFACE[path].items():
        try:
            value = functools.reduce(getattr, name.split("."), module)
        except AttributeError:
            broken.append(f"{name} is gone")
            continue
        if old is not None and not takes_the_same_calls(old, parameters(value) or []):
            broken.append(f"{name} took {old}, and takes {parameters(value)}")
    assert not broken


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_every_command_keeps_its_flags(command):
    assert command in COMMANDS
    assert set(SURFACE["flags"][command]) <= set(flags(command))


def test_every_key_is_still_a_key():
    assert [keys.describe(name).name for name in SURFACE["keys"]] == SURFACE["keys"]


def test_the_table_holds_only_old_paths():
    assert {f"robotd.{old}" for old in compat.HOMES} <= set(MODULES)


def test_an_old_path_gives_the_very_same_module():
    import robotd.daemon.recorder

    import robotd.recording.ring

    assert robotd.daemon.recorder is robotd.recording.ring
    assert robotd.daemon.recorder.__spec__.name == "robotd.recording.ring"


def test_a_path_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("robotd.daemon.nothing")
    with pytest.raises(ImportError):
        from robotd.hardware.pi import nothing  # noqa: F401


def test_a_daemon_that_outlives_an_upgrade_still_finds_the_program_that_saves_a_fall():
    command = [sys.executable, "-m", "robotd.daemon.record_child", "."]
    done = subprocess.run(command, input="{}\n", capture_output=True, text=True)
    assert "missing required field" in done.stderr


def test_a_named_tuple_keeps_its_old_fields_in_their_old_places():
    checked = set()
    for path in MODULES:
        module = importlib.import_module(path)
        for name, old in SURFACE[path].items():
            if old and (fields := getattr(getattr(module, name, None), "_fields", None)):
                assert [*fields[: len(old)]] == [each.rstrip("=") for each in old], name
                checked.add(name)
    assert {"Claim", "Explanation"} <= checked
