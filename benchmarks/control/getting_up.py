"""Getting up and sitting down, on rough MuJoCo robots whose owners misstate them by up to 20%."""

import math
import statistics
from typing import NamedTuple

from benchmarks.report import quick, table
from robotd.control.rise import rise
from robotd.control.signals import POWERED, Action, State
from robotd.errors import RobotdError
from testbed import rough_robots
from testbed.trial import Trial

FIRST_SEED = 10_000
STANDS_S = 3.0


class Attempt(NamedTuple):
    stood: bool
    tries: int
    furthest_m: float
    reason: str


def get_up(trial: Trial, side: int) -> Attempt:
    controller, body = trial.controller, trial.body
    rising = controller.supervisor.rising
    trial.world.lay(side)
    trial.run_until(lambda: controller.state is not State.CALIBRATING, 5)
    start, seen = body.position_m, [(0.0, 0)]
    trial.daemon.pilot.act(Action.GET_UP)
    trial.run(0.02)
    trial.run_until(
        lambda: (
            controller.balanced_s > STANDS_S or not (rising.wanted or controller.state in POWERED)
        ),
        20,
        lambda: seen.append((math.dist(start, body.position_m), rising.tried)),
    )
    furthest_m, tries = map(max, zip(*seen, strict=True))
    return Attempt(trial.balancing, tries, furthest_m, controller.reason)


def landing_dps(trial: Trial, action: Action) -> float:
    """How fast it tips as it meets its prop."""
    rates, body = [], trial.body
    trial.daemon.pilot.act(action)
    trial.run_until(
        lambda: abs(body.pitch_deg) > trial.robot.flaws.prop_deg - 1,
        5,
        lambda: rates.append(abs(body.rate_dps)),
    )
    return max(rates[-4:])


def trial_of(robot: rough_robots.RoughRobot, prop_deg: float) -> tuple[list[Attempt], float | None]:
    """It gets up from each side. Then it sits from one, and is switched off from the other."""
    trials = [Trial(robot.flawed(prop_deg=prop_deg)) for _ in range(2)]
    attempts = [get_up(trial, side) for trial, side in zip(trials, (1, -1), strict=True)]
    if not all(attempt.stood for attempt in attempts):
        return attempts, None
    return attempts, landing_dps(trials[0], Action.SIT) / landing_dps(trials[1], Action.DISARM)


def row(name: str, results: list[tuple[list[Attempt], float | None]]) -> tuple[object, ...]:
    attempts = [attempt for both, _ in results for attempt in both]
    risen = sum(all(each.stood and each.furthest_m <= 1 for each in both) for both, _ in results)
    shares = [share for _, share in results if share is not None]
    soft = f"{sum(share < 0.5 for share in shares)} of {len(shares)}"
    return (
        name,
        f"{risen} of {len(results)}",
        f"{sum(each.stood and each.tries == 1 for each in attempts)} of {len(attempts)}",
        f"{max(each.furthest_m for each in attempts):.2f} m",
        f"{soft}; median {statistics.median(shares):.2f}" if shares else "-",
        f"{sum('could not get up' in each.reason for each in attempts)} of "
        f"{sum(not each.stood for each in attempts)}",
    )


def main() -> None:
    robots, references = (4, 1) if quick(__doc__) else (100, 3)
    seeds = range(FIRST_SEED, FIRST_SEED + robots)
    can, cannot = [], []
    for seed in seeds:
        try:
            robot = rough_robots.tuned(rough_robots.draw(seed))
        except RobotdError:
            continue
        angle_deg = rise(robot.stated).angle_deg
        (can if angle_deg else cannot).append(trial_of(robot, angle_deg or 45))
    reference = [trial_of(rough_robots.reference(seed), 35) for seed in seeds[:references]]
    groups = {
        "Reference robot, from 35°": reference,
        "From the angle that `tune` gives": can,
        "`tune` says that it cannot; from 45°": cannot,
    }
    table(
        ("Robots", "Up from both sides, within 1 m", "At the first try", "Furthest",
         "Sits at under half a fall's speed", "Failures that say why"),
        (row(name, results) for name, results in groups.items() if results),
    )  # fmt: skip


if __name__ == "__main__":
    main()
