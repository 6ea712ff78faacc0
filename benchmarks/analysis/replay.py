"""CPU time and peak memory of `robotd replay`, as the log grows tenfold."""

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

RATE_HZ = 200


def write_log(path: Path, samples: int) -> None:
    """A sensor that is still for 2 s, then rocks by 20°."""
    gauss = random.Random(0).gauss
    with path.open("w") as file:
        file.write("t,ax,ay,az,gx,gy,gz,pitch_ref\n")
        for i in range(samples):
            phase = 2 * max(i / RATE_HZ - 2, 0)
            pitch, rate = 0.17 * (1 - math.cos(phase)), 0.34 * math.sin(phase)
            accel = (
                a + gauss(0, 0.04) for a in (-9.81 * math.sin(pitch), 0, 9.81 * math.cos(pitch))
            )
            gyro = (w + gauss(0.02, 0.001) for w in (0, rate, 0))
            row = (i / RATE_HZ, *accel, *gyro, math.degrees(pitch))
            file.write(",".join(f"{value:.4f}" for value in row) + "\n")


def measure(*arguments: str | Path) -> tuple[float, float]:
    """CPU seconds and peak MB of one whole command, start-up included."""
    command = [sys.executable, "-m", "robotd", "replay", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit("robotd replay failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the longest log")
    sizes = (10_000, 100_000) if parser.parse_args().quick else (10_000, 100_000, 1_000_000)
    print("| Samples | CPU s | Peak MB | CPU s with `--plot` | Peak MB with `--plot` |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        log, out, plot = (Path(folder, name) for name in ("log.csv", "out.csv", "plot.png"))
        for samples in sizes:
            write_log(log, samples)
            runs = (measure(log, "--out", out), measure(log, "--out", out, "--plot", plot))
            cells = " | ".join(f"{cpu_s:.2f} | {peak_mb:.0f}" for cpu_s, peak_mb in runs)
            print(f"| {samples:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
