"""Random stepper robots in MuJoCo: standing, a 1 m square, full stick, and pushes."""

import math
import random
from collections.abc import Callable
from statistics import median

from benchmarks.control.moves import gap_m
from benchmarks.report import quick, table
from robotd.settings.keys import with_values
from testbed.lockstep_client import LockstepClient
from testbed.rough_robots import RoughRobot
from testbed.steppers import scenes
from testbed.steppers.robots import draw

SETTLE_S = 10.0
Make = Callable[[int], RoughRobot]


def untuned(seed: int) -> RoughRobot:
    """Every other one has each PWM behaviour."""
    return draw(seed, pwm_at_once=bool(seed % 2))


def tuned(seed: int) -> RoughRobot:
    return scenes.tuned(untuned(seed))


def by_steps(seed: int) -> RoughRobot:
    """Its owner has measured the wheels and the track well, and turned heading hold off."""
    robot = untuned(seed)
    true = robot.actual.robot
    values = {"robot.wheel_radius_m": true.wheel_radius_m, "robot.track_m": true.track_m}
    stated = with_values(robot.stated, values | {"heading.kp": 0.0})
    return scenes.tuned(robot._replace(stated=stated))


def standing(name: str, make: Make, seeds: range, seconds: float) -> tuple[str, ...]:
    stood, advised = [], 0
    for robot in map(make, seeds):
        if trial := scenes.standing(robot, SETTLE_S):
            advised += trial.robot is not robot
            trial.world.restart_outcome()
            stood += [trial.outcome()] if trial.stays_up(seconds) else []
    wobbles, drifts = [o.wobble_deg for o in stood], [100 * o.drift_m for o in stood]
    return (
        name,
        f"{len(stood)} of {len(seeds)}",
        str(advised),
        f"{median(wobbles):.3f}° ({max(wobbles):.2f}°)",
        f"{median(drifts):.1f} cm ({max(drifts):.1f} cm)",
        str(sum(drift <= 3 for drift in drifts)),
    )


def driving(name: str, make: Make, seeds: range) -> tuple[str, ...]:
    gaps, clean = [], 0
    for seed in seeds:
        if not (trial := scenes.standing(make(seed), SETTLE_S / 2)):
            gaps.append(math.inf)
            continue
        client = LockstepClient(trial.daemon, trial.run)
        gaps.append(100 * gap_m(client, lambda body=trial.body: tuple(body.position_m[:2])))
        before, way = scenes.slipped(trial), random.Random(seed).choice
        sticks = [(5.0 * ahead, 360.0 * way((-1, 0, 1))) for ahead in (1, -1, 1, -1)]
        up = all(trial.drive(speed, turn, 2.0) for speed, turn in sticks) and trial.stays_up(1.0)
        clean += up and scenes.slipped(trial) == before
    closed = f"{sum(gap <= 5 for gap in gaps)} of {len(gaps)}"
    return name, closed, f"{median(gaps):.1f} cm ({max(gaps):.1f} cm)", f"{clean} of {len(gaps)}"


def pushing(name: str, make: Make, seeds: range) -> tuple[str, ...]:
    """Each robot's largest push is found by bisection, to a sixteenth of its limit."""
    shares, on_hard_floor, stalls = [], [], []
    for robot in map(make, seeds):
        limit_ns, low, high = scenes.push_limit(robot), 0.0, 1.0
        for _ in range(4):
            middle, trial = (low + high) / 2, scenes.standing(robot, 2.5)
            pushed = trial and scenes.push(trial, middle * limit_ns * (-1) ** (robot.seed // 2))
            stalls += [pushed] if pushed and pushed.stalled else []
            low, high = (middle, high) if pushed and pushed.up else (low, middle)
        shares.append(low)
        on_hard_floor += [] if robot.flaws.rolling else [low]
    down = [each for each in stalls if not each.up]
    named = [each.off_after_s for each in down if each.cause == "lost_steps"]
    return (
        name,
        f"{median(shares):.0%} ({min(shares):.0%} to {max(shares):.0%})",
        f"{median(on_hard_floor or [math.nan]):.0%} ({len(on_hard_floor)} robots)",
        str(len(stalls)),
        str(len(stalls) - len(down)),
        str(sum(off_s <= 0.5 for off_s in named)),
        f"{sum(off_s > 0.5 for off_s in named)} (at worst {max(named, default=0):.2f} s)",
        str(len(down) - len(named)),
    )


def main() -> None:
    seeds, seconds = (range(2), 5.0) if quick(__doc__) else (range(10_000, 10_050), 60.0)
    few = seeds[:20]
    stood = [
        ("Tuned, new period at the cycle's end", lambda n: scenes.tuned(draw(n, False)), seeds),
        ("Tuned, new period at once", lambda n: scenes.tuned(draw(n, True)), seeds),
        ("Untuned", untuned, few),
    ]
    table(
        ("Robots", "Stood", "Told to set the angle", "Median wobble (worst)",
         "Median drift (worst)", "Within 3 cm"),
        (standing(*robots, seconds) for robots in stood),
    )  # fmt: skip
    steering = {"Tuned": tuned, "Untuned": untuned, "Measured exactly, steering by steps": by_steps}
    table(
        ("Robots", "Square within 5 cm", "Median gap (worst)", "No step lost at full stick"),
        (driving(name, make, few) for name, make in steering.items()),
    )
    table(
        ("Robots", "Median push survived, of the limit", "On a hard floor", "Pushes that stalled",
         "Stayed up", "Off and named within 0.5 s", "Named, but later", "Not named"),
        (pushing(*robots) for robots in (("Tuned", tuned, seeds), ("Untuned", untuned, few))),
    )  # fmt: skip


if __name__ == "__main__":
    main()
