"""Held robots, dead IMU axes, false alarms and a wrong stored balance point, in simulation."""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator

from benchmarks.report import quick, table
from robotd.control.calibration import Calibration
from robotd.control.controller import Controller
from robotd.control.signals import Command, Reading
from robotd.errors import RobotdError
from robotd.settings.schema import Settings
from robotd.sim.faults import stick_axis
from testbed import rough_robots
from testbed.own_laws import EXAMPLES
from testbed.pitch import SAMPLE, T, biased, recordings
from testbed.robots import ENCODERS, balancing, robot, standing
from testbed.staged_faults import AXES, MODES, RESTRAINTS, STUCK_AT, set_down
from testbed.standins.scenery import Kerb, Wall
from testbed.trial import Trial

SEED = 10_000
CHIPS = {
    "MPU-6050": {},
    "MPU-6050 at 20 Hz, 2000 °/s, 16 g": {
        "imu.lowpass_hz": 20, "imu.gyro_range_dps": 2000, "imu.accel_range_g": 16
    },
    "BNO055": {"imu.chip": "bno055", "imu.address": 0x28},
}  # fmt: skip
ROUGH_STAGES = (
    "Starting in the owner's hand",
    "Standing for 5 s",
    "The bus dead for 40 ms every 3 s",
    "Into a wall or a kerb at 0.3 m/s",
)
LAWS = MODES | {
    "example law": {"balance.law": str(EXAMPLES / "angle_pid.py")},
    "steppers": {"motors.driver": "stepper"},
}
Row = tuple[object, ...]


def restrained(
    told: dict, restrain, seed: int, stood_s: float, seconds: float
) -> tuple[float, bool]:
    """The seconds under power, and whether it starts when set down afterwards."""
    # With no speed loop, a robot stands only if its target is its balance point.
    exact = {"balance_point_deg": 0.05, "accel_offset": (0, 0, 0)} if "speed.kp" in told else {}
    simulation = standing(told, seed=seed, for_s=stood_s, **exact)
    restrain(simulation)
    simulation.restart_score()
    powered_s = simulation.run(seconds).balanced_s
    set_down(simulation)
    return powered_s, simulation.stand(3) and simulation.run(1) and balancing(simulation)


def restraints(seconds: float) -> Iterator[Row]:
    seeds = itertools.count(SEED)
    for name, restrain in RESTRAINTS.items():
        runs = [
            [
                restrained(told | encoders, restrain, next(seeds), stood_s, seconds)
                for encoders, stood_s in (({}, 3.5), ({} if law == "steppers" else ENCODERS, 0.01))
            ]
            for law, told in LAWS.items()
        ]
        stood = [again for mode in runs for _, again in mode]
        cells = (" / ".join(f"{powered_s:.1f}" for powered_s, _ in mode) for mode in runs)
        yield name, *cells, f"{sum(stood)} of {len(stood)}"


def stuck_axes(chips: dict) -> Iterator[Row]:
    for name, told in chips.items():
        armed, times = 0, []
        cases = list(itertools.product(range(6), STUCK_AT.values()))
        for seed, (axis, value) in enumerate(cases, SEED):
            stored = Calibration(gyro_bias=(0.0, 0.0, 0.0))
            lying = robot(told, seed=seed, lying=True, calibration=stored)
            stick_axis(lying.board, axis, value)
            armed += lying.run_until(lambda each=lying: each.board.powered, 6)

            upright = standing(told, seed=seed, for_s=2 + 0.005 * (seed % 10))
            stick_axis(upright.board, axis, value)
            began_s = upright.board.time_s
            upright.run_until(lambda each=upright: not balancing(each), 1)
            took_s = upright.board.time_s - began_s
            upright.run(0.3)
            times.append((axis, took_s if AXES[axis] in upright.controller.reason else None))
        named = [took_s for _, took_s in times if took_s]
        pitch = max(took_s or 1.0 for axis, took_s in times if axis in (0, 2, 4))
        yield (
            name,
            f"{armed} of 18",
            f"{len(named)} of 18",
            *(f"{1000 * s:.0f} ms" for s in (max(named), pitch)),
        )


def soak(told: dict, seconds: int) -> str:
    simulation, pick = standing(told, seed=SEED, vibration_g=0.6), random.Random(SEED)
    controller, stops, shaken, nudged = simulation.controller, [], [], []

    def look() -> None:
        if not balancing(simulation):
            stops.append(controller.reason)
        elif controller.footing.shake:
            shaken.append(1)
        elif controller.nudge.lean_deg:
            nudged.append(1)

    for second in range(0, seconds, 10):
        simulation.board.push(pick.uniform(-0.5, 0.5))
        simulation.run(4, look)
        speed, turn = pick.uniform(-0.5, 0.5), pick.choice([0, pick.uniform(-120, 120)])
        pilot, pacer = simulation.daemon.pilot, simulation.daemon.pacer
        simulation.run(3, lambda: (look(), pilot.drive(speed, turn, pacer.now)))  # noqa: B023
        simulation.run(3, look)
        if stops:
            return f"stopped after {second} s: {stops[0]}"
    return f"no stop; shaken for {len(shaken) / 200:.1f} s, nudged for {len(nudged) / 200:.1f} s"


