"""Random robots with every flaw of cheap parts, in MuJoCo: standing, driving, ramps and bumps."""

import math
import statistics
from collections.abc import Iterator

from benchmarks.report import quick, table
from robotd.analysis.tuning import push_limit
from robotd.analysis.tuning.proof import count_reversals
from robotd.control.model import GRAVITY, robot_model
from robotd.errors import RobotdError
from testbed import rough_robots
from testbed.rough_robots import RoughRobot
from testbed.standins.scenery import Kerb, Sill, Wall
from testbed.trial import Trial

FIRST_SEED = 10_000
SETTLING_S = 5.0
FULL_STICK = 9.0
AHEAD_M = 0.4
HELD_S = 30.0
ENCODERS = {"encoders.enabled": True}
BRAKING = {"motors.left.pwm": None, "motors.right.pwm": None}


def stood_up(trial: Trial) -> bool:
    """If it will not start where it balances, its owner holds it nearer upright, as status says."""
    if trial.run_until(lambda: trial.balancing, 3.0):
        return trial.stand()
    off_deg = trial.controller.estimator.pitch_deg
    trial.world.hold(trial.body.pitch_deg - off_deg + math.copysign(4.0, off_deg))
    return trial.stand(8.0)


def standing(robot: RoughRobot) -> Trial | None:
    trial = Trial(robot)
    return trial if stood_up(trial) and trial.stays_up(SETTLING_S) else None


def unrest(trial: Trial, seconds: float) -> tuple[float, float]:
    """Wobble in degrees, and reversals of the left motor each second."""
    duties = []
    trial.world.restart_outcome()
    if not trial.stays_up(seconds, lambda: duties.append(trial.controller.duties[0])):
        return math.inf, math.inf
    return trial.outcome().wobble_deg, count_reversals(duties) / seconds


def course(robot: RoughRobot) -> tuple[bool, float]:
    """Whether it stands, drives out and back and takes a push; and its wobble."""
    if not (trial := standing(robot)):
        return False, math.inf
    wobble_deg, _ = unrest(trial, 5.0)
    up = math.isfinite(wobble_deg) and trial.drive(FULL_STICK, 0, 2.5)
    if not (up and trial.drive(-FULL_STICK, 0, 3.5) and trial.stays_up(3.0)):
        return False, wobble_deg
    trial.push(0.6 * push_limit(robot.actual) * (-1) ** robot.seed)
    return trial.stays_up(3.0), wobble_deg


def goes_a_metre(robot: RoughRobot) -> bool:
    if not (trial := standing(robot)):
        return False
    start, speed = trial.body.position_m, min(0.25, trial.controller.drive_limits["max_speed"])
    up = trial.drive(speed, 0, 1 / speed) and trial.stays_up(2.5)
    return up and abs(math.dist(start, trial.body.position_m) - 1.0) < 0.2


