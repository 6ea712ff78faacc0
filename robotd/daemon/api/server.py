"""The control socket's transport: lines in, lines out, in the loop's spare time, never waiting."""

import contextlib
import os
import select
import socket
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from robotd.errors import RobotdError

MAX_LINE_BYTES = 4096
MAX_CLIENTS = 32

Reply = Callable[[bytes], None]


class _Connection:
    def __init__(self, peer: socket.socket) -> None:
        self.socket = peer
        self.received = b""
        self.unsent = b""
        self.heard_at = time.monotonic()
        self.closed = False


class Server:
    """A client has one request in hand at a time, so none can queue up work or replies.

    `handle` gets each line and a function to call with the reply, at once or at a later tick.
    A line that is too long is passed on cut short, and its client is then dropped.
    """

    def __init__(self, path: Path, mode: int, handle: Callable[[bytes, Reply], None]) -> None:
        self._path = path
        self._handle = handle
        self._listener = _listen(path, mode)
        self._poller = select.epoll()
        self._poller.register(self._listener, select.EPOLLIN)
        self._connections: dict[int, _Connection] = {}
        self._turns: deque[_Connection] = deque()

    def serve(self, budget_s: float) -> None:
        """Give clients a turn each, for about this long. One always gets it, so `disarm` works."""
        for descriptor, _ in self._poller.poll(0, MAX_CLIENTS + 1):
            if connection := self._connections.get(descriptor):
                self._turns.append(connection)
            else:
                self._accept()
        if self._turns:
            end = time.monotonic() + budget_s
            for _ in range(len(self._turns)):
                self._take_turn(self._turns.popleft())
                if time.monotonic() > end:
                    break

    def close(self) -> None:
        for connection in list(self._connections.values()):
            self._drop(connection)
        self._poller.close()
        self._listener.close()
        self._path.unlink(missing_ok=True)

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            peer, _ = self._listener.accept()
            peer.setblocking(False)
            if len(self._connections) >= MAX_CLIENTS:
                # Dead clients must not lock out the one that wants to stop the robot.
                self._drop(min(self._connections.values(), key=lambda each: each.heard_at))
            self._connections[peer.fileno()] = _Connection(peer)
            self._poller.register(peer, select.EPOLLIN | select.EPOLLONESHOT)

    def _take_turn(self, connection: _Connection) -> None:
        if connection.closed:
            return
        if connection.unsent:
            self._send(connection, connection.unsent)
            return
        if b"\n" not in connection.received and not self._receive(connection):
            return
        line, newline, rest = connection.received.partition(b"\n")
        if len(line) > MAX_LINE_BYTES:
            self._handle(line, lambda reply: self._send(connection, reply))
            self._drop(connection)
        elif newline:
            connection.received, connection.heard_at = rest, time.monotonic()
            self._handle(line, lambda reply: self._send(connection, reply))
        else:
            self._await(connection, select.EPOLLIN)

    def _receive(self, connection: _Connection) -> bool:
        try:
            data = connection.socket.recv(MAX_LINE_BYTES + 1)
        except BlockingIOError:
            return True
        except OSError:
            data = b""
        if not data and not connection.received.strip():
            self._drop(connection)
            return False
        connection.received += data or b"\n"  # a last request needs no line end
        return True

    def _send(self, connection: _Connection, data: bytes) -> None:
        if connection.closed:
            return
        try:
            connection.unsent = data[connection.socket.send(data, socket.MSG_NOSIGNAL) :]
        except BlockingIOError:
            connection.unsent = data
        except OSError:
            connection.unsent = b""  # it left, but a `disarm` that it sent may still be waiting
        if connection.unsent:
            self._await(connection, select.EPOLLOUT)
        elif b"\n" in connection.received:
            self._turns.append(connection)
        else:
            self._await(connection, select.EPOLLIN)

    def _await(self, connection: _Connection, event: int) -> None:
        self._poller.modify(connection.socket, event | select.EPOLLONESHOT)

    def _drop(self, connection: _Connection) -> None:
        if not connection.closed:
            connection.closed = True
            del self._connections[connection.socket.fileno()]
            self._poller.unregister(connection.socket)
            connection.socket.close()


def _listen(path: Path, mode: int) -> socket.socket:
    """The caller holds the hardware lock, so a socket already at `path` is a dead daemon's."""
    listener = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
    try:
        path.unlink(missing_ok=True)
        listener.bind(str(path))
        os.chmod(path, mode)  # nobody can connect before `listen`
        listener.listen(MAX_CLIENTS)
    except OSError as error:
        listener.close()
        raise RobotdError(
            f"cannot open the control socket {path}: {error}. Set RUNTIME_DIRECTORY to a "
            "writable folder with a short path."
        ) from None
    return listener