def real_recordings() -> str:
    seconds, faults = 0.0, set()
    logs = recordings("")
    for name, log in logs.items():
        controller, last_s = Controller(Settings()), -0.005
        controller.supervisor.armed = False
        for now_s, sample in zip(log[:, T].tolist(), biased(log)[:, SAMPLE].tolist(), strict=True):
            controller.step(Reading(tuple(sample)), Command(), now_s - last_s)
            last_s = now_s
            if fault := controller.supervisor.fault:
                faults.add(f"{name}: {fault.code}")
        seconds += last_s
    return f"{len(logs)} files, {seconds:.0f} s: {', '.join(sorted(faults)) or 'no fault'}"


def wrong_points() -> Iterator[Row]:
    for held_deg, (name, told) in itertools.product((0, 11), {"no": {}, "yes": ENCODERS}.items()):
        simulation = robot(
            told,
            seed=SEED,
            calibration=Calibration(balance_point_deg=11.0),
            balance_point_deg=0.0,
            accel_offset=(0, 0, 0),
        )
        simulation.plant.hand.pitch_deg = held_deg
        score, controller = simulation.run(40), simulation.controller
        settled = controller.point.settled_deg
        stored = "nothing" if settled is None else f"{settled:+.1f}°"
        yield f"{held_deg}°", name, "fell" if score.fell else f"{score.drift_m:.2f} m", stored


def rough_alarms(count: int) -> Iterator[Row]:
    """A stop counts as false if the robot was within 12° of upright."""
    outcomes: dict[str, list[tuple[bool, ...]]] = defaultdict(list)
    for seed in range(SEED, SEED + count):
        try:
            trial = Trial(rough_robots.tuned(rough_robots.draw(seed)))
        except RobotdError:
            continue
        world, controller, seen = trial.world, trial.controller, set()

        def look(trial=trial, controller=controller, seen=seen) -> None:
            supervisor, upright = controller.supervisor, abs(trial.body.pitch_deg) < 12
            code = supervisor.fault.code if supervisor.fault else supervisor.landing and "lifted"
            if upright and code and code != "bus_lost" and "was on" in seen:
                seen.add("false")
            seen.discard("was on")
            if trial.balancing:
                seen.update(["was on", *["shaken"] * bool(controller.footing.shake)])
                seen.update(["nudged"] * bool(controller.nudge.lean_deg))

        trial.followers.append(look)
        obstacle = Kerb if seed % 2 else Wall
        for name in ROUGH_STAGES:
            seen.clear()
            if name == ROUGH_STAGES[0]:
                up = trial.stand() and trial.stays_up(2)
            elif name == ROUGH_STAGES[1]:
                up = trial.stays_up(5)
            elif name == ROUGH_STAGES[2]:
                trial.bus_gaps(0.04, 3)
                up = trial.stays_up(6.9)
                trial.bus_gaps(0)
            else:
                world.add(obstacle(0.3))
                up = trial.drive(0.3, 0, 4) and trial.stays_up(1)
            outcomes[name].append((up, "false" in seen, "shaken" in seen, "nudged" in seen))
            if not up:
                break
    for name, rows in outcomes.items():
        yield name, *(f"{sum(column)} of {len(rows)}" for column in zip(*rows, strict=True))


def main() -> None:
    brief = quick(__doc__)
    held_s, soak_s = (12, 30) if brief else (120, 3600)
    chips = dict(itertools.islice(CHIPS.items(), 1 if brief else None))
    table((f"Seconds powered in {held_s}", *LAWS, "Stands again"), restraints(held_s))
    table(
        ("An axis stuck", "Armed lying", "Named standing", "Slowest", "Slowest pitch axis"),
        stuck_axes(chips),
    )
    table(("Stored 11° off, held at", "Encoders", "Rolled", "Then stores"), wrong_points())
    table(("False alarms", "Outcome"), [("Real recordings, motors off", real_recordings())])
    table(
        ("Rough MuJoCo robots", "Stayed up", "Stopped while upright", "Shaken", "Nudged"),
        rough_alarms(2 if brief else 20),
    )
    lengths = zip(chips.items(), (soak_s, soak_s // 6, soak_s // 6), strict=False)
    table(
        ("Pushes, driving and vibration", "Outcome"),
        ((f"{name}, {seconds} s", soak(told, seconds)) for (name, told), seconds in lengths),
    )


if __name__ == "__main__":
    main()
