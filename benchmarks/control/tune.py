"""`tune` on random robots whose stated figures are wrong, and `tune --from` on their recordings."""

import contextlib
import math
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import report
from robotd.analysis.tuning import push_limit, tune
from robotd.analysis.tuning.doubts import AS_STATED
from robotd.analysis.tuning.identify import identify
from robotd.control.signals import State
from robotd.daemon.daemon import Daemon
from robotd.errors import RobotdError
from robotd.recording.opened import Recording
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits
from testbed.random_robots import Robot, draw
from testbed.standins import lockstep
from testbed.tuning_runs import record_daemon, record_excited

FIRST_SEED = 1000  # `tune` was developed on seeds below 100
PUSH_SHARE = 0.8
ENDS: dict[str, Callable[[Settings], float]] = {
    "mass": lambda actual: actual.robot.mass_kg,
    "centre of mass": lambda actual: actual.robot.com_height_m,
    "motor power": lambda actual: AS_STATED.plant(actual).catch_angle,
    "dead band": lambda actual: actual.motors.left.deadband,
    "backlash": lambda actual: actual.motors.backlash_deg,
    "rotor inertia": lambda actual: actual.motors.rotor_time_s,
}


class Result(NamedTuple):
    """A refusal or a fall counts as endless wobble and drift."""

    robot: Robot
    tuned: Settings | None
    tune_s: float
    wobble_deg: float = math.inf
    drift_m: float = math.inf
    took_push: bool = False


def stays_up(simulation: Simulation, seconds: float) -> bool:
    controller = simulation.controller
    stopped = simulation.run_until(lambda: controller.state is not State.BALANCING, seconds)
    return not stopped and not simulation.score().fell


def try_out(robot: Robot, seconds: float) -> Result:
    began_s = time.process_time()
    try:
        tuned = with_values(robot.stated, tune(robot.stated).gains)
    except RobotdError:
        return Result(robot, None, time.process_time() - began_s)
    tune_s = time.process_time() - began_s
    simulation = Simulation(tuned, draw_traits(robot.seed), actual=robot.actual)
    if not (simulation.stand() and stays_up(simulation, seconds)):
        return Result(robot, tuned, tune_s)
    score = simulation.score()
    simulation.board.push((-1) ** robot.seed * PUSH_SHARE * push_limit(robot.actual))
    return Result(robot, tuned, tune_s, score.wobble_deg, score.drift_m, stays_up(simulation, 6.0))


def spread(values: list[float], unit: str) -> str:
    ninth = sorted(values)[math.ceil(0.9 * len(values)) - 1]
    return " / ".join(f"{v:.2f}" for v in (statistics.median(values), ninth, max(values))) + unit


def summary(results: list[Result], seconds: float) -> Iterator[tuple[str, str]]:
    def count(passed: Iterator[bool]) -> str:
        return f"{sum(passed)} of {len(results)}"

    yield "Refused", count(r.tuned is None for r in results)
    yield f"Stood for {seconds:g} s", count(math.isfinite(r.wobble_deg) for r in results)
    yield "Wobble, RMS", spread([r.wobble_deg for r in results], "°")
    yield "Drift", spread([r.drift_m for r in results], " m")
    yield f"Survived {PUSH_SHARE:.0%} of the push limit", count(r.took_push for r in results)
    yield "CPU time of `tune`", spread([r.tune_s for r in results], " s")


def in_mujoco(results: list[Result], seconds: float, ends: list[str]) -> Iterator[list[str]]:
    left = list(results)
    for name in ends:
        for word, pick in (("least", min), ("most", max)):
            result = pick(left, key=lambda r, measure=ENDS[name]: measure(r.robot.actual))
            left.remove(result)
            seed, motor, actual, _ = result.robot
            outcome = "refused"
            if result.tuned:
                point_deg = 3.0 * (-1) ** seed
                seen = lockstep.stand(
                    result.tuned, seconds + 2, actual, seed=seed, balance_deg=point_deg
                )
                outcome = "fell" if seen.fell else f"{seen.wobble_deg:.2f}°, {seen.drift_m:.2f} m"
            body = f"{actual.robot.mass_kg:.2f} kg, {actual.robot.com_height_m * 100:.0f} cm"
            own = f"{result.wobble_deg:.2f}°, {result.drift_m:.2f} m"
            yield [f"{word} {name}", f"{motor}, {body}", own, outcome]


def record_in_mujoco(path: Path, stated: Settings, actual: Settings, seed: int) -> Recording:
    daemon = Daemon(lockstep.MujocoBoard(actual, seed=seed), stated)
    daemon.run_for(6.0)
    return record_daemon(path, daemon, 30.0, 0.05)


def from_recordings(name: str, robots: list[Robot], record: Callable[..., Recording]) -> list[str]:
    """The stated centre of mass is 40% too high and too low by turns."""
    before, after, com, wobbles = [], [], [], []
    for robot in robots:
        seed, _, actual, stated = robot
        true_m, true_pole = actual.robot.com_height_m, AS_STATED.plant(actual).unstable_pole
        stated = with_values(stated, {"robot.com_height_m": true_m * (1 + 0.4 * (-1) ** seed)})
        before.append(abs(AS_STATED.plant(stated).unstable_pole / true_pole - 1))
        with report.scratch_folders() as folder, contextlib.suppress(RobotdError):
            tuned = with_values(stated, tune(stated).gains)
            found = identify(tuned, record(folder / "run.mcap", tuned, actual, seed=seed))
            after.append(abs(found.unstable_pole / true_pole - 1))
            com.append(abs(found.figures["robot.com_height_m"] / true_m - 1))
            wobbles.append(try_out(robot._replace(stated=found.settings), 20.0).wobble_deg)

    def typical(values: list[float], form: str) -> str:
        return " / ".join(form.format(f(values)) for f in (statistics.median, max) if values)

    within = f"{sum(error <= 0.1 for error in after)} of {len(robots)}"
    errors = (typical(values, "{:.0%}") for values in (before, after, com))
    return [name, str(len(robots) - len(after)), within, *errors, typical(wobbles, "{:.2f}°")]


def main() -> None:
    quick = report.quick(__doc__)
    count, seconds, recorded = (4, 10.0, 1) if quick else (100, 60.0, 20)
    robots = [draw(FIRST_SEED + number) for number in range(count)]
    results = [try_out(robot, seconds) for robot in robots]
    report.table(["Random robots", "Count, or median / 90% / worst"], summary(results, seconds))
    report.table(
        ["Robot with the", "Motors, mass, centre of mass", "Wobble and drift", "In MuJoCo"],
        in_mujoco(results, seconds, ["mass"] if quick else list(ENDS)),
    )
    reference = [Robot(seed, "520", Settings(), Settings()) for seed in range(1 if quick else 4)]
    report.table(
        ["`--from`", "Refused", "Pole within 10%", "Pole's error before", "After",
         "Centre of mass's error after", "Wobble after"],
        [from_recordings("reference robot", reference, record_excited),
         from_recordings("the same in MuJoCo", reference, record_in_mujoco),
         from_recordings("random robots", robots[:recorded], record_excited)],
    )  # fmt: skip


if __name__ == "__main__":
    main()
