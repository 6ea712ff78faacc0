"""A disarm or a latch is on record before anyone hears of it."""

import contextlib
import errno
import gc
import json
import socket
import threading
from pathlib import Path

import pytest

from robotd import paths
from robotd.control.signals import Action, State
from robotd.daemon.pilot import Pilot
from robotd.daemon.saver import Saver
from robotd.daemon.state import hold
from testbed.processes import eventually
from testbed.robots import robot, standing
from testbed.service import served


@pytest.fixture(autouse=True)
def collector():
    yield
    gc.enable()


@pytest.fixture
def disk(monkeypatch):
    """The marker is written only once this is set."""
    answers, touch = threading.Event(), Path.touch
    monkeypatch.setattr(Path, "touch", lambda path: answers.wait(30) and touch(path))
    monkeypatch.setattr(hold, "_PATIENCE_S", 60.0)
    yield answers
    answers.set()


def on_record():
    return (paths.runtime_dir() / "disarmed").exists()


@contextlib.contextmanager
def running(make=lambda: robot(lying=True), **options):
    """Gives the simulation, `send(command)`, and `hear()`, which runs some ticks first."""
    simulation = make()
    with served(simulation, **options) as service, socket.socket(socket.AF_UNIX) as client:
        client.connect(str(paths.socket_path()))
        client.setblocking(False)

        def hear():
            simulation.run(0.03, service.between_ticks)
            with contextlib.suppress(BlockingIOError):
                return json.loads(client.recv(1 << 16))["result"]

        yield simulation, lambda command: client.send(b'{"cmd": "%s"}\n' % command.encode()), hear


def test_a_disarm_acts_at_once_and_is_acknowledged_only_when_on_record(disk):
    with running() as (simulation, send, hear):
        send("disarm")
        assert hear() is hear() is None
        assert simulation.controller.state is State.DISARMED
        disk.set()
        assert "warning" not in eventually(hear)
        assert on_record()
        send("arm")
        assert hear()["state"] != "disarmed"
        eventually(lambda: not on_record())
        disk.clear()
        send("disarm")
        assert hear() is hear() is None
        disk.set()


def test_a_latched_fault_is_shown_only_when_on_record_and_outlasts_a_crash_but_not_a_stop(disk):
    with running() as (simulation, send, hear):
        simulation.daemon.fail("internal_error", ValueError("a bug"), "")
        send("status")
        assert hear() is None
        disk.set()
        assert eventually(hear)["fault"] == "internal_error"
    with running(ends_cleanly=True) as (_, send, hear):
        send("status")
        assert hear()["state"] == "disarmed"
    assert not on_record()
    with running() as (_, send, hear):
        send("status")
        assert hear()["state"] != "disarmed"


def test_a_fault_that_clears_by_itself_is_not_held():
    with running() as (simulation, send, hear):
        simulation.board.bus.lost = True
        hear(), hear(), hear(), send("status")
        assert hear()["state"] == "fault"
    assert not on_record()


def test_a_disk_that_hangs_delays_the_answer_only_so_long_and_the_answer_says_so(disk, monkeypatch):
    monkeypatch.setattr(hold, "_PATIENCE_S", 0.05)
    with running() as (_, send, hear):
        send("disarm")
        assert "the disk does not answer. The motors are off" in eventually(hear)["warning"]
        send("arm")
        assert "warning" not in hear()
        disk.set()
    assert not on_record()


def test_a_marker_that_cannot_be_written_is_owned_up_to(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left")

    with running() as (_, send, hear):
        with monkeypatch.context() as patch:
            patch.setattr(Path, "touch", full)
            send("disarm")
            assert "No space left" in eventually(hear)["warning"]
        eventually(lambda: send("status") and "start again armed" in str(hear()["warnings"]))
        send("arm"), hear(), send("disarm")
        assert "warning" not in eventually(hear)


@pytest.mark.parametrize("actions", [(Action.ARM, Action.DISARM), (Action.DISARM, Action.ARM)])
def test_a_disarm_beats_an_arm_in_the_same_tick(actions):
    pilot = Pilot()
    for action in actions:
        pilot.act(action)
    assert pilot.command(0.0).action is Action.DISARM


def test_while_it_sits_down_a_disk_that_hangs_does_not_keep_a_disarm_from_the_motors(disk):
    with running(standing) as (simulation, send, hear), socket.socket(socket.AF_UNIX) as other:
        other.connect(str(paths.socket_path()))
        send("sit")
        assert hear() is None
        assert simulation.controller.state is State.SITTING
        other.send(b'{"cmd": "disarm"}\n')
        assert hear() is None
        assert simulation.controller.state is State.DISARMED and not simulation.board.powered
        disk.set()


def test_a_latch_goes_on_record_even_if_its_cause_recurs_between_ticks(monkeypatch):
    simulation = robot(lying=True)
    monkeypatch.setattr(Saver, "follow", lambda _: 1 / 0)
    with served(simulation) as service:
        simulation.daemon.run_for(0.02, service.between_ticks)
        assert simulation.controller.supervisor.fault.latched
        eventually(on_record)
        monkeypatch.setattr(Saver, "close", lambda _: None)
