"""Memory and start-up time. The simulator is loaded too, so a real robot's are a little less."""

import os
import random
import statistics
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.report import quick, scratch_folders, table
from robotd.client import Client
from robotd.settings.editor import reference_text
from testbed.processes import eventually, simulated_daemon, status
from testbed.robots import balancing, standing
from testbed.service import served


def memory_mb(pid: int, field: str = "VmRSS") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def launch(config: Path) -> tuple[float, float]:
    """Seconds until calibration is done, and the peak memory after a fall and a saved setting."""
    config.write_text(reference_text())
    start = time.monotonic()
    with simulated_daemon("--config", config, until="calibrating") as daemon, Client() as client:
        eventually(lambda: status()["state"] != "calibrating")
        ready_s = time.monotonic() - start
        eventually(lambda: status()["state"] == "balancing")
        client.set("balance.kp", 0.177)
        client.save()
        client.request("push", impulse=3)
        time.sleep(2.5)
        return ready_s, memory_mb(daemon.pid, "VmHWM")


def growth_mb(hours: float) -> tuple[float, float]:
    """The whole service on the simulated clock, with one I2C transfer in ten failing.

    Every 10 s it is pushed, and a new client asks for its status and leaves.
    """
    simulation, pick, sizes = standing(), random.Random(0), []
    simulation.board.bus.failure_rate = 0.1
    with served(simulation) as service:
        for _ in range(round(hours * 360)):
            with Client() as client:
                client._socket.sendall(b'{"cmd": "status"}\n')
                simulation.board.push(pick.uniform(-0.5, 0.5))
                simulation.daemon.run_for(10, service.between_ticks)
            assert balancing(simulation), simulation.controller.reason
            sizes.append(round(memory_mb(os.getpid()), 2))
    return sizes[5], sizes[-1]


def import_cost(statement: str) -> str:
    code = f"{statement}; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    times = []
    for _ in range(9):
        start = time.monotonic()
        kilobytes = int(subprocess.check_output([sys.executable, "-c", code]))
        times.append(time.monotonic() - start)
    return f"{1000 * min(times):.0f} ms, {kilobytes * 1024 / 1e6:.1f} MB"


def main() -> None:
    launches, hours = (1, 0.03) if quick(__doc__) else (5, 10)
    with scratch_folders() as folder:
        ready, peaks = zip(*(launch(folder / "robotd.yaml") for _ in range(launches)), strict=True)
        first, last = growth_mb(hours)
    model = "type('M', (BaseModel,), {'__annotations__': {'x': float}})"
    table(
        ("Footprint", "Measured"),
        [
            ("From launch to ready to arm", f"{statistics.median(ready):.2f} s"),
            ("Peak memory, after a save and a fall", f"{max(peaks):.1f} MB"),
            (f"Growth from 1 minute to {hours:g} simulated hours", f"{last - first:+.2f} MB"),
            ("Python with msgspec, which robotd uses", import_cost("import msgspec")),
            ("Python with pydantic", import_cost(f"from pydantic import BaseModel; {model}")),
        ],
    )


if __name__ == "__main__":
    main()
