"""Heavy work runs in one child at a time, below the dashboard, and ends when it is not wanted."""

import asyncio
import os

import pytest

from robotd.errors import RobotdError
from robotd.web import jobs
from tests.web.stage import until

CHILD = """
import os, sys, time
print(os.getpid(), file=sys.stderr, flush=True)
time.sleep(600)
"""


@pytest.fixture
def sleeper(tmp_path, monkeypatch):
    (tmp_path / "sleeper.py").write_text(CHILD)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(jobs, "NICENESS", 1)


async def test_children_take_turns_at_low_priority_and_end_when_cancelled(sleeper):
    runner, pids = jobs.Jobs(), []
    first, second, *rest = [
        asyncio.create_task(runner.run("sleeper", hear=lambda pid: pids.append(int(pid))))
        for _ in range(jobs.MAX_IN_HAND)
    ]
    await until(lambda: pids)
    assert os.getpriority(os.PRIO_PROCESS, pids[0]) == min(19, os.nice(0) + 1)
    with pytest.raises(jobs.BusyError):
        await runner.run("sleeper")
    for task in *rest, first:
        task.cancel()
    await until(lambda: len(pids) == 2)
    with pytest.raises(ProcessLookupError):
        os.kill(pids[0], 0)
    os.kill(pids[1], 9)
    with pytest.raises(RobotdError, match="lack of memory"):
        await second
    assert len(pids) == 2
