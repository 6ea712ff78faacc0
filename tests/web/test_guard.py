"""Who is let in. Every request here goes to the test's own dashboard on 127.0.0.1."""

import re
import socket
from pathlib import Path

import aiohttp
import pytest

from robotd.web import guard
from robotd.web.app import Dashboard
from tests.web.stage import receive, stage

TOKEN = "v1-" + "a" * 22
API = [
    (route.method, re.sub(r"{\w+}", "x", route.resource.canonical))
    for route in Dashboard(Path(), guard.Guard(None))._app.router.routes()
    if route.resource.canonical not in ("/", "/static")
]


async def test_nothing_about_the_robot_is_served_without_the_token(monkeypatch):
    assert {("POST", "/api/stop"), ("POST", "/api/backups/x")} < set(API)
    monkeypatch.setattr(guard, "REQUESTS_PER_S", 1000)
    async with stage(TOKEN) as s:
        for method, path in API:
            assert await s.status_of(path, method) == 401
            assert await s.status_of(f"{path}?token={TOKEN}", method) == 401
            for wrong in "", TOKEN[:-1], TOKEN + "a", "é":
                assert await s.status_of(path, method, Authorization=f"Bearer {wrong}") == 401
        with pytest.raises(aiohttp.WSServerHandshakeError, match="401"):
            await s.browser(protocols=["robotd", "token.wrong"])
        assert not s.daemon.heard
        assert await s.status_of("/api/access", Authorization=f"Bearer {TOKEN}") == 204
        browser = await s.browser(protocols=["robotd", f"token.{TOKEN}"])
        assert browser.protocol == "robotd"
        await receive(browser, "status")


async def test_another_origin_is_refused_where_no_token_is_needed():
    async with stage() as s:
        for origin in "null", "http://127.0.0.1:1", "http://other.invalid", "":
            for method, path in API:
                assert await s.status_of(path, method, Origin=origin) == 403
        assert not s.daemon.heard
        own = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
        assert await s.status_of("/api/stop", "POST", **own) == 204


async def test_only_addresses_and_the_robots_own_names_are_answered(monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "Wobbly")
    async with stage(TOKEN, ["robot.invalid"]) as s:
        for host in "localhost", "[::1]:80", "127.0.0.1:9", "wobbly.local.:80", "ROBOT.invalid":
            assert await s.status_of("/", Host=host) == 200, host
        for host in "other.invalid", "localhost.invalid", "127.0.0.1.invalid", "localhost; a", "":
            assert await s.status_of("/", Host=host) == 403, host


async def test_every_response_carries_the_content_policy():
    async with stage(TOKEN) as s:
        for path in "/", "/static/main.js", "/api/access", "/missing":
            async with s.http.get(path) as response:
                policy = response.headers["Content-Security-Policy"]
                assert "default-src 'none'" in policy
                assert "frame-ancestors 'none'" in policy
                assert "unsafe" not in policy
                assert response.headers["Referrer-Policy"] == "no-referrer"


async def test_requests_are_rate_limited_except_stop(monkeypatch):
    monkeypatch.setattr(guard, "REQUESTS_PER_S", 1)
    async with stage() as s:
        while await s.status_of("/api/access") != 429:
            pass
        assert [await s.status_of("/api/stop", "POST") for _ in range(8)] == [204] * 8
