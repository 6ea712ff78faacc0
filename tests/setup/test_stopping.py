"""However setup is stopped, the motors are off and the old settings are whole."""

import contextlib
import os
import signal
import sys
import time
import types

import pytest

from robotd.analysis import tuning
from robotd.cli import setup as command
from robotd.daemon.guardian import keeper
from robotd.daemon.state.lock import own_hardware
from robotd.settings import editor
from robotd.settings.schema import Settings
from robotd.setup.simulated import SimScene
from robotd.setup.talk.interruption import Interruption
from robotd.setup.talk.terminal import Terminal
from testbed.setup.person import END, Person, build
from testbed.setup.terminal import converse, spawn

OLD = b"# mine\nbalance: {kp: 0.2}\n"
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)
EVERYTHING = {"encoders.enabled": True, "battery.monitor": "ina219"}
QUESTIONS = 23


def untouched(table):
    files = {path.name for path in table.config.parent.iterdir()} - {"actual.yaml"}
    return files == {"robotd.yaml"} and table.config.read_bytes() == OLD


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_stopping_at_any_question_in_any_way_changes_nothing(table):
    """Each way is tried in a copy of this process, so that the dialogue runs only once."""
    parent, outcomes = os.getpid(), []

    def stop_copies():
        for how in (END, *SIGNALS[:3]):
            if not (copy := os.fork()):
                return END if how is END else signal.raise_signal(how)
            outcomes.append(os.waitpid(copy, 0)[1])
        return None

    table.config.write_bytes(OLD)
    clean = False
    try:
        code = table.run(build(EVERYTHING), {"": [stop_copies] * 99})
        clean = code == 1 and untouched(table) and "was not changed" in table.screen
    finally:
        if os.getpid() != parent:
            os._exit(0 if clean else 1)
    assert outcomes == [0] * 4 * QUESTIONS


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_during_a_pulse_stops_the_motors_at_once(table, number):
    sent_at = []

    def look():
        if table.board.powered:
            sent_at.append(table.board.time_s)
            signal.raise_signal(number)
        table.board.at(table.board.time_s + 0.01, look)

    table.config.write_bytes(OLD)
    assert table.run(says={"WHEELS": look}) == 1
    assert table.board.time_s - sent_at[0] < 0.02
    assert not any(table.board.header.coming_levels()[pin] for pin in (12, 5, 6, 13, 20, 21, 16))
    assert untouched(table)


@pytest.mark.parametrize("how", ["Ctrl-C", "hang-up"])
def test_a_real_terminal_stops_a_pulse(tmp_path, how, request):
    config, word = tmp_path / "robotd.yaml", tmp_path / "word"
    config.write_bytes(OLD)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(request.config.rootpath)
        child = spawn(word, "setup", "--sim", "--config", config, module="tests.setup.stuck")
    converse(child, Person(), until="WHEELS")
    child.sendline("")
    child.expect("POWERED")
    if how == "Ctrl-C":
        child.sendintr()
        child.expect("The motors are off")
    else:
        child.ptyproc.fileobj.close()
    deadline = time.monotonic() + 30
    while child.isalive() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert (word.read_text(), config.read_bytes()) == ("off", OLD)


def test_keys_pressed_early_do_not_start_the_motors(tmp_path):
    child = spawn("setup", "--sim", "--config", tmp_path / "robotd.yaml")
    converse(child, Person(), until="Tip it")
    child.send("\n\n\n")
    child.expect("WHEELS WILL MOVE.* > ")
    child.sendeof()
    child.expect("input ended")
    assert "Twitching" not in child.before
    child.close()


def test_a_second_signal_does_not_cut_the_clean_up_short():
    before = signal.getsignal(signal.SIGTERM)
    with Interruption():
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGHUP)
        signal.raise_signal(signal.SIGHUP)
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.usefixtures("no_twitching")
def test_stopping_while_it_tunes_changes_nothing(table, monkeypatch):
    monkeypatch.setattr(tuning, "tune", lambda *_: signal.raise_signal(signal.SIGTERM))
    table.config.write_bytes(OLD)
    assert table.run() == 1
    assert untouched(table)


@pytest.mark.usefixtures("no_twitching")
def test_a_signal_during_the_write_lets_it_finish(table, monkeypatch):
    write = editor.write_atomically

    def interrupted(*arguments, **options):
        os.kill(os.getpid(), signal.SIGINT)
        write(*arguments, **options)

    table.config.write_bytes(OLD)
    says = {"Is that right": lambda: monkeypatch.setattr(editor, "write_atomically", interrupted)}
    assert table.run(says=says) == 0
    assert table.saved.heading.kp == 0.011


@pytest.fixture
def on_a_pi(table, monkeypatch):
    """The path without --sim, with the simulated robot in the Pi's place."""
    scene = SimScene(Settings(), 0, Terminal())
    scene.simulated = False
    table.board = scene.board
    table.usual = {"Which motors": "333"}
    monkeypatch.setattr(command, "PiBoard", lambda: scene.board)
    monkeypatch.setattr(command, "Scene", lambda: scene)
    # The real guardian goes by the real clock: test_guardian.py has it.
    monkeypatch.setattr(keeper.Keeper, "__init__", lambda *_: None)
    monkeypatch.setattr(keeper.Keeper, "close", lambda _: None)
    monkeypatch.setattr(keeper.Keeper, "guard", lambda *_: contextlib.nullcontext())


def test_a_robot_that_is_not_installed_is_told_to_run_the_daemon(table, on_a_pi):
    assert table.run(arguments=[]) == 0
    assert "starts: robotd run 2." in table.screen


@pytest.mark.usefixtures("no_twitching")
def test_an_installed_robot_is_told_to_start_the_service(table, on_a_pi, home):
    (home / "etc").mkdir()
    (home / "etc/robotd.yaml").write_text("")
    assert table.run(arguments=[]) == 0
    assert "sudo systemctl enable --now robotd" in table.screen


def test_setup_does_not_share_the_hardware_with_the_daemon(table, on_a_pi):
    with own_hardware("robotd run", simulated=True):
        assert table.run(arguments=[]) == 1
    assert "sudo systemctl stop robotd" in table.screen
    assert table.board.header.writes == 0


def test_off_a_pi_it_points_to_the_simulated_robot(table, monkeypatch, tmp_path):
    def no_bus(number):
        raise FileNotFoundError(2, "No such file or directory")

    board = command.PiBoard(tmp_path)
    monkeypatch.setattr(command, "PiBoard", lambda: board)
    monkeypatch.setitem(sys.modules, "smbus2", types.SimpleNamespace(SMBus=no_bus))
    assert table.run(arguments=[]) == 1
    assert "robotd setup --sim" in table.screen


@pytest.mark.usefixtures("no_twitching")
def test_a_missing_sensor_is_explained_and_looked_for_again(table, on_a_pi):
    def plug_in():
        table.board.bus.lost = False
        return "y"

    table.board.bus.lost = True
    assert table.run(says={"step again": plug_in}, arguments=[]) == 0
    assert "SDA to pin 3" in table.screen


@pytest.mark.usefixtures("no_twitching")
def test_a_clock_chip_at_0x68_is_not_taken_for_the_imu(table, on_a_pi, home):
    devices = table.board.bus.devices
    devices[0x69] = devices[0x68]
    devices[0x68] = types.SimpleNamespace(read=lambda now, register, length: [0] * length)
    assert table.run(arguments=["--config", table.config]) == 0
    assert table.saved.imu.address == 0x69
