"""Runs `async def` tests, and gives browser tests Chromium, a robot and a dashboard."""

import asyncio
import inspect
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from robotd.settings import editor
from robotd.web import jobs
from testbed.web_processes import PATIENCE_S, Robot, Web, until
from tests.web import chromium


def pytest_pyfunc_call(pyfuncitem):
    test = pyfuncitem.obj
    if not inspect.iscoroutinefunction(test):
        return None
    arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(test).parameters}
    asyncio.run(asyncio.wait_for(test(**arguments), PATIENCE_S))
    return True


@pytest.fixture(autouse=True)
def eager_jobs(monkeypatch):
    """At their own priority, a busy machine would starve them."""
    monkeypatch.setattr(jobs, "NICENESS", 0)


# Not for the whole run: Playwright keeps an event loop going, which `asyncio.run` cannot share.
@pytest.fixture(scope="module")
def browser():
    if chromium.PATH is None:
        message = "the browser tests need `chromium` on PATH: sudo apt install chromium"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(message)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


class Bench:
    """One robot and one dashboard for all of a module's tests, since starting them is slow."""

    def __init__(self, folder):
        self.config = folder / "robotd.yaml"
        self.config.write_text("")
        self.folders = {"STATE_DIRECTORY": str(folder), "RUNTIME_DIRECTORY": str(folder)}
        self.start_robot()
        self.start_web(port=0)

    def start_robot(self):
        self.robot = Robot(self.config, env=os.environ | self.folders)

    def start_web(self, port):
        self.web = Web("--host", "0.0.0.0", port=port, **self.folders)

    def stand(self):
        until(self.robot.state)
        self.robot.ask("arm")
        until(lambda: self.robot.state() == "balancing")


@pytest.fixture(scope="module")
def shared_bench(browser):
    with tempfile.TemporaryDirectory(prefix="rd") as folder:
        bench = Bench(Path(folder))
        yield bench
        bench.web.close()
        bench.robot.close()


@pytest.fixture
def bench(shared_bench, monkeypatch):
    for name, folder in shared_bench.folders.items():
        monkeypatch.setenv(name, folder)
    if shared_bench.robot.process.poll() is not None:  # left so by a test that failed
        shared_bench.start_robot()
    if shared_bench.web.process.poll() is not None:
        shared_bench.start_web(port=0)
    shutil.rmtree(shared_bench.config.with_name("recordings"), ignore_errors=True)
    for backup in editor.backups(shared_bench.config):
        backup.unlink()
    shared_bench.config.write_text("# my robot\n")
    until(shared_bench.robot.state)
    shared_bench.robot.ask("reload")
    return shared_bench


@pytest.fixture
def visit(browser, bench):
    """Opens a page. A script error or a breach of the content policy fails the test."""
    contexts, problems = [], []

    def hear(message):
        if "Content Security Policy" in message.text:
            problems.append(message.text)

    def open_page(link=None, **options):
        cheap = {"reduced_motion": "reduce", "viewport": {"width": 1100, "height": 720}}
        contexts.append(browser.new_context(**cheap | options))
        page = contexts[-1].new_page()
        page.on("pageerror", problems.append)
        page.on("console", hear)
        page.goto(link or bench.web.link)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
