"""What setup assumes for a figure that the person does not know."""

import math
from collections.abc import Callable
from typing import NamedTuple

from robotd.settings import keys
from robotd.settings.drivers import drive_of
from robotd.setup.bench import Bench


class Guess(NamedTuple):
    words: str  # completes "Then setup ..."
    value: Callable[[Bench], float]


def _free_speed_rpm(bench: Bench) -> float:
    settings, rate = bench.settings, bench.notes.swivel_rate
    robot, motors = settings.robot, settings.motors
    if rate is None:
        return 300.0
    # Swivelling about one wheel by 1 rad rolls the other by the track.
    rpm = rate * robot.track_m / robot.wheel_radius_m * 60 / math.tau
    return rpm * motors.rated_volts / (settings.battery.volts - drive_of(motors).drop_volts)


# Each uses only those above it. The proportions are those of common kits.
GUESSES = {
    "robot.wheel_radius_m": Guess("assumes the common 65 mm", lambda _: 0.0325),
    "robot.track_m": Guess(
        "estimates it from the wheels", lambda bench: 5.0 * bench.settings.robot.wheel_radius_m
    ),
    "robot.height_m": Guess(
        "assumes that it is about as tall as wide", lambda bench: 0.9 * bench.settings.robot.track_m
    ),
    "robot.mass_kg": Guess(
        "estimates it from the robot's size",
        lambda bench: 33.0 * bench.settings.robot.height_m * bench.settings.robot.track_m,
    ),
    "robot.imu_height_m": Guess(
        "assumes a third of the way up", lambda bench: bench.settings.robot.height_m / 3
    ),
    "robot.com_height_m": Guess(
        "assumes a little under half way up", lambda bench: 0.42 * bench.settings.robot.height_m
    ),
    "motors.rated_volts": Guess(
        "assumes that they suit the battery, and cannot protect them if they do not",
        lambda bench: 6.0 if bench.settings.battery.volts < 9.0 else 12.0,
    ),
    "motors.free_speed_rpm": Guess("estimates it from the motor test", _free_speed_rpm),
    "motors.stall_torque_nm": Guess(
        "assumes what is usual for the robot's weight and wheels",
        lambda bench: 11.0 * bench.settings.robot.mass_kg * bench.settings.robot.wheel_radius_m,
    ),
}


def refresh(bench: Bench) -> None:
    """Call after each answer: a guess may rest on a figure that is asked for later."""
    for key, guess in GUESSES.items():
        if key in bench.notes.guessed:
            described = keys.describe(key)
            value = float(f"{guess.value(bench):.3g}")
            value = min(max(value, described.low or value), described.high or value)
            bench.draft.update({key: value})
