"""How soon the motors are off when a real `robotd run` is killed or frozen, and what that costs."""

import contextlib
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.report import quick, scratch_folders, table
from testbed.bare_pi import BarePi, guardian_of, seconds_until
from testbed.processes import eventually, status

START_UP = """
import time
import robotd.daemon.daemon, robotd.daemon.state.lock
began = time.monotonic()
from robotd.daemon.guardian.keeper import MotorGate, guarded_hardware
from robotd.hardware.drives.claim import Claim
class Drive:
    claim = Claim([5])
    def off(self): pass
with guarded_hardware("benchmark") as guard, guard(MotorGate(Drive(), 1)):
    print(time.monotonic() - began)
"""


DRIVES = {
    "TB6612, software PWM": "{pwm: software}",
    "TB6612, kernel PWM": "{pwm: hardware}",
    "Adafruit Motor HAT": "{driver: adafruit_motor_hat}",
    "Steppers, kernel PWM": "{driver: stepper, pwm: hardware}",
}


@contextlib.contextmanager
def driving(motors: str):
    with tempfile.TemporaryDirectory() as folder:
        pi = BarePi(Path(folder), kernel_pwm="hardware" in motors)
        (config := pi.folder / "robotd.yaml").write_text(f"motors: {motors}")
        with pi.python("-m", "robotd", "run", "--config", config) as daemon:
            eventually(pi.driving)
            time.sleep(random.uniform(0, 0.05))
            yield pi, daemon


def delays(drive: str, number: signal.Signals, trials: int) -> tuple[object, ...]:
    found = []
    for _ in range(trials):
        with driving(DRIVES[drive]) as (pi, daemon):
            off = pi.steppers_released if "stepper" in DRIVES[drive] else pi.all_low
            assert not off()
            found.append(1000 * seconds_until(off, daemon.pid, number))
    return number.name, drive, trials, f"{statistics.median(found):.0f}", f"{max(found):.0f}"


def memory_mb(pid: int) -> dict[str, float]:
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()[1:]
    return {line.split(":")[0]: int(line.split()[1]) * 1024 / 1e6 for line in lines}


def costs(trials: int) -> list[tuple[str, str]]:
    overruns = 0
    for _ in range(trials):
        with driving("{pwm: hardware}") as (_, daemon):
            used = memory_mb(guardian := guardian_of(daemon.pid))
            overruns -= status()["loop"]["overruns"]
            os.kill(guardian, signal.SIGKILL)
            eventually(lambda: "guardian" in " ".join(status()["warnings"]))
            overruns += status()["loop"]["overruns"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | BarePi(Path(folder)).environment
        command = [sys.executable, "-c", START_UP]
        start_s = [float(subprocess.check_output(command, env=environment)) for _ in range(trials)]
    return [
        ("Memory of its own", f"{used['Private_Clean'] + used['Private_Dirty']:.1f} MB"),
        ("With its share of shared pages (PSS)", f"{used['Pss']:.1f} MB"),
        ("With all of the shared pages (RSS)", f"{used['Rss']:.1f} MB"),
        ("Start-up", f"{statistics.median(start_s):.2f} s"),
        (f"Ticks missed over {trials} replacements", str(overruns)),
    ]


def main() -> None:
    trials = 1 if quick(__doc__) else 20
    with scratch_folders():
        table(
            ("Signal", "Drive", "Trials", "Median to all outputs off, ms", "Worst, ms"),
            (
                delays(drive, number, trials)
                for number in (signal.SIGKILL, signal.SIGSTOP)
                for drive in DRIVES
            ),
        )
        table(("The guardian's cost", "Measured"), costs(max(1, trials // 2)))
    print(f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
