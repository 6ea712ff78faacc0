"""Rate and lateness of `robotd run --sim`, interleaved with cyclictest at the same priority.

Needs root, or a real-time limit, and cyclictest (Debian: rt-tests).
"""

import contextlib
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import quick, scratch_folders, table
from robotd.settings.schema import LoopSettings
from testbed.processes import simulated_daemon, status

PRIORITY = LoopSettings().priority


def robotd_loop(folder: Path, rate_hz: int, seconds: float) -> dict[str, float]:
    (folder / "rate.yaml").write_text(f"loop: {{rate_hz: {rate_hz}}}")
    with simulated_daemon("--config", folder / "rate.yaml", until="calibrating"):
        time.sleep(seconds)
        return status()["loop"]


def cyclictest(rate_hz: int, seconds: float) -> tuple[int, float]:
    """Its 99th percentile in µs, and the share of deadlines that the machine made it miss whole."""
    period_us, ticks = 10**6 // rate_hz, int(seconds * rate_hz)
    command = f"cyclictest -q -m -p{PRIORITY} -i{period_us} -l{ticks} -h50000"
    lines = subprocess.check_output(command.split(), text=True, stderr=subprocess.DEVNULL)
    bins = (map(int, line.split()) for line in lines.splitlines() if line[:1].isdigit())
    late_us = [us for us, count in bins for _ in range(count)]
    return late_us[int(0.99 * len(late_us))], sum(us // period_us for us in late_us) / ticks


def sleeping_loop_hz(rate_hz: int) -> float:
    """The usual loop, with no work in it at all."""
    start = time.monotonic()
    for _ in range(2 * rate_hz):
        time.sleep(1 / rate_hz)
    return 2 * rate_hz / (time.monotonic() - start)


@contextlib.contextmanager
def busy_cores(count: int) -> Iterator[None]:
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()


def row(folder: Path, rate_hz: int, hogs: int, rounds: int, seconds: float) -> tuple[object, ...]:
    with busy_cores(hogs):
        runs = [
            (robotd_loop(folder, rate_hz, seconds), cyclictest(rate_hz, seconds))
            for _ in range(rounds)
        ]
        sleeping_hz = sleeping_loop_hz(rate_hz)
    mean_hz = statistics.fmean(loop["rate_hz"] for loop, _ in runs)
    ours = statistics.median(loop["late_p99_us"] for loop, _ in runs)
    theirs = statistics.median(late_us for _, (late_us, _) in runs)
    missed = statistics.fmean(share for _, (_, share) in runs)
    return (
        f"{rate_hz} Hz, {'loaded' if hogs else 'idle'}",
        f"{100 * (mean_hz / rate_hz - 1):+.3f}%",
        f"{-100 * missed:+.3f}%",
        f"{100 * (sleeping_hz / rate_hz - 1):+.1f}%",
        f"{ours:.0f} µs",
        f"{theirs:.0f} µs",
        f"{ours / theirs:.2f}",
    )


def main() -> None:
    rounds, seconds = (1, 3) if quick(__doc__) else (9, 4)
    if not shutil.which("cyclictest"):
        sys.exit("This needs cyclictest: sudo apt install rt-tests")
    with scratch_folders() as folder:
        table(
            (
                "Loop",
                "Rate error",
                "cyclictest's",
                "A sleeping loop's",
                "99th percentile",
                "cyclictest's",
                "Ratio",
            ),
            (
                row(folder, rate_hz, hogs, rounds, seconds)
                for rate_hz in (200, 1000)
                for hogs in (0, os.cpu_count() or 1)
            ),
        )


if __name__ == "__main__":
    main()
