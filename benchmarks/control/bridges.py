"""Wobble and drift of the reference robot after `tune`, on each bridge."""

import statistics

from benchmarks import report
from benchmarks.control.tune import stays_up
from robotd.analysis.tuning import tune
from robotd.settings.drivers import DRIVERS
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits


def standing(driver: str, encoders: bool, seeds: int, seconds: float) -> str:
    settings = with_values(Settings(), {"motors.driver": driver, "encoders.enabled": encoders})
    tuned = with_values(settings, tune(settings).gains)
    scores = []
    for seed in range(seeds):
        simulation = Simulation(tuned, draw_traits(seed))
        if not (simulation.stand() and stays_up(simulation, seconds)):
            return f"fell on seed {seed}"
        scores.append(simulation.score())
    wobble_deg = statistics.median(score.wobble_deg for score in scores)
    return f"{wobble_deg:.2f}°, {max(score.drift_m for score in scores):.2f} m"


def main() -> None:
    quick = report.quick(__doc__)
    drivers, seeds, seconds = (["tb6612", "l298n"], 1, 10.0) if quick else (list(DRIVERS), 3, 60.0)
    report.table(
        ["`motors.driver`", "Wobble and drift", "With encoders"],
        (
            [f"`{driver}`", *(standing(driver, on, seeds, seconds) for on in (False, True))]
            for driver in drivers
        ),
    )


if __name__ == "__main__":
    main()
