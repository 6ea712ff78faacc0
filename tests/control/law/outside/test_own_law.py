"""A law from a user's file: it runs, it is stopped when it goes wrong, and nothing else runs it."""

import signal
import textwrap
from collections import deque
from pathlib import Path
from types import SimpleNamespace

import msgspec
import numpy as np
import pytest

from robotd import paths
from robotd.cli.main import main
from robotd.client import Client
from robotd.contracts.law import LawContract
from robotd.control.law.outside.memory import recall, remember
from robotd.control.signals import Action
from robotd.daemon.state.live_settings import LiveSettings
from robotd.errors import ConfigError
from robotd.recording.opened import open_recording
from robotd.settings import reader
from robotd.settings.schema import Settings
from robotd.sim.recorded import write_recording
from robotd.sim.simulation import Simulation
from testbed.own_laws import EXAMPLES, GOING_WRONG, write_law
from testbed.processes import eventually, simulated_daemon
from testbed.robots import balancing, robot, standing


class TestAnglePid(LawContract):
    law = str(EXAMPLES / "angle_pid.py")


class TestLqr(LawContract):
    law = f"{EXAMPLES / 'lqr.py'}:Lqr"


@pytest.mark.parametrize("name", GOING_WRONG)
def test_a_law_that_goes_wrong_is_stopped_named_and_latched(name, tmp_path):
    line, code = GOING_WRONG[name]
    handler = signal.getsignal(signal.SIGALRM)
    simulation = standing({"balance.law": write_law(tmp_path, line)}, for_s=0.4)
    assert simulation.run_until(lambda: not balancing(simulation), 0.3)
    fault = simulation.controller.supervisor.fault
    assert (fault.code, fault.latched, simulation.board.powered) == (code, True, False)
    assert "my_law.py" in fault.reason and "report this" not in fault.reason
    assert signal.getsignal(signal.SIGALRM) is handler
    simulation.daemon.pilot.act(Action.ARM)
    simulation.attendant.stand_up()
    assert simulation.stand(), "it starts afresh once it is armed"


def test_the_line_that_raised_is_named(tmp_path):
    law = write_law(tmp_path, "1 / 0")
    simulation = standing({"balance.law": law}, for_s=0.4)
    simulation.run(0.3)
    number = [line.strip() for line in Path(law).read_text().splitlines()].index("1 / 0") + 1
    assert f"division by zero (line {number} of my_law.py)" in simulation.controller.reason


def test_the_real_daemon_outlives_a_law_that_hangs(tmp_path):
    config = tmp_path / "robotd.yaml"
    write_law(tmp_path, "while True: pass")
    config.write_text("balance: {law: my_law.py}")
    with simulated_daemon("--config", config, until="fault"), Client() as client:
        eventually(lambda: client.status()["fault"] == "law_too_slow")
        assert client.status()["duty"] == [0, 0]


@pytest.mark.parametrize(
    ("text", "suffix", "message"),
    [
        (None, "", "there is no file"),
        ("def broken(:", "", "SyntaxError"),
        ("import nothing_like_it", "", "No module named"),
        ("raise SystemExit", "", "cannot be loaded"),
        ("x = 1", "", "has no control law"),
        ("class A(Law): pass", "", "cannot start"),
        ("class A(Law): pass", ":B", "has the laws A"),
        ("class A(Law): pass\nclass B(Law): pass", "", "Name one"),
        ("#" * 1_000_001, "", "over 1000 kB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_check_says_what_is_wrong_with_the_file(text, suffix, message, tmp_path, capsys):
    if text is not None:
        (tmp_path / "Law.py").write_text(f"from robotd.control.law.base import Law\n{text}\n")
    (tmp_path / "robotd.yaml").write_text(f"balance:\n  law: Law.py{suffix}\n")
    assert main(["check", "--config", str(tmp_path / "robotd.yaml")]) == 78
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_loads(encoding, tmp_path):
    path = tmp_path / "law.py"
    path.write_text((EXAMPLES / "angle_pid.py").read_text(), encoding, newline="\r\n")
    assert robot({"balance.law": str(path)}).stand()


@pytest.fixture
def telltale(tmp_path):
    """A law whose file leaves a mark when it is run."""
    path, mark = tmp_path / "telltale.py", tmp_path / "ran"
    path.write_text(f"open({str(mark)!r}, 'w').close()\n{(EXAMPLES / 'angle_pid.py').read_text()}")
    return str(path), mark


def test_the_socket_cannot_choose_a_law_or_have_its_file_run(telltale, tmp_path):
    law, mark = telltale
    config = tmp_path / "robotd.yaml"
    live = LiveSettings(Settings(), config)
    with pytest.raises(ConfigError, match="cannot change while robotd runs"):
        live.set("balance.law", law)
    config.write_text(f"balance:\n  law: {law}\n")
    assert live.reload()["needs_restart"] == ["balance.law"]
    assert reader.load(config).balance.law == law
    assert not mark.exists()


def test_a_recording_cannot_choose_a_file_to_run(tmp_path, capsys):
    simulation = standing({"balance.law": write_law(tmp_path, "pass")})
    path = write_recording(simulation, tmp_path / "run.mcap")
    assert main(["explain", "--verify", str(path)]) == 2
    assert "--law" in capsys.readouterr().err
    with pytest.raises(ConfigError):
        Simulation(open_recording(path).settings)


@pytest.mark.parametrize("name", ["angle_pid.py", "lqr.py"])
def test_a_run_replays_exactly_from_its_middle(name, tmp_path, capsys):
    law = str(EXAMPLES / name)
    simulation = standing({"balance.law": law, "loop.rate_hz": 100}, for_s=27)
    simulation.drive(0.2, 20, 1)
    path = write_recording(simulation, tmp_path / "run.mcap")
    assert open_recording(path).opening.tick > 200
    assert main(["explain", "--verify", "--law", law, str(path)]) == 0
    paths.default_config().parent.mkdir(parents=True)
    paths.default_config().write_text(f"balance:\n  law: {law}\n")
    assert main(["explain", "--verify", str(path)]) == 0
    assert capsys.readouterr().out.count("exactly") == 2


def test_what_a_law_remembers_comes_back_and_what_is_large_or_strange_is_left():
    def law(number):
        inner = SimpleNamespace(total=number)
        inner.loop = inner
        return SimpleNamespace(
            inner=inner, state=np.full(3, number), past=deque([number], 5), table={"a": (number,)},
            weights=np.full(10_000, number), log=[number] * 10_000, tool=textwrap,
        )  # fmt: skip

    stored, new = msgspec.json.encode(remember(law(1.5))), law(0.0)
    recall(new, msgspec.json.decode(stored))
    assert (new.inner.total, new.table, new.state.tolist()) == (1.5, {"a": (1.5,)}, [1.5] * 3)
    assert (list(new.past), new.past.maxlen) == ([1.5], 5)
    assert (new.weights[0], new.log[0], new.tool) == (0.0, 0.0, textwrap)
    assert len(stored) < 1000


def test_compare_puts_laws_through_the_same_trials(tmp_path, capsys):
    laws = ["cascade", str(EXAMPLES / "lqr.py"), write_law(tmp_path, "1 / 0")]
    assert main(["compare", *laws, "--robots", "1", "--seconds", "3"]) == 0
    _, cascade, lqr, broken, *_, failure = capsys.readouterr().out.splitlines()
    assert "1 of 1" in cascade and "1 of 1" in lqr and "0 of 1" in broken
    assert "law_error" in failure
