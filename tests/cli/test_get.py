"""`robotd get` shows what is in force."""

import json

import pytest

from robotd import paths
from robotd.cli.main import main
from robotd.client import Client
from testbed.processes import simulated_daemon


@pytest.fixture
def config():
    path = paths.default_config()
    path.parent.mkdir(parents=True)
    path.write_text("balance: {kp: 0.125}\n")
    return str(path)


@pytest.fixture
def get(capsys):
    def run(*arguments):
        assert main(["get", *arguments]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("key", "value"),
    [("balance.kp", "0.125"), ("imu.address", "0x68"), ("balance.auto_arm", "true")],
)
def test_a_key_is_shown_as_the_file_would_have_it(config, get, key, value):
    assert get(key) == f"{value}\n"


def test_a_section_shows_each_of_its_keys(config, get):
    assert "balance.kp = 0.125" in get("balance").splitlines()
    assert "balance.kp = 0.125" in get().splitlines()
    assert json.loads(get("balance", "--json"))["kp"] == 0.125


def test_a_mistyped_key_gets_a_suggestion(capsys):
    assert main(["get", "balance.kpp"]) == 78
    assert "Did you mean balance.kp?" in capsys.readouterr().err


def test_wiring_and_report_follow_the_running_daemons_file(tmp_path, capsys):
    other = tmp_path / "other.yaml"
    other.write_text("motors: {driver: cytron}  # the one in use\n")
    with simulated_daemon("--config", other):
        assert main(["wiring"]) == main(["report", "--sim", "--out", "-"]) == 0
    printed = capsys.readouterr().out
    assert "DIR1" in printed and "the one in use" in printed


def test_a_running_daemon_is_asked_unless_a_file_is_named(config, get):
    with simulated_daemon(), Client() as client:
        client.set("balance.kp", 0.13)
        assert get("balance.kp") == "0.13\n"
        assert get("balance.kp", "--config", config) == "0.125\n"
