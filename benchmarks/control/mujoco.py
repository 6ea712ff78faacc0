"""The daemon, on its default settings, against the independent MuJoCo robot."""

import argparse
import subprocess
import tempfile

from robotd.settings.schema import Settings
from testbed.robots import settings_with
from testbed.standins.lockstep import stand
from testbed.standins.outcome import Outcome
from testbed.standins.realtime import Bench, wait_until

BALANCE_POINTS_DEG = (3.0, -3.0, 1.5, -1.5, 0.0)
GYRO_BIAS_DPS = 5.0

# How the true robot differs from the reference one that the daemon believes in.
ROBOTS: dict[str, dict[str, float]] = {
    "reference robot": {},
    "rotor inertia × 0.4": {"motors.rotor_time_s": 0.01},
    "rotor inertia × 2.4": {"motors.rotor_time_s": 0.06},
    "friction × 0.25": {"motors.left.deadband": 0.01, "motors.right.deadband": 0.01},
    "friction × 3": {"motors.left.deadband": 0.12, "motors.right.deadband": 0.12},
    "no backlash": {"motors.backlash_deg": 0.0},
    "backlash 3°": {"motors.backlash_deg": 3.0},
}


def in_real_time(seconds: float) -> tuple[Outcome, float]:
    """Also gives the longest that the machine withheld the CPU."""
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.NamedTemporaryFile(suffix=".yaml") as empty,
        Bench(balance_deg=BALANCE_POINTS_DEG[0], gyro_bias_dps=GYRO_BIAS_DPS) as robot,
    ):
        robot.environment |= {"STATE_DIRECTORY": folder, "RUNTIME_DIRECTORY": folder}
        robot.start("run", "--config", empty.name, stderr=subprocess.DEVNULL)
        wait_until(lambda: robot.truth().loose_s >= seconds, "the run to end", seconds + 60)
        return robot.outcome(), robot.truth().stall_s


def in_lockstep(built: Settings, seconds: float, seed: int) -> Outcome:
    return stand(
        Settings(),
        seconds,
        built,
        seed=seed,
        balance_deg=BALANCE_POINTS_DEG[seed],
        gyro_bias_dps=GYRO_BIAS_DPS,
    )


def print_row(name: str, outcomes: list[Outcome]) -> None:
    stood = [outcome for outcome in outcomes if not outcome.fell]
    wobble = f"{max(o.wobble_deg for o in stood):.2f}" if stood else "-"
    drift = f"{max(o.drift_m for o in stood):.2f}" if stood else "-"
    print(f"| {name} | {len(stood)}/{len(outcomes)} | {wobble} | {drift} |", flush=True)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="10 s and one seed")
    seconds, seeds = (10, 1) if parser.parse_args(argv).quick else (60, len(BALANCE_POINTS_DEG))
    print(f"| MuJoCo, {seconds} s | Stood | Worst wobble, ° RMS | Worst drift, m |")
    print("|---|---|---|---|")
    outcome, stall_s = in_real_time(seconds)
    print_row("`robotd run` in real time, reference robot", [outcome])
    for name, changes in ROBOTS.items():
        built = settings_with(changes)
        print_row(f"Lock-step, {name}", [in_lockstep(built, seconds, s) for s in range(seeds)])
    print(
        f"\nIn real time, the machine withheld the CPU for up to {1000 * stall_s:.0f} ms at once."
    )


if __name__ == "__main__":
    main()
