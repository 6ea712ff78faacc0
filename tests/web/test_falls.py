"""The list of past falls."""

import asyncio
import math

from robotd import paths
from robotd.cli.main import main
from robotd.web import fall_reader, jobs
from tests.web.stage import ask, receive, stage


def save(serial, kind="fall"):
    path = paths.recordings_dir() / f"{serial:04d}-{kind}-20260101-120000.mcap"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("not a recording")
    return path


def all_read(message):
    return all(fall["cause"] for fall in message["falls"])


async def test_a_damaged_recording_is_named_as_such_and_can_still_be_fetched():
    path = save(1)
    (paths.state_dir() / "web-token").write_text("secret")
    async with stage() as s:
        (fall,) = (await receive(await s.browser(), "falls", all_read))["falls"]
        assert (fall["name"], fall["cause"]) == (path.name, "unreadable")
        assert "is not a recording" in fall["summary"]
        async with s.http.get(f"/api/falls/{path.name}") as response:
            assert await response.read() == path.read_bytes()
        assert await s.status_of("/api/falls/..%2Fweb-token") == 404
        assert await s.status_of(f"/api/falls/{path.name}/plot") == 404


async def test_the_newest_falls_are_read_once_each_and_never_in_the_way(monkeypatch):
    names = [save(serial).name for serial in range(1, 13)]
    save(13, "record")
    disk, read = asyncio.Event(), []

    async def slow_read(module, arguments, hear):
        await disk.wait()
        read.append(arguments[0].name)
        return b'{"cause": "push"}'

    monkeypatch.setattr(jobs, "_run", slow_read)
    async with stage() as s:
        browser = await s.browser()
        assert (await receive(browser, "falls"))["note"] == "the latest 10 of 12"
        assert "error" not in await ask(browser, cmd="stop")
        assert not read
        disk.set()
        await receive(browser, "falls", all_read)
        await receive(await s.browser(), "falls", all_read)
    assert read == names[:1:-1]


def test_a_plot_counts_from_the_cut_and_leaves_out_what_is_stale_after_it(tmp_path):
    path = tmp_path / "fall.mcap"
    assert main(["sim", "--seconds", "2", "--push", "3@1", "--record", str(path)]) == 0
    plot = fall_reader.read(path)["plot"]
    rows = [
        dict(zip(plot["columns"], row, strict=True))
        for row in zip(*plot["columns"].values(), strict=True)
    ]
    before, after = [r for r in rows if -1 < r["t"] < -0.01], [r for r in rows if r["t"] > 0.01]
    assert plot["cut"]
    assert abs(before[0]["pitch"]) < 10
    assert -0.011 < next(row["t"] for row in rows if row["pitch"] > 45) <= 0
    assert not any(math.isnan(row["p"]) for row in before)
    assert after
    assert all(math.isnan(row["p"]) and row["duty_left"] == 0 for row in after)
