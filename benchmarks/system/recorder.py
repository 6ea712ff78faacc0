"""What the flight recorder costs the loop, and what saving a fall costs the machine."""

import argparse
import contextlib
import os
import resource
import tempfile
import time
import timeit
from functools import partial

from robotd.control.snapshot import Camera
from robotd.daemon.log import Log
from robotd.daemon.saver import Saver
from robotd.recording.opened import last_fall
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation


def children_cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def row(rate_hz: int, seconds: int) -> str:
    values = {"loop.rate_hz": rate_hz, "recorder.seconds": seconds}
    simulation = Simulation(with_values(Settings(), values))
    daemon = simulation.daemon
    simulation.stand()
    simulation.run(seconds + 5)
    handovers = []
    before_s = children_cpu_s()
    with open(os.devnull, "wb") as nowhere, contextlib.closing(Log(nowhere.fileno())) as log:
        saver = Saver(daemon, log, simulated=True)

        def follow() -> None:
            began = time.thread_time()
            saver.follow()
            handovers.append(time.thread_time() - began)

        simulation.board.push(3.0)
        simulation.run(1.5, follow)
        saver.close()
        end = time.monotonic() + 120
        while children_cpu_s() == before_s and time.monotonic() < end:
            time.sleep(0.1)

    now = daemon.pacer.now
    reading, command = daemon.sensors.read(now), daemon.pilot.command(now)
    add = partial(daemon.recorder.add, now, 1 / rate_hz, 0.0, reading, command)
    ticks = 2 * rate_hz  # with one snapshot among them
    add_us = min(timeit.repeat(add, number=ticks, repeat=100)) / ticks * 1e6
    snapshot_us = min(timeit.repeat(Camera(daemon.controller).take, number=1, repeat=200)) * 1e6
    return (
        f"| {seconds} s at {rate_hz} Hz | {add_us:.1f} | {snapshot_us:.0f} | "
        f"{max(handovers) * 1e6:.0f} | {children_cpu_s() - before_s:.1f} | "
        f"{last_fall().stat().st_size / 1e6:.1f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the default size only")
    args = parser.parse_args()
    print("| Kept | Each tick, µs | Snapshot, µs | Handover, µs | Saving, CPU s | File, MB |")
    print("|---|---|---|---|---|---|")
    for size in [(200, 20)] if args.quick else [(200, 20), (1000, 120)]:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["STATE_DIRECTORY"] = folder
            print(row(*size))


if __name__ == "__main__":
    main()
