"""What the IMU says of the forces on the robot, set against the model in its settings."""

import itertools
import math
import statistics
from typing import NamedTuple

from robotd.control.law.odometry import speed_lag_s
from robotd.control.model import GRAVITY, robot_model
from robotd.recording.opened import Recording
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

_MEMORY_S = 0.3  # of the speeds that are compared: too short for tilt errors to pile up
_SMOOTHING_S = 0.08
_LINEAR_DEG = 35.0
_NEEDED = ("ax", "ay", "az", "pitch", "rate_dps", "duty_left", "duty_right")


class Moment(NamedTuple):
    t: float
    pitch_deg: float
    rate_dps: float
    duty: float  # the mean of the two
    driven: float  # m/s: the recent change of speed that the duty should give
    felt: float  # m/s: the one that the IMU felt
    climb: float  # m/s: the recent change of the axle's upward speed
    neutral_deg: float  # the pitch at which everything but the motors would be in balance


class Swings(NamedTuple):
    number: int  # from one extreme to the next
    hertz: float
    size: float  # the median, from the middle to an extreme


def motion(recording: Recording, ticks: range, settings: Settings) -> list[Moment]:
    """Two laws that a balancer obeys, whatever its controller does.

    Its horizontal momentum changes only by the motors, or by a push. Its angular momentum about
    the tyres' contact changes only by gravity, or by a push: the motors' torque is internal.
    """
    model, calibration, columns = robot_model(settings), recording.calibration, recording.columns
    motors, imu_height = settings.motors, settings.robot.imu_height_m
    deadband = 0.5 * (motors.left.deadband + motors.right.deadband)
    coasts = drive_of(motors).coasts
    lag_s, lever = speed_lag_s(model), model.coupling / model.rolling_mass
    moment = model.body_mass * model.com_height
    inertia = model.body_inertia + moment * model.com_height + 2 * model.rotor_inertia
    lean_per_spin = (inertia + model.radius * model.coupling) / (moment * GRAVITY)

    moments: list[Moment] = []
    by_duty = by_pitching = driven = felt = climb = 0.0
    gravity = _gravity(recording, ticks)
    for tick in ticks:
        ax, ay, az, pitch_deg, rate_dps, left, right = (columns[name][tick] for name in _NEEDED)
        now = columns["t"][tick]
        if math.isnan(ax + az + pitch_deg + rate_dps + left + right):
            continue
        if not moments:
            by_duty = columns["speed"][tick] if not math.isnan(columns["speed"][tick]) else 0.0
            moments.append(Moment(now, pitch_deg, rate_dps, 0.0, 0.0, 0.0, 0.0, pitch_deg))
        before = moments[-1]
        if (dt := now - before.t) <= 0.0:
            continue
        ax, _, az, *_ = calibration.correct((ax, ay, az, 0.0, 0.0, 0.0))
        pitch, rate = math.radians(pitch_deg), math.radians(rate_dps)
        spin = math.radians(rate_dps - before.rate_dps) / dt
        accel = ax * math.cos(pitch) + az * math.sin(pitch)
        accel -= imu_height * (spin * math.cos(pitch) - rate * rate * math.sin(pitch))

        effort = before.duty
        emf = (by_duty + by_pitching - (lever + model.radius) * rate) / model.top_speed
        if coasts:  # such a bridge conducts, and brakes, only in its on time
            effort += (1.0 - abs(effort)) * emf
        effort -= max(-deadband, min(deadband, 4.0 * emf))
        follow, kept = dt / (lag_s + dt), _MEMORY_S / (_MEMORY_S + dt)
        gain = (effort * model.top_speed - by_duty) * follow
        swing = ((lever + model.radius) * rate - by_pitching) * follow
        by_duty, by_pitching = by_duty + gain, by_pitching + swing
        driven = kept * (driven + gain)
        felt = kept * (felt + (accel + lever * spin) * dt - swing)
        up = az * math.cos(pitch) - ax * math.sin(pitch) - gravity
        up += imu_height * (spin * math.sin(pitch) + rate * rate * math.cos(pitch))
        climb = kept * (climb + up * dt)

        neutral = pitch_deg - math.degrees(lean_per_spin * spin + model.lean_per_accel * accel)
        neutral = before.neutral_deg + (neutral - before.neutral_deg) * dt / (_SMOOTHING_S + dt)
        moments.append(
            Moment(now, pitch_deg, rate_dps, (left + right) / 2, driven, felt, climb, neutral)
        )
    while moments and abs(moments[-1].pitch_deg) > _LINEAR_DEG:
        moments.pop()  # the model is one of small angles
    return moments


def _gravity(recording: Recording, ticks: range) -> float:
    """As this accelerometer reads it, which may be a tenth off."""
    ax, az, pitch = (recording.columns[name] for name in ("ax", "az", "pitch"))
    ups = []
    for tick in range(max(0, ticks.start - 50), ticks.stop):
        x, _, z, *_ = recording.calibration.correct((ax[tick], 0.0, az[tick], 0.0, 0.0, 0.0))
        if not math.isnan(x + z + (angle := math.radians(pitch[tick]))):
            ups.append(z * math.cos(angle) - x * math.sin(angle))
    return statistics.median(ups) if ups else GRAVITY


def recent(moments: list[Moment], seconds: float) -> list[Moment]:
    return [each for each in moments if each.t > moments[-1].t - seconds]


def response(moments: list[Moment]) -> tuple[float, float]:
    """The share of the expected change of speed that came about, and that change's RMS in m/s."""
    power = sum(each.driven**2 for each in moments)
    if not power:
        return 1.0, 0.0
    return sum(each.driven * each.felt for each in moments) / power, math.sqrt(power / len(moments))


def swings(times: list[float], values: list[float], least: float) -> Swings:
    """The back-and-forth of a signal, ignoring moves of less than `least`."""
    turns: list[int] = []
    high = low = way = 0
    for index, value in enumerate(values):
        high = index if value > values[high] else high
        low = index if value < values[low] else low
        if way >= 0 and values[high] - value > least:
            turns.append(high)
            way, low = -1, index
        elif way <= 0 and value - values[low] > least:
            turns.append(low)
            way, high = 1, index
    pairs = list(itertools.pairwise(turns))
    if not pairs:
        return Swings(0, 0.0, 0.0)
    half_period_s = statistics.median(times[b] - times[a] for a, b in pairs)
    size = statistics.median(abs(values[b] - values[a]) for a, b in pairs) / 2
    return Swings(len(pairs), 0.5 / half_period_s, size)
