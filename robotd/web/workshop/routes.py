"""The workshop's routes. The daemon says which file they work on: a browser never names one."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated, TypeVar

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from robotd import paths
from robotd.errors import RobotdError
from robotd.hardware.pi.header import NAMES
from robotd.settings.catalog import KEYS
from robotd.settings.schema import Settings
from robotd.web.jobs import Jobs
from robotd.web.link import Link
from robotd.web.messages import Text
from robotd.web.workshop.settings_file import SettingsFile
from robotd.web.workshop.tuner import Tuner
from robotd.wiring import svg
from robotd.wiring.plan import plan

MAX_BYTES = 16 * 1024
MAX_IN_HAND = 16

Answer = Callable[[web.Request], Awaitable[object]]
Outcome = TypeVar("Outcome")


class _Edit(msgspec.Struct, forbid_unknown_fields=True):
    values: Annotated[dict[Text, Text], msgspec.Meta(max_length=len(KEYS))]


class Workshop:
    def __init__(self, daemon: Link, jobs: Jobs, tuner: Tuner) -> None:
        self._daemon = daemon
        self._jobs = jobs
        self._tuner = tuner
        self._path: Path | None = None  # of the last daemon that answered
        self._turn = asyncio.Lock()  # one thread at a time, so that it cannot crowd the loop
        self._in_hand = 0

    def routes(self) -> list[web.RouteDef]:
        answers: dict[tuple[str, str], Answer] = {
            ("GET", "settings"): lambda _: self._with_file(SettingsFile.form),
            ("POST", "settings/check"): self._check,
            ("POST", "settings"): self._save,
            ("GET", "backups"): lambda _: self._with_file(SettingsFile.backups),
            ("POST", "backups/{id}"): self._restore,
            ("POST", "tune"): self._tune,
            ("DELETE", "tune"): lambda _: self._tuner.discard(),
            ("POST", "tune/save"): self._keep_gains,
            ("POST", "doctor"): self._doctor,
            ("GET", "wiring"): lambda _: self._with_file(lambda file: _wiring(file.settings())),
        }
        return [
            web.route(method, f"/api/{path}", self._handler(answer))
            for (method, path), answer in answers.items()
        ]

    def _handler(self, answer: Answer) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            if self._in_hand >= MAX_IN_HAND:
                raise web.HTTPTooManyRequests(text="The dashboard is busy. Try again.")
            self._in_hand += 1
            try:
                body = msgspec.json.encode(await answer(request))
            except (RobotdError, OSError) as error:
                raise web.HTTPConflict(text=str(error).encode(errors="replace").decode()) from None
            finally:
                self._in_hand -= 1
            return web.Response(body=body, content_type="application/json")

        return handle

    async def _with_file(self, work: Callable[[SettingsFile], Outcome]) -> Outcome:
        status = {}
        with contextlib.suppress(RobotdError):  # a file that stops robotd can still be mended
            status = await self._daemon.request("status")
        if named := status.get("config_path"):
            self._path = Path(named)
        path = self._path or paths.default_config()
        async with self._turn:
            return await asyncio.to_thread(lambda: work(SettingsFile(path, status.get("config"))))

    async def _file(self) -> SettingsFile:
        return await self._with_file(lambda file: file)

    async def _change(self, change: Callable[[SettingsFile], None]) -> object:
        """Change the file, and have the daemon take up what it can while it runs."""
        await self._with_file(change)
        try:
            reloaded = await self._daemon.request("reload")
        except RobotdError as error:
            return {"needs_restart": [], "problem": str(error)}
        return {"needs_restart": reloaded["needs_restart"], "problem": ""}

    async def _check(self, request: web.Request) -> object:
        values = await _values(request)
        return await self._with_file(lambda file: file.check(values))

    async def _save(self, request: web.Request) -> object:
        values = await _values(request)
        return await self._change(lambda file: file.save(values))

    async def _restore(self, request: web.Request) -> object:
        return await self._change(lambda file: file.restore(request.match_info["id"]))

    async def _tune(self, _: web.Request) -> None:
        self._tuner.start(await self._file())

    async def _keep_gains(self, _: web.Request) -> object:
        outcome = await self._change(lambda file: file.save(self._tuner.gains_for(file)))
        await self._tuner.discard()
        return outcome

    async def _doctor(self, _: web.Request) -> object:
        path = (await self._file()).path
        config = [] if path == paths.default_config() else ["--config", str(path)]
        printed = await self._jobs.run("robotd", "doctor", "--json", "--hands-off", *config)
        return msgspec.Raw(printed)


async def _values(request: web.Request) -> dict[str, str]:
    try:
        return msgspec.json.decode(await request.read(), type=_Edit).values
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise web.HTTPBadRequest(text=f"The dashboard cannot use that: {error}.") from None


def _wiring(settings: Settings) -> dict[str, object]:
    parts = [
        {
            "title": part.title,
            "wires": [(w.label, f"header pin {w.place} ({NAMES[w.place]})") for w in part.wires]
            + list(part.leads),
            "notes": " ".join(part.notes).strip(),
        }
        for part in plan(settings)
    ]
    return {"svg": svg.draw(settings), "parts": parts}
