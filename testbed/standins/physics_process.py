"""Runs a World on the wall clock, for clients of modules/standin_link.py.

Calls carry their own time and the world is brought up to it first, so this process being late
changes no physics.

    python -m testbed.standins.physics_process SOCKET SETTINGS_JSON FLAWS_JSON
"""

import contextlib
import gc
import json
import os
import select
import socket
import struct
import sys
import time

import msgspec

from robotd.settings.schema import Settings
from testbed.standins.flaws import Flaws
from testbed.standins.modules.standin_link import MESSAGE_BYTES
from testbed.standins.outcome import FALLEN_DEG
from testbed.standins.world import World

IDLE_S = 0.01
PRIORITY = 60  # above the daemon: a real chip answers however busy the machine is


def queued_s(client: socket.socket) -> float:
    """How long the client's main thread has been ready to run but denied a CPU, in all."""
    pid, _, _ = struct.unpack("3i", client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    try:
        with open(f"/proc/{pid}/schedstat", "rb") as file:
            return int(file.read().split()[1]) / 1e9
    except OSError:
        return 0.0


class Server:
    def __init__(self, world: World):
        self._world = world
        self._started = time.monotonic()
        self._pulsing = {}  # each connection, and the pins that its software PWM drives
        self._off_at = None
        self._stall_s = self._queued_s = 0.0
        self._calls = {
            "bus": lambda: world.settings.imu.bus,
            "read": world.read,
            "write": world.write,
            "hold": world.hold,
            "push": world.push,
            "outcome": world.outcome,
            "truth": self._truth,
        }

    def serve(self, listener: socket.socket) -> None:
        """Return when standard input closes, so that it never outlives its parent."""
        woke = time.monotonic()
        while True:
            ready, _, _ = select.select([sys.stdin, listener, *self._pulsing], [], [], IDLE_S)
            before, woke = woke, time.monotonic()
            self._note_stall(woke - before - IDLE_S)
            if sys.stdin in ready:
                return
            if listener in ready:
                self._pulsing[listener.accept()[0]] = set()
            calls = [call for client in self._pulsing for call in self._receive(client)]
            for at, name, arguments, client in sorted(calls, key=lambda call: call[0]):
                self._world.advance_to(at - self._started)
                was_powered = self._world.powered
                self._handle(client, name, arguments)
                if was_powered and not self._world.powered:
                    self._off_at = at
            self._world.advance_to(woke - self._started)

    @staticmethod
    def _receive(client):
        try:
            while message := client.recv(MESSAGE_BYTES, socket.MSG_DONTWAIT):
                yield (*json.loads(message), client)
        except BlockingIOError:
            return
        except ConnectionResetError:
            pass
        yield time.monotonic(), "gone", (), client

    def _handle(self, client, name, arguments):
        if name == "set_pin":
            pin, duty, hz = arguments
            (self._pulsing[client].add if hz else self._pulsing[client].discard)(pin)
            self._world.set_pin(pin, duty, hz)
        elif name == "gone":
            # A dead process leaves its pins as they are. Take the worst case: PWM caught high.
            for pin in self._pulsing.pop(client):
                self._world.set_pin(pin, float(self._world.pins[pin] > 0))
            client.close()
        else:
            try:
                answer = 0, self._calls[name](*arguments)
            except OSError as error:
                answer = error.errno, None
            with contextlib.suppress(ConnectionError):
                client.send(json.dumps(answer).encode())
            if name == "read":
                before_s, self._queued_s = self._queued_s, queued_s(client)
                self._note_stall(self._queued_s - before_s)

    def _note_stall(self, seconds):
        if not self._world.held and abs(self._world.body.pitch_deg) < FALLEN_DEG:
            self._stall_s = max(self._stall_s, seconds)

    def _truth(self):
        world = self._world
        return {
            "pitch_deg": world.body.pitch_deg,
            "position_m": world.body.position_m,
            "held": world.held,
            "loose_s": world.loose_s,
            "powered": world.powered,
            "pins": world.pins,
            "off_at": self._off_at,
            "stall_s": self._stall_s,
        }


def main(path: str, settings_json: str, flaws_json: str) -> None:
    flaws = msgspec.json.decode(flaws_json, type=Flaws)
    world = World(msgspec.json.decode(settings_json, type=Settings), **flaws._asdict())
    gc.disable()
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(path)
        listener.listen()
        print("ready", flush=True)
        Server(world).serve(listener)


if __name__ == "__main__":
    main(*sys.argv[1:])
