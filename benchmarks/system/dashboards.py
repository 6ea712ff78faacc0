"""Do five dashboards, one of them stalled, and a fall being saved make the loop late?

One simulated daemon runs in real time. Turns with that load alternate with two sets of turns with
no client; the difference between those two is the machine's own noise. The dashboards are
WebSocket clients, since real ones draw on other machines.
"""

import argparse
import asyncio
import contextlib
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import aiohttp

from robotd.client import Client
from robotd.recording.folder import list_recordings
from testbed.web_processes import Robot, Web, until

TURN_S = 10.0  # under the time after which a stalled dashboard is dropped
LOADED = "five dashboards and a fall"
CONDITIONS = ("no client (A)", LOADED, "no client (B)")
_FULL_RECORDER_S = 20.0
_KNOCK_NS = 3.0


@dataclass
class Tally:
    overruns: list[int] = field(default_factory=list)  # in each turn
    late_s: list[float] = field(default_factory=list)  # of each tick
    falls: int = 0
    web_cpu_s: float = 0.0
    batches: list[int] = field(default_factory=list)  # that each live dashboard got, in each turn


async def _watch(browser: aiohttp.ClientWebSocketResponse, drives: bool) -> int:
    batches = 0
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(TURN_S):
            while True:
                message = await browser.receive_json()
                if message["type"] == "samples":
                    batches += 1
                    if drives:
                        stick = {"forward": 0.3, "left": 0.2, "seen": message["at"]}
                        await browser.send_json({"cmd": "drive", **stick})
    return batches


async def _load(web: Web) -> list[int]:
    async with aiohttp.ClientSession(web.root) as http:
        stalled, *live = [await http.ws_connect("/api/live") for _ in range(5)]
        stalled._response.connection.transport.pause_reading()
        watching = asyncio.gather(*(_watch(each, drives=each is live[0]) for each in live))
        await asyncio.sleep(2.0)
        await live[1].send_json({"cmd": "push", "impulse": _KNOCK_NS})
        return await watching


def _cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _lateness_s(start: int, end: int) -> list[float]:
    late_s: list[float] = []
    with Client() as client:
        while len(late_s) < end - start:
            batch = client.request("samples", start=start + len(late_s))
            late_s += (row[batch["fields"].index("late_s")] for row in batch["rows"])
    return late_s[: end - start]


def _take_turn(robot: Robot, web: Web, tally: Tally, loaded: bool) -> None:
    until(lambda: robot.state() == "balancing")
    saved, cpu_s = set(list_recordings()), _cpu_s(web.process.pid)
    before = robot.ask("status")["loop"]
    if loaded:
        tally.batches += asyncio.run(_load(web))
    else:
        time.sleep(TURN_S)
    after = robot.ask("status")["loop"]
    tally.overruns.append(after["overruns"] - before["overruns"])
    tally.falls += len(set(list_recordings()) - saved)
    tally.web_cpu_s += _cpu_s(web.process.pid) - cpu_s
    tally.late_s += _lateness_s(before["ticks"], after["ticks"])


def measure(rounds: int, priority: int, warm_up_s: float) -> tuple[dict[str, Tally], bool]:
    """A tally for each condition, and whether the loop had real-time priority."""
    tallies = {name: Tally() for name in CONDITIONS}
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="rd"))
        os.environ.update(STATE_DIRECTORY=folder, RUNTIME_DIRECTORY=folder)
        config = Path(folder, "robotd.yaml")
        config.write_text(f"loop: {{priority: {priority}}}\n")
        robot = stack.enter_context(contextlib.closing(Robot(config, stderr=subprocess.DEVNULL)))
        web = stack.enter_context(contextlib.closing(Web()))
        os.setpriority(os.PRIO_PROCESS, web.process.pid, max(5, os.nice(0)))  # as its unit does
        until(robot.state)
        time.sleep(warm_up_s)
        for number in range(rounds):
            shift = number % len(CONDITIONS)
            for name in CONDITIONS[shift:] + CONDITIONS[:shift]:
                _take_turn(robot, web, tallies[name], name == LOADED)
        return tallies, os.sched_getscheduler(robot.process.pid) != os.SCHED_OTHER


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one round, not six")
    parser.add_argument("--priority", type=int, default=49, help="loop.priority; 0 for none")
    args = parser.parse_args()
    rounds, warm_up_s = (1, 0.0) if args.quick else (6, _FULL_RECORDER_S)
    tallies, real_time = measure(rounds, args.priority, warm_up_s)

    print("| Load | Ticks | Overruns, by turn | Late p99 | Worst | Falls saved | Web CPU |")
    print("|---|---|---|---|---|---|---|")
    for name, tally in tallies.items():
        late_s = sorted(tally.late_s)
        print(
            f"| {name} | {len(late_s)} "
            f"| {sum(tally.overruns)} ({' '.join(map(str, tally.overruns))}) "
            f"| {late_s[int(0.99 * len(late_s))] * 1e6:.0f} µs | {late_s[-1] * 1e6:.0f} µs "
            f"| {tally.falls} | {tally.web_cpu_s / (rounds * TURN_S):.1%} |"
        )
    print(
        f"\nThe slowest live dashboard got {min(tallies[LOADED].batches) / TURN_S:.1f} batches a "
        f"second. Real-time priority: {'yes' if real_time else 'no'}. "
        f"Load average {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores."
    )


if __name__ == "__main__":
    main()
