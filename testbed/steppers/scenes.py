"""What tests and benchmarks do to a stepper robot in MuJoCo."""

import math
from typing import NamedTuple

from robotd.analysis.tuning.steppers import design, limits
from robotd.settings.keys import with_values
from testbed.rough_robots import RoughRobot
from testbed.trial import Trial


def tuned(robot: RoughRobot) -> RoughRobot:
    """With the gains of `robotd tune --write`, which its proof in the simulator never changes."""
    return robot._replace(stated=with_values(robot.stated, design.gains(robot.stated)))


def standing(robot: RoughRobot, settle_s: float) -> Trial | None:
    """None if it fell. An owner who is told to set `balance.target_angle` does so."""
    trial = Trial(robot)
    stance = trial.controller.supervisor.stance
    trial.run_until(lambda: trial.balancing or bool(stance.advice), 10.0)
    if stance.advice:
        angle = {"balance.target_angle": round(trial.controller.estimator.pitch_deg)}
        trial = Trial(robot._replace(stated=with_values(robot.stated, angle)))
    return trial if trial.stand() and trial.stays_up(settle_s) else None


def slipped(trial: Trial) -> list[int]:
    return [motor.slipped_steps for motor in trial.world.motors]


def push_limit(robot: RoughRobot) -> float:
    """From the true body and the true pull-out torque, at the top speed that robotd allows it."""
    volts, steppers = robot.actual.battery.volts, robot.flaws.steppers
    return limits.push_limit(robot.actual, lambda speed: steppers.pull_out_nm(speed, volts))


class Pushed(NamedTuple):
    up: bool
    stalled: bool
    off_after_s: float  # from the first lost step; infinite if the motors were never cut
    cause: str


def push(trial: Trial, impulse_ns: float, watch_s: float = 2.5) -> Pushed:
    before, stalled_s = slipped(trial), [math.inf]

    def watch() -> None:
        if slipped(trial) != before:
            stalled_s.append(trial.time_s)

    trial.push(impulse_ns)
    stopped = trial.run_until(lambda: not trial.world.powered, watch_s, watch)
    # Coils that have been released lose steps too, which is no stall.
    first_s = min(stalled_s)
    off_after_s = trial.time_s - first_s if stopped else math.inf
    cause = trial.controller.reason.partition(":")[0]
    return Pushed(not stopped and not trial.down, first_s < trial.time_s, off_after_s, cause)
