"""The control socket, served in this process so that every turn can be counted."""

import contextlib
import json
import socket
import threading
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.daemon.api import protocol
from robotd.daemon.api.requests import Requests
from robotd.daemon.api.server import MAX_CLIENTS, Server
from robotd.daemon.log import Log
from robotd.daemon.state.live_settings import LiveSettings
from robotd.daemon.worker import Worker
from robotd.errors import UsageError
from testbed.robots import standing

STATUS = b'{"v": 1, "cmd": "status"}\n'


@pytest.fixture
def rig(home):
    simulation, log = standing(), Log()
    worker = Worker("disk", log.exception, backlog=4)
    live = LiveSettings(simulation.controller.settings, None)
    requests = Requests(simulation.daemon, live, worker, log, None)
    handled = []

    def handle(line, reply):
        handled.append(line)
        requests.handle(line, reply)

    def between():
        while requests.due:
            requests.due.popleft()()
        server.serve(0.0)

    def connect():
        client = stack.enter_context(socket.socket(socket.AF_UNIX))
        client.connect(str(home / "socket"))
        client.setblocking(False)
        ticks(1)
        return client

    def ticks(count):
        simulation.run(count * 0.005, between)

    def ask(line, client=None, most_ticks=2000):
        client = client or connect()
        client.send(line)
        answer = b""
        for _ in range(most_ticks):
            ticks(1)
            with contextlib.suppress(BlockingIOError):
                answer += client.recv(1 << 20)
            if answer.endswith(b"\n"):
                return json.loads(answer)
        pytest.fail("no answer")

    with contextlib.ExitStack() as stack:
        server = stack.enter_context(contextlib.closing(Server(home / "socket", 0o600, handle)))
        yield SimpleNamespace(**locals())
    worker.close(1)
    log.close()


@pytest.mark.parametrize(
    "line",
    [
        b"hello\n",
        b"\n",
        b"\xff\xfe\x00\n",
        b"[]\n",
        b'{"cmd": "fly"}\n',
        b'{"v": 2, "cmd": "status"}\n',
        b'{"cmd": "drive", "speed": NaN}\n',
        b'{"cmd": "drive", "speed": 1e999}\n',
        b'{"cmd": "drive", "sped": 0.2}\n',
        b'{"cmd": "set", "key": "balance.kp", "value": {}}\n',
        b'{"x": ' + b"[" * 4000 + b"\n",
    ],
    ids=lambda line: repr(line[:30]),
)
def test_a_bad_request_is_refused_and_the_connection_still_works(rig, line):
    client = rig.connect()
    assert rig.ask(line, client)["code"] == "bad_request"
    assert rig.ask(STATUS, client)["result"]["state"] == "balancing"


@given(st.binary(max_size=60) | st.text(max_size=30).map(lambda t: f'{{"cmd":"{t}"}}'.encode()))
def test_any_bytes_are_a_request_or_a_refusal(line):
    try:
        assert isinstance(protocol.decode(line), protocol.Request)
    except UsageError as error:
        assert json.loads(protocol.refusal(error))["ok"] is False


def test_an_endless_line_is_refused(rig):
    assert "at most 4096 bytes" in rig.ask(b"x" * 10_000)["error"]


def test_a_request_may_come_in_pieces(rig):
    client = rig.connect()
    client.send(STATUS[:9])
    rig.ticks(5)
    assert rig.ask(STATUS[9:], client)["ok"]


def test_a_disarm_counts_even_if_its_sender_has_left(rig):
    client = rig.connect()
    client.send(STATUS + b'{"cmd": "disarm"}')
    client.close()
    rig.ticks(8)
    assert not rig.simulation.board.powered


def test_babblers_get_one_request_a_tick_when_time_is_short_and_cannot_hold_up_a_disarm(rig):
    for _ in range(5):
        rig.connect().send(STATUS * 1000)
    before = len(rig.handled)
    rig.ticks(20)
    assert len(rig.handled) - before == 20
    assert rig.ask(b'{"cmd": "disarm"}\n', most_ticks=8)["result"]["state"] == "disarmed"


def test_a_client_that_never_reads_is_left_waiting(rig):
    rig.connect().send(STATUS * 2000)
    rig.ticks(400)
    handled = len(rig.handled)
    rig.ticks(50)
    assert len(rig.handled) == handled < 400
    assert rig.ask(STATUS)["ok"]


def test_dead_clients_cannot_lock_out_a_new_one(rig):
    for _ in range(MAX_CLIENTS + 5):
        rig.connect()
    assert rig.ask(STATUS)["ok"]


def test_a_stuck_disk_holds_up_neither_ticks_nor_a_disarm(rig):
    disk = threading.Event()
    rig.worker.submit(disk.wait)
    for _ in range(4):
        rig.connect().send(b'{"cmd": "save"}\n')
    assert "waiting for its disk" in rig.ask(b'{"cmd": "save"}\n')["error"]
    assert rig.ask(b'{"cmd": "disarm"}\n', most_ticks=3)["ok"]
    disk.set()


def test_samples_follow_on_from_each_other(rig):
    first = rig.ask(b'{"cmd": "samples", "start": 100, "every": 2}\n')["result"]
    second = rig.ask(b'{"cmd": "samples", "start": %d, "every": 2}\n' % first["next"])["result"]
    times = [row[first["fields"].index("t")] for row in first["rows"] + second["rows"]]
    assert times == pytest.approx([times[0] + 0.01 * n for n in range(100)])


def test_a_real_robot_cannot_be_pushed(rig):
    assert rig.ask(b'{"cmd": "push", "impulse": 1}\n')["code"] == "refused"
