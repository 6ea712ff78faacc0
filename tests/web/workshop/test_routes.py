"""The workshop over HTTP, on a daemon that is scripted or absent."""

import asyncio
import json

import pytest

from robotd import paths
from robotd.settings import editor, reader
from robotd.web import jobs
from robotd.web.workshop import routes
from tests.web.stage import ask, receive, stage


@pytest.fixture
def path():
    path = paths.default_config()
    path.parent.mkdir(parents=True)
    path.write_text("# mine\n")
    return path


@pytest.fixture
def slow_tune(monkeypatch):
    """Stands in for the child, and ends when the event is set."""
    finish = asyncio.Event()

    async def run(module, arguments, hear):
        hear("[######    ]  25% trying design 2 of 3")
        await finish.wait()
        return json.dumps({"gains": {"speed.kp": 9.0}, "rise": None}).encode()

    monkeypatch.setattr(jobs, "_run", run)
    return finish


async def tune_until(browser, name):
    return await receive(browser, "tune", lambda news: news["stage"] == name)


async def test_the_daemons_own_file_is_saved_and_reloaded(path, tmp_path):
    own = tmp_path / "other.yaml"
    own.write_text("")
    async with stage() as s:
        s.daemon.status = {"config_path": str(own)}
        assert not (await s.call("POST", "settings", {"values": {"speed.kp": "3"}}))["problem"]
        assert s.daemon.all("reload")
    assert reader.load(own).speed.kp == 3
    assert path.read_text() == "# mine\n"


async def test_a_backup_is_restored_while_robotd_will_not_start(path):
    editor.save(path, {"speed.kp": 3})
    path.write_text("speed: [")
    async with stage() as s:
        paths.socket_path().unlink()
        assert "Mend it under Settings" in await s.call("GET", "wiring")
        (backup,) = await s.call("GET", "backups")
        assert "not running" in (await s.call("POST", f"backups/{backup['id']}"))["problem"]
    assert path.read_text() == "# mine\n"


async def test_a_request_cannot_name_a_path_or_be_of_any_size(path):
    async with stage() as s:
        for body in {"values": {}, "path": "x"}, {"values": {"speed.kp": "1" * 101}}, [], None:
            assert "cannot use that" in await s.call("POST", "settings", body)
        assert "size" in await s.call("POST", "settings", ["x" * routes.MAX_BYTES])
        assert "gone" in await s.call("POST", "backups/..%2Frobotd.yaml")
        reply = await ask(await s.browser(), cmd="set", key="motors.driver", value="addon")
        assert "cannot change while robotd runs" in reply["error"]
        assert not s.daemon.all("set", "reload")
    assert path.read_text() == "# mine\n"


async def test_a_tune_never_holds_up_a_stop_and_its_gains_are_only_for_that_file(path, slow_tune):
    async with stage() as s:
        browser = await s.browser()
        await s.call("POST", "tune")
        await receive(browser, "tune", lambda news: news.get("share") == 0.25)
        assert "error" not in await ask(browser, cmd="stop")
        assert "no new gains" in await s.call("POST", "tune/save")
        await s.call("DELETE", "tune")
        await tune_until(browser, "idle")

        await s.call("POST", "tune")
        slow_tune.set()
        await tune_until(browser, "done")
        path.write_text("robot: {mass_kg: 2}\n")
        assert "have changed since" in await s.call("POST", "tune/save")
    assert path.read_text() == "robot: {mass_kg: 2}\n"


async def test_tune_does_not_run_a_users_own_law(path, slow_tune):
    path.write_text("balance: {law: mine.py}\n")
    async with stage() as s:
        browser = await s.browser()
        await s.call("POST", "tune")
        assert "will not run" in (await tune_until(browser, "failed"))["error"]


async def test_without_the_tools_extra_tune_says_what_to_install(path, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise ModuleNotFoundError(name='numpy')")
    monkeypatch.syspath_prepend(tmp_path)
    async with stage() as s:
        browser = await s.browser()
        await s.call("POST", "tune")
        error = (await tune_until(browser, "failed"))["error"]
    assert "needs numpy, from the tools extra" in error
    assert "pip install" in error
