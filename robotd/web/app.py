"""The dashboard's web application."""

import asyncio
import logging
import signal
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from aiohttp import WSMsgType, web
from aiohttp.http import HttpProcessingError

from robotd.errors import RobotdError
from robotd.web import messages
from robotd.web.audience import Audience
from robotd.web.controls import Controls
from robotd.web.falls import Falls
from robotd.web.feed import Feed
from robotd.web.guard import STOP_PATH, Guard
from robotd.web.jobs import Jobs
from robotd.web.visit import Visit
from robotd.web.workshop import routes
from robotd.web.workshop.tuner import Tuner

STATIC = Path(__file__).with_name("static")
MAX_BROWSERS = 32
HEARTBEAT_S = 10.0  # a browser that then leaves a ping unanswered for half of this is dropped


class Dashboard:
    def __init__(self, control_socket: Path, guard: Guard) -> None:
        self._audience = Audience()
        self._controls = Controls(control_socket)
        self._feed = Feed(control_socket, self._audience)
        jobs = Jobs()
        self._falls = Falls(self._audience, jobs)
        self._tuner = Tuner(self._audience, jobs)
        self._transports: set[asyncio.Transport] = set()
        self._app = web.Application(middlewares=[guard.check], client_max_size=routes.MAX_BYTES)
        self._app.on_response_prepare.append(guard.add_headers)
        self._app.on_shutdown.append(self._hang_up)
        self._app.add_routes(
            [
                web.get("/", self._page),
                web.static("/static", STATIC),
                web.get("/api/access", self._access),
                web.get("/api/live", self._live),
                web.post(STOP_PATH, self._stop),
                web.get("/api/falls/{name}", self._download),
                web.get("/api/falls/{name}/plot", self._plot),
                *routes.Workshop(self._controls.settings, jobs, self._tuner).routes(),
            ]
        )

    async def serve(self, listener: socket.socket) -> None:
        """Until cancelled. A failure in the background ends it, and leaves no stale page."""
        runner = web.AppRunner(self._app, access_log=None, shutdown_timeout=1.0)
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            async with asyncio.TaskGroup() as jobs:
                jobs.create_task(self._feed.run())
                jobs.create_task(self._falls.run())
                jobs.create_task(self._controls.relay_driving())
        finally:
            await runner.cleanup()
            await self._tuner.discard()
            self._controls.close()

    async def _hang_up(self, _: web.Application) -> None:
        for transport in self._transports:
            transport.abort()

    async def _page(self, _: web.Request) -> web.FileResponse:
        return web.FileResponse(STATIC / "index.html")

    async def _access(self, _: web.Request) -> web.Response:
        """A page is never told why its WebSocket was refused, so it asks here first."""
        self._check_room()
        return web.Response(status=204)

    def _check_room(self) -> None:
        if len(self._audience) >= MAX_BROWSERS:
            raise web.HTTPServiceUnavailable(text=f"{MAX_BROWSERS} dashboards are open. Close one.")

    async def _stop(self, _: web.Request) -> web.Response:
        try:
            await self._controls.stop()
        except RobotdError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return web.Response(status=204)

    async def _download(self, request: web.Request) -> web.FileResponse:
        path = await self._falls.find(request.match_info["name"])
        if path is None:
            raise web.HTTPNotFound(text="That recording is gone. The oldest make way for new ones.")
        return web.FileResponse(path, headers={"Content-Disposition": "attachment"})

    async def _plot(self, request: web.Request) -> web.Response:
        if (plot := self._falls.plot(request.match_info["name"])) is None:
            raise web.HTTPNotFound(text="There is no plot of that recording.")
        return web.Response(body=plot, content_type="application/json")

    async def _live(self, request: web.Request) -> web.WebSocketResponse:
        self._check_room()
        browser = web.WebSocketResponse(
            protocols=["robotd"],
            heartbeat=HEARTBEAT_S,
            max_msg_size=messages.MAX_BYTES,
            compress=False,  # it would cost a Pi the same work again for each browser
            timeout=1.0,
        )
        await browser.prepare(request)
        if (transport := request.transport) is None:
            return browser
        with self._audience.join() as outbox:
            outbox.put(self._feed.greeting())
            self._falls.greet(outbox)
            self._tuner.greet(outbox)
            visit = Visit(self._controls, self._feed, outbox)
            delivery = asyncio.create_task(outbox.deliver(browser.send_str))
            self._transports.add(transport)
            try:
                async for message in browser:
                    if message.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                        visit.hear(message.data)
                    await asyncio.sleep(0)  # a flood from one must leave turns for the rest
            finally:
                self._transports.remove(transport)
                delivery.cancel()
                if transport.get_write_buffer_size():
                    transport.abort()  # closing would wait for it to read
                await visit.leave()
        return browser


def run(dashboard: Dashboard, listener: socket.socket, ready: Callable[[], None]) -> None:
    """Serve until a signal asks to stop."""
    # aiohttp quotes what it cannot use from a request, and that may hold the token.
    logging.getLogger("aiohttp.websocket").disabled = True
    logging.getLogger("aiohttp.server").addFilter(
        lambda record: not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
    )

    sys.setswitchinterval(0.0005)  # a stop takes many turns from a thread that reads settings

    async def until_signalled() -> None:
        serving = asyncio.create_task(dashboard.serve(listener))
        for number in signal.SIGINT, signal.SIGTERM:
            asyncio.get_running_loop().add_signal_handler(number, serving.cancel)
        ready()
        await asyncio.wait([serving])
        if not serving.cancelled():
            serving.result()

    asyncio.run(until_signalled())
