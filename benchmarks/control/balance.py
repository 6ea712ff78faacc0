"""The simulated reference robot on the default gains: standing, driving, lifting, battery."""

import itertools
import math
import random
from collections.abc import Iterator

from benchmarks.report import quick, table
from robotd.control.calibration import Calibration
from robotd.sim.hand import Hand
from testbed.robots import ENCODERS, MONITOR, balancing, robot, seconds_to_motors_off, standing

Row = tuple[str, str]


def place(simulation) -> tuple[float, float]:
    return simulation.plant.x, simulation.plant.y


def stays_up(simulation, seconds: float, each_tick=lambda: None) -> bool:
    return not simulation.run_until(lambda: each_tick() or not balancing(simulation), seconds)


def stand(simulations, seconds: float, late_share: float = 0.0) -> str:
    """Drift is over the first minute, wobble over the whole time."""
    stood, wobbles, drifts = 0, [], []
    for simulation in simulations:
        late = simulation.late_ticks(late_share, 0.01)
        up = simulation.stand() and stays_up(simulation, min(60, seconds), late)
        drifts.append(simulation.score().drift_m)
        stood += up and (seconds <= 60 or stays_up(simulation, seconds - 60, late))
        wobbles.append(simulation.score().wobble_deg)
    return (
        f"{stood} of {len(drifts)} stood; worst wobble {max(wobbles):.2f}°, "
        f"worst drift {max(drifts):.2f} m"
    )


def at_the_limits(seed: int, told: dict | None = None):
    """Every fourth seed has the balance point a full 3° off and 5 °/s of bias on each axis."""
    if seed % 4:
        return robot(told, seed=seed)
    sign = 1.0 if seed % 8 else -1.0
    return robot(
        told,
        seed=seed,
        balance_point_deg=3 * sign,
        gyro_bias_dps=(5.0, 5 * sign, -5.0),
        accel_offset=(0.0, 0.0, 0.0),
    )


def standing_rows(seeds: range, seconds: float) -> Iterator[Row]:
    yield f"Standing for {seconds:g} s", stand(map(at_the_limits, seeds), seconds)
    corners = list(itertools.product([0.8, 1.2], repeat=3))
    for name, torque_only in (("torque and speed", False), ("torque", True)):
        simulations = (
            robot(
                really={
                    "robot.mass_kg": mass,
                    "robot.com_height_m": 0.07 * height,
                    "motors.stall_torque_nm": 0.44 * (motor if torque_only else 1),
                },
                seed=seed,
                strength=(1.0, 1.0) if torque_only else (motor, motor),
            )
            for seed, (mass, height, motor) in enumerate(corners)
        )
        yield (
            f"Mass, centre of mass and motor {name} each ±20%, 2% of ticks 10 ms late",
            stand(simulations, min(60, seconds), late_share=0.02),
        )


def with_known_balance_point(seed: int, **traits):
    """A robot on its second run, with the balance point that it remembered from the first."""
    point_deg = standing(ENCODERS, seed=seed, for_s=25).controller.balance_point_deg
    stored = Calibration(balance_point_deg=point_deg)
    return standing(ENCODERS, seed=seed, calibration=stored, **traits)


def encoder_rows(seeds: range, seconds: float) -> Iterator[Row]:
    first = max(at_the_limits(seed, ENCODERS).run(seconds).drift_m for seed in seeds)
    yield f"Encoders: furthest from the start in {seconds:g} s, first run", f"{100 * first:.1f} cm"
    seeds = seeds[:5]
    held = max(with_known_balance_point(seed).run(seconds).drift_m for seed in seeds)
    yield "Encoders: the same, balance point remembered", f"{100 * held:.1f} cm"
    pushed, slid, crept, gaps = [], [], [], []
    for seed in seeds:
        simulation = with_known_balance_point(seed, for_s=3)
        start = place(simulation)
        simulation.board.push(0.7)
        simulation.run(10)
        pushed.append(math.dist(place(simulation), start))
        start = place(simulation)
        for _ in range(4):
            simulation.drive(0.25, 0, 4)
            simulation.run(1.5)
            simulation.drive(0, 90, 1)
            simulation.run(0.5)
        gaps.append(math.dist(place(simulation), start))
        simulation = with_known_balance_point(seed, for_s=20, slope_deg=5.0)
        slid.append(simulation.score().drift_m)
        simulation.restart_score()
        crept.append(simulation.run(min(60, seconds)).drift_m)
    yield "Encoders: from its place 10 s after a 0.7 N·s push", f"{100 * max(pushed):.1f} cm"
    yield (
        "Encoders: let go on a 5° slope",
        f"gives way {100 * max(slid):.1f} cm, comes back, then holds within "
        f"{100 * max(crept):.1f} cm",
    )
    yield "Encoders: gap left by a 1 m square", f"{100 * max(gaps):.1f} cm"


def driving_rows(seeds: range) -> Iterator[Row]:
    ahead, aside, survived, lifts, changes = [], [], 0, [], []
    for seed in seeds:
        simulation = standing(seed=seed, for_s=3, strength=(0.85, 1.0) if seed % 2 else (1.0, 0.85))
        x, y = place(simulation)
        simulation.drive(0.25, 0, 4)
        simulation.run(3)
        ahead.append(simulation.plant.x - x)
        aside.append(abs(simulation.plant.y - y))

        simulation, pick = standing(ENCODERS if seed % 2 else {}, seed=seed), random.Random(seed)
        daemon, up = simulation.daemon, True
        for _ in range(20):
            stick = pick.choice([-9, 9]), pick.choice([-999, 0, 999])
            renew = lambda: daemon.pilot.drive(*stick, daemon.pacer.now)  # noqa: B023, E731
            up &= stays_up(simulation, pick.uniform(0.1, 3), renew)
        survived += up and stays_up(simulation, 5)  # the controller has vanished

        simulation.plant.hand = Hand(simulation.plant.pitch_deg, height_m=0.2, sway_deg=seed % 3)
        lifts.append(seconds_to_motors_off(simulation, 2))
    yield (
        "No encoders, one motor 15% weak: 0.25 m/s for 4 s",
        f"{min(ahead):.2f} to {max(ahead):.2f} m ahead, at most {100 * max(aside):.1f} cm aside",
    )
    yield "Full stick, 20 reversals, then no controller", f"{survived} of {len(seeds)} stayed up"
    yield "Lifted: wheels stopped after at most", f"{max(lifts):.2f} s"
    for name, told in (("with", MONITOR), ("without", {})):
        changes = [wobble_at(10.0, told, seed) / wobble_at(12.6, told, seed) for seed in seeds[:5]]
        yield (
            f"Wobble at 10 V over wobble at 12.6 V, {name} a monitor",
            f"{min(changes):.2f} to {max(changes):.2f}",
        )


def wobble_at(volts: float, told: dict, seed: int) -> float:
    simulation = robot(told, seed=seed)
    simulation.board.battery_volts = volts
    simulation.run(15)
    simulation.restart_score()
    return simulation.run(60).wobble_deg


def main() -> None:
    seeds, seconds = (range(2), 20) if quick(__doc__) else (range(20), 600)
    rows = itertools.chain(
        standing_rows(seeds, seconds), encoder_rows(seeds, seconds), driving_rows(seeds)
    )
    table(("Simulated reference robot", "Worst of the seeds"), rows)


if __name__ == "__main__":
    main()
