"""Pitch error of `kalman` against VQF: on real recordings, and on the simulated robots."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks import report
from robotd.estimation.base import AID_MODEL, GRAVITY
from robotd.estimation.filters import make_estimator
from robotd.settings.sections.estimator import EstimatorSettings
from testbed import pitch_robot
from testbed.pitch import (
    VARIANTS,
    errors_deg,
    recordings,
    rms_deg,
    vqf_pitch_deg,
)
from testbed.real_data import DATA


def variant_rows(logs: dict[str, np.ndarray], quick: bool) -> Iterator[tuple[str, ...]]:
    for name, (change, calibrate) in list(VARIANTS.items())[: 2 if quick else None]:
        ratios = [np.divide(*errors_deg(change(log), calibrate)) for log in logs.values()]
        yield name, f"{np.exp(np.log(ratios).mean()):.2f}", f"{max(ratios):.2f}"


def held_out_rows(logs: dict[str, np.ndarray]) -> Iterator[tuple[str, ...]]:
    """No constant was chosen on these."""
    for name, log in logs.items():
        for variant, (change, calibrate) in list(VARIANTS.items())[:3]:
            yield name, variant, *(f"{each:.2f}" for each in errors_deg(change(log), calibrate))


def robot_rows(quick: bool) -> Iterator[tuple[str, ...]]:
    seeds, seconds = (range(1), 15.0) if quick else (range(10, 15), 60.0)
    for name, simulate in (("Simulator", pitch_robot.simulated), ("MuJoCo", pitch_robot.mujoco)):
        for encoders, offset in ((False, False), (True, False), (False, True)):
            settings = pitch_robot.robot(encoders)
            ours, theirs, stood = [], [], []
            for seed in seeds:
                run = simulate(settings, seed, seconds, offset)
                vqf_deg = vqf_pitch_deg(run.samples, 1 / settings.loop.rate_hz, run.bias)
                ours.append(rms_deg((run.pitch_deg - run.true_deg)[run.balancing]))
                theirs.append(rms_deg((vqf_deg - run.true_deg)[run.balancing]))
                stood.append(run.balancing[run.balancing.argmax() :].mean())
            figures = rms_deg(np.array(ours)), max(ours), rms_deg(np.array(theirs))
            yield (
                name,
                "encoders" if encoders else "model",
                "left in" if offset else "none",
                *(f"{figure:.3f}" for figure in figures),
                f"{np.mean(stood):.0%}",
            )


def cost_rows() -> Iterator[tuple[str, ...]]:
    noise = np.random.default_rng(0).normal(0, 0.05, (10_000, 6))
    rows = [tuple(row) for row in np.add(noise, [0, 0, GRAVITY, 0, 0, 0]).tolist()]
    for kind in ("kalman", "classic", "complementary"):
        estimator, costs = make_estimator(EstimatorSettings(type=kind), 0.05), []
        for _ in range(9):
            began = time.process_time()
            for row in rows:
                estimator.update(row, 0.005, 0.0, AID_MODEL)
            costs.append((time.process_time() - began) / len(rows))
        yield f"`{kind}`", f"{np.median(costs) * 1e6:.1f}"


def main() -> None:
    quick = report.quick(__doc__)
    if logs := recordings():
        report.table(
            ("Recording", "`kalman` °", "VQF °"),
            ((name, *(f"{each:.2f}" for each in errors_deg(log))) for name, log in logs.items()),
        )
        report.table(("RMSE over VQF's", "Geometric mean", "Worst file"), variant_rows(logs, quick))
    else:
        print(f"No BROAD recordings in {DATA / 'truth'}: set ROBOTD_DATA.\n")
    if held_out := recordings("mpu6050"):
        report.table(("Held out", "Changed", "`kalman` °", "VQF °"), held_out_rows(held_out))
    else:
        print(
            f"No MPU-6050 recording in {DATA / 'truth'}: docs/estimation.md says how to get it.\n"
        )
    report.table(
        ("Robot", "Speed from", "Offset", "`kalman` °", "Worst run °", "VQF °", "Balancing"),
        robot_rows(quick),
    )
    report.table(("Filter", "µs per update"), cost_rows())


if __name__ == "__main__":
    main()
