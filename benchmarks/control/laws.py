"""The example laws beside the built-in one, laws that go wrong, and the Gymnasium environment."""

import contextlib
import os
import time

import gymnasium

import robotd.gym  # noqa: F401
from benchmarks.report import quick, scratch_folders, table
from robotd.analysis.policy import as_policy
from robotd.cli.main import main as robotd_command
from testbed.bare_pi import BarePi
from testbed.own_laws import EXAMPLES, GOING_WRONG, write_law
from testbed.processes import eventually
from testbed.robots import settings_with

STOPPED = {name: GOING_WRONG[name][0] for name in ("raises", "returns NaN", "spins", "sleeps")}
STOPPED["hangs in compiled code that keeps Python's lock"] = "sum(range(10**12))"


def to_motors_off_ms(line: str) -> float:
    """The real daemon, from the moment that its law comes to `line`."""
    with scratch_folders() as folder:  # its own, or the last trial's latch would hold it
        pi, mark = BarePi(folder / "pi"), folder / "mark"
        noting = f"with open({str(mark)!r}, 'w') as file: file.write(repr(time.monotonic()))"
        law = write_law(folder, f"{noting}\n{' ' * 12}{line}", after_s=0.08)  # before a guard acts
        (folder / "robotd.yaml").write_text(f"balance:\n  law: {law}\n")
        with pi.python("-m", "robotd", "run", "--config", folder / "robotd.yaml"):
            eventually(pi.driving)
            end_s = time.monotonic() + 10
            while not (mark.exists() and pi.all_low()):
                assert time.monotonic() < end_s, "the law never went wrong, or was not stopped"
                time.sleep(0.0005)
            return 1000 * (time.monotonic() - float(mark.read_text()))


def episodes(seeds: range) -> tuple[str, str]:
    settings = settings_with({"balance.law": str(EXAMPLES / "lqr.py")})
    env, whole, steps, began_s = gymnasium.make("robotd/Balance-v0"), 0, 0, time.process_time()
    for seed in seeds:
        policy, (observation, _) = as_policy(settings), env.reset(seed=seed)
        fell = timed_out = False
        while not (fell or timed_out):
            observation, _, fell, timed_out, _ = env.step(policy(observation))
            steps += 1
        whole += not fell
    speed = steps / settings.loop.rate_hz / (time.process_time() - began_s)
    return f"{whole} of {len(seeds)}", f"{speed:.0f} × real time"


def main() -> None:
    trials, seed = (1, 0) if quick(__doc__) else (10, 10_000)
    with scratch_folders():
        laws = [os.path.relpath(EXAMPLES / name) for name in ("angle_pid.py", "lqr.py")]
        robotd_command(["compare", "cascade", *laws, f"--robots={trials}", f"--seed={seed}"])
        print()
        table(
            ("Whole episodes of the LQR policy", "Speed, with the policy and resets"),
            [episodes(range(seed, seed + trials))],
        )
        with contextlib.suppress(OSError):  # the observer must not be the one that is late
            os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(60))
        table(
            ("The law", f"Motors off after, worst of {trials}"),
            (
                (name, f"{max(to_motors_off_ms(line) for _ in range(trials)):.0f} ms")
                for name, line in STOPPED.items()
            ),
        )


if __name__ == "__main__":
    main()