def holds_on_a_ramp(robot: RoughRobot) -> bool:
    trial = Trial(robot.flawed(slope_deg=8.0 * (-1) ** (robot.seed // 5)))
    return stood_up(trial) and trial.stays_up(10.0) and trial.outcome().drift_m < 0.3


def meets(obstacle):
    def stays_up(robot: RoughRobot) -> bool:
        if not (trial := standing(robot)):
            return False
        trial.world.add(obstacle(AHEAD_M))
        return trial.drive(0.3, 0, AHEAD_M / 0.3 + 3.5) and trial.stays_up(2.0)

    return stays_up


def rides_out_bus_gaps(robot: RoughRobot) -> bool:
    if not (trial := standing(robot)):
        return False
    trial.bus_gaps(0.04, 3.0)
    return trial.stays_up(8.5)


def powered_in_a_hand(robot: RoughRobot) -> float:
    """Seconds, of 30, for which a still and springy hand holds its top just where it stood."""
    if not (trial := standing(robot)):
        return math.nan
    trial.world.grab()
    ticks = []
    trial.run(HELD_S, lambda: ticks.append(trial.balancing))
    return HELD_S * statistics.mean(ticks)


def could_survive_a_kerb(robot: RoughRobot) -> bool:
    """Whether its motors and its grip can absorb the swing that stopped wheels give it."""
    model, grip, flaws = robot_model(robot.actual), robot.flaws.grip, robot.flaws
    moment = model.body_mass * model.com_height
    gripped_nm = model.radius * model.mass * GRAVITY * (grip + grip * grip) / (1 + grip * grip)
    driven_nm = 2 * model.stall_torque * (1 - flaws.gear_loss) * (1 - flaws.sag)
    pendulum_m = model.com_height + model.body_inertia / moment
    return min(gripped_nm, driven_nm) / (moment * GRAVITY) > 0.3 / math.sqrt(GRAVITY * pendulum_m)


def point_moved_at_a_wall(robot: RoughRobot) -> float:
    """The larger change, of the lean in use and of the balance point that would be stored."""
    if not ((trial := standing(robot)) and trial.stays_up(7.0)):
        return math.inf
    controller = trial.controller
    before = controller.cascade.balance_point_deg, controller.balance_point_deg
    trial.world.add(Wall(0.2))
    if not trial.drive(0.2, 0, 9.5):
        return math.inf
    after = controller.cascade.seen.balance_point_deg, controller.balance_point_deg
    return max(abs(new - old) for new, old in zip(after, before, strict=True))


def largest_push(robot: RoughRobot) -> float:
    """As a share of the push limit, by bisection to within 5%."""
    low, high = 0.4, 1.2
    for _ in range(4):
        middle, trial = (low + high) / 2, Trial(robot)
        if up := stood_up(trial) and trial.stays_up(3.0):
            trial.push(middle * push_limit(robot.actual))
            up = trial.stays_up(2.5)
        low, high = (middle, high) if up else (low, middle)
    return low


def tuned(robot: RoughRobot) -> RoughRobot:
    """A robot that `tune` refuses keeps the default gains, and still counts."""
    try:
        return rough_robots.tuned(robot)
    except RobotdError:
        print(f"tune refused robot {robot.seed}.")
        return robot


def coasts(robot: RoughRobot) -> bool:
    return robot.actual.motors.driver == "l298n"


def tally(robots: list[RoughRobot], passed: list[bool]) -> str:
    l298n = [good for robot, good in zip(robots, passed, strict=True) if coasts(robot)]
    return f"{sum(passed)} of {len(passed)} ({sum(l298n)} of {len(l298n)})"


def courses(untuned: list[RoughRobot], robots: list[RoughRobot]) -> Iterator[tuple[str, ...]]:
    braking = [robot.having(BRAKING) for robot in robots if coasts(robot)]
    for name, group in (("Tuned", robots), ("Untuned", untuned), ("Tuned, L298N braking", braking)):
        passed, wobbles = zip(*map(course, group), strict=True)
        yield name, tally(group, list(passed)), f"{statistics.median(wobbles):.2f}°"


def tasks(untuned: list[RoughRobot], robots: list[RoughRobot]) -> Iterator[tuple[str, ...]]:
    for name, task in (
        ("Goes 1 m within 20%", goes_a_metre),
        ("Holds within 0.3 m on an 8° ramp", holds_on_a_ramp),
        ("Stays up at a wall", meets(Wall)),
        ("Stays up at a kerb", meets(Kerb)),
        ("Stays up at a 5 mm sill", meets(Sill)),
        ("Stays up through bus gaps", rides_out_bus_gaps),
    ):
        yield name, *(tally(group, list(map(task, group))) for group in (robots, untuned))


def reference(seeds: range) -> Iterator[tuple[str, ...]]:
    gains = tuned(rough_robots.reference()).stated
    untuned = [rough_robots.reference(seed) for seed in seeds]
    for name, robots in (
        ("Tuned", [r._replace(stated=gains) for r in untuned]),
        ("Untuned", untuned),
    ):
        trials = map(standing, robots)
        found = [unrest(trial, 20.0) if trial else (math.inf, math.inf) for trial in trials]
        moved = [
            [point_moved_at_a_wall(robot.having(extra)) for robot in robots]
            for extra in ({}, ENCODERS)
        ]
        columns = (*zip(*found, strict=True), *moved)
        yield name, *(f"{statistics.median(each):.2f} / {max(each):.2f}" for each in columns)


def main() -> None:
    count, some, few = (5, 2, 1) if quick(__doc__) else (100, 40, 10)
    table(
        ("Reference robot, median / worst", "Wobble, °", "Reversals a second",
         "Balance point moved by a wall, °", "The same with encoders"),
        reference(range(FIRST_SEED, FIRST_SEED + few)),
    )  # fmt: skip
    untuned = [rough_robots.draw(FIRST_SEED + number) for number in range(count)]
    robots = list(map(tuned, untuned))
    table(
        ("Robots", "Stand, drive and take a push (L298N)", "Median wobble"),
        courses(untuned, robots),
    )
    table(("Task", "Tuned (L298N)", "Untuned (L298N)"), tasks(untuned[:some], robots[:some]))
    able = sum(map(could_survive_a_kerb, robots[:some]))
    print(f"By an estimate from their torque and grip, {able} of {some} could survive the kerb.")
    held = [powered_in_a_hand(robot) for robot in robots[:some]]
    soon, late = sum(each <= 8 for each in held), sum(each > HELD_S - 1 for each in held)
    print(f"In a still hand, {soon} of {some} were powered for at most 8 s, and {late} throughout.")
    pushes = [largest_push(robot) for robot in robots[:some]]
    print(f"Median largest push: {statistics.median(pushes):.0%} of the push limit.")


if __name__ == "__main__":
    main()
