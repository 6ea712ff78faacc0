import json

import pytest

from robotd.cli.main import main


def sim(capsys, *arguments):
    assert main(["sim", "--json", *arguments]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_default_robot_stands(capsys):
    result = sim(capsys, "--seconds", "10")
    assert result["fell"] is False
    assert 0 < result["wobble_deg"] < 0.4
    assert 0 < result["drift_m"] < 0.3


@pytest.mark.parametrize(
    ("option", "state"), [("--push=-3@0.5", "fallen"), ("--fault=bus-lost", "fault")]
)
def test_pushes_and_faults_are_staged_on_request(capsys, option, state):
    result = sim(capsys, "--seconds", "4", option)
    assert result["fell"] is True
    assert result["state"] == result["events"][0]["state"] == state


def test_a_robot_with_no_gains_falls(capsys, home):
    (home / "limp.yaml").write_text("balance: {kp: 0, ki: 0, kd: 0}")
    assert sim(capsys, "--seconds", "3", "--config", str(home / "limp.yaml"))["fell"] is True


@pytest.mark.parametrize("option", ["--push=hard", "--push=1@99", "--push=nan", "--fault=gremlins"])
def test_a_bad_event_is_bad_usage(capsys, option):
    assert main(["sim", "--seconds", "5", option]) == 2
    assert option.partition("=")[2] in capsys.readouterr().err


def test_a_rough_robot_stands_too_but_differently(capsys):
    smooth, rough = sim(capsys, "--seconds", "3"), sim(capsys, "--seconds", "3", "--rough")
    assert rough["fell"] is False
    assert rough["wobble_deg"] != smooth["wobble_deg"]
