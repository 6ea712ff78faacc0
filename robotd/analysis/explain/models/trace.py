"""How the robot moved, in even steps and from the IMU alone, beside what its motors were told."""

import itertools
import math
from statistics import fmean
from typing import NamedTuple

from robotd.analysis.explain.models.stability import lean_per_spin
from robotd.control.model import robot_model
from robotd.recording.opened import Recording
from robotd.settings.schema import Settings

STEP_S = 0.02
_LINEAR_DEG = 35.0  # the models are of small angles
_LARGEST = 1e6  # more than any real value
_LONGEST_GAP_S = 1.0


class _Row(NamedTuple):
    t: float
    ax: float
    ay: float
    az: float
    gx: float
    gz: float
    pitch: float
    rate_dps: float
    speed: float
    duty_left: float
    duty_right: float
    wheel_left: float
    wheel_right: float


class Step(NamedTuple):
    """Means over STEP_S. Angles are in rad, unless their names say otherwise."""

    t: float
    pitch_deg: float
    rate: float
    yaw_rate: float
    speed: float  # as the daemon estimated it
    accel: float  # of the axle, forward
    up: float  # the specific force on the axle, upward
    hum: float  # m/s²: the shaking along the axle, which spinning motors cause
    neutral_deg: float  # the pitch at which everything but the motors would be in balance
    duties: tuple[float, float]
    wheels: tuple[float, float] | None  # each motor's speed, from its encoder


def trace(recording: Recording, ticks: range, settings: Settings) -> list[Step]:
    """It ends where the robot leans too far for the last time.

    A balancer's angular momentum about the tyres' contact changes only by gravity, or by a push,
    since the motors' torque is internal. That gives `neutral_deg`, whatever the motors do.
    """
    model, height = robot_model(settings), settings.robot.imu_height_m
    per_spin, per_accel = lean_per_spin(model), model.lean_per_accel
    rows, steps = _resampled(recording, ticks), list[Step]()
    for before, row, after in zip(rows, rows[1:], rows[2:], strict=False):
        ax, _, az, *_ = recording.calibration.correct((row.ax, 0.0, row.az, 0.0, 0.0, 0.0))
        sin, cos = math.sin(math.radians(row.pitch)), math.cos(math.radians(row.pitch))
        rate, yaw_rate = math.radians(row.rate_dps), row.gz * cos - row.gx * sin
        spin = math.radians(after.rate_dps - before.rate_dps) / (2 * STEP_S)
        accel = ax * cos + az * sin - height * (spin * cos - (rate**2 + yaw_rate**2) * sin)
        up = az * cos - ax * sin + height * (spin * sin + rate**2 * cos)
        neutral_deg = row.pitch - math.degrees(per_spin * spin + per_accel * accel)
        left = (after.wheel_left - before.wheel_left) / (2 * STEP_S)
        right = (after.wheel_right - before.wheel_right) / (2 * STEP_S)
        steps.append(
            Step(
                row.t, row.pitch, rate, yaw_rate, row.speed, accel, up, row.ay, neutral_deg,
                (row.duty_left, row.duty_right),
                (left, right) if abs(left) + abs(right) < _LARGEST else None,
            )
        )  # fmt: skip
    while steps and abs(steps[-1].pitch_deg) > _LINEAR_DEG:
        steps.pop()
    return steps


def _resampled(recording: Recording, ticks: range) -> list[_Row]:
    """`ay` becomes its change from sample to sample. A step with no sample repeats the last."""
    columns = [recording.columns[name] for name in _Row._fields]
    rows = (_Row(*(column[tick] for column in columns)) for tick in ticks)
    whole = (row for row in rows if sum(map(abs, row[:-2])) < _LARGEST)
    shaken = (row._replace(ay=abs(row.ay - last.ay)) for last, row in itertools.pairwise(whole))
    steps: list[_Row] = []
    for number, group in itertools.groupby(shaken, lambda row: round(row.t / STEP_S + 0.01)):
        while steps and 1.5 * STEP_S < number * STEP_S - steps[-1].t < _LONGEST_GAP_S:
            steps.append(steps[-1]._replace(t=steps[-1].t + STEP_S))
        steps.append(_Row(*map(fmean, zip(*group, strict=True)))._replace(t=number * STEP_S))
    return steps
