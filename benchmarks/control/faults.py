"""From a fault's onset to motors off, and false alarms, on the simulated robot."""

import random
from collections.abc import Iterator

from benchmarks.control.balance import stays_up
from benchmarks.report import quick, table
from robotd.sim.faults import FAULTS
from testbed.robots import ENCODERS, MONITOR, robot, seconds_to_motors_off, standing
from testbed.staged_faults import BACKWARDS, DRIVEN, SENSED


def onsets(seeds: range) -> Iterator[tuple[str, str]]:
    for name, (stage, _, _) in (SENSED | DRIVEN).items():
        worst_s = max(
            seconds_to_motors_off(standing(seed=seed, for_s=0.5 + 0.005 * seed), 0.25, stage)
            for seed in seeds
        )
        yield f"`{name}`", f"{1000 * worst_s:.0f} ms"
    for name, (really, _) in BACKWARDS.items():
        times, named = [], 0
        for seed in seeds:
            simulation = robot(really=really, seed=seed)
            simulation.stand()
            times.append(seconds_to_motors_off(simulation, 1.5))
            named += simulation.controller.reason.startswith("wrong_sign")
        yield f"Backwards: {name}", f"{1000 * max(times):.0f} ms, named in {named} of {len(seeds)}"


def soak(told: dict, seconds: int, bad_bus: bool) -> str:
    simulation, pick = standing(told), random.Random(1)
    if bad_bus:
        FAULTS["i2c-errors"](simulation.board)
    for second in range(0, seconds, 10):
        simulation.board.push(pick.uniform(-0.7, 0.7))
        if not stays_up(simulation, 10) or simulation.controller.warnings:
            return f"stopped after {second} s: {simulation.controller.reason}"
    return f"no fault; {simulation.daemon.sensors.errors} failed transfers"


def main() -> None:
    seeds, seconds = (range(2), 60) if quick(__doc__) else (range(20), 3600)
    table(("Fault", f"Motors off after, worst of {len(seeds)}"), onsets(seeds))
    table(
        (f"{seconds} s with a push of up to 0.7 N·s every 10 s", "Outcome"),
        (
            (name, soak(told, seconds, bad_bus))
            for name, told, bad_bus in (
                ("Default settings", {}, False),
                ("Encoders, monitor, and 10% of I2C transfers failing", ENCODERS | MONITOR, True),
            )
        ),
    )


if __name__ == "__main__":
    main()
