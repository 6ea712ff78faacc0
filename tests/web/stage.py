"""The dashboard in the test's own event loop, on a daemon whose replies the test can hold back."""

import asyncio
import contextlib
import itertools
import json

import aiohttp

from robotd import paths
from robotd.daemon.api import protocol
from robotd.recording import ring as recorder
from robotd.settings import keys
from robotd.settings.schema import Settings
from robotd.web import addresses
from robotd.web.app import Dashboard
from robotd.web.guard import Guard


async def until(check):
    while not (result := check()):
        await asyncio.sleep(0.005)
    return result


class ScriptedDaemon:
    def __init__(self):
        self.heard = []  # each request, as it is carried out
        self.held = set()  # commands that wait, as `save` does on a slow disk
        self.status = {}
        self.waiting = 0
        self.connections = set()
        self._ticks = itertools.count()

    def all(self, *commands):
        return [request for request in self.heard if request["cmd"] in commands]

    async def talk(self, reader, writer):
        self.connections.add(writer)
        with contextlib.suppress(ConnectionError, asyncio.CancelledError):
            while line := await reader.readline():
                protocol.decode(line)  # the real daemon must accept it
                request = json.loads(line)
                self.waiting += 1
                await until(lambda command=request["cmd"]: command not in self.held)
                self.waiting -= 1
                self.heard.append(request)
                writer.write(protocol.success(self._result(request["cmd"])))
        self.connections.remove(writer)
        writer.close()

    def _result(self, command):
        if command == "status":
            return {"state": "balancing", "config": keys.as_dict(Settings()), **self.status}
        if command == "reload":
            return {"needs_restart": []}
        if command == "samples":
            tick = next(self._ticks)
            row = [tick] * len(recorder.FIELDS)
            return {"fields": recorder.FIELDS, "start": tick, "next": tick + 1, "rows": [row]}
        return {"max_speed": 0.4, "max_turn": 100.0}


class Stage:
    def __init__(self, daemon, http):
        self.daemon, self.http = daemon, http

    async def browser(self, **options):
        return await self.http.ws_connect("/api/live", **options)

    async def call(self, method, path, body=None):
        """The answer's JSON, or the text of a refusal."""
        async with self.http.request(method, f"/api/{path}", json=body) as response:
            return await (response.json() if response.ok else response.text())

    async def status_of(self, path, method="GET", **headers):
        async with self.http.request(method, path, headers=headers) as response:
            return response.status


async def receive(browser, kind, check=lambda message: True):
    while True:
        message = await browser.receive_json()
        if message["type"] == kind and check(message):
            return message


async def ask(browser, **message):
    await browser.send_json(message | {"id": 7})
    return await receive(browser, "reply", lambda reply: reply["id"] == 7)


@contextlib.asynccontextmanager
async def stage(token=None, names=()):
    daemon = ScriptedDaemon()
    paths.runtime_dir().mkdir(exist_ok=True)
    server = await asyncio.start_unix_server(daemon.talk, paths.socket_path())
    listener = addresses.listen("127.0.0.1", 0)
    root = f"http://127.0.0.1:{listener.getsockname()[1]}"
    dashboard = Dashboard(paths.socket_path(), Guard(token, names))
    serving = asyncio.create_task(dashboard.serve(listener))
    try:
        async with aiohttp.ClientSession(root) as http:
            yield Stage(daemon, http)
        assert not serving.done()
    finally:
        daemon.held.clear()
        serving.cancel()
        await asyncio.wait([serving])
        server.close()
