"""What setup assumes for a figure that the person does not know."""

from collections.abc import Callable
from typing import NamedTuple

from robotd.settings import keys
from robotd.setup.bench import Bench
from robotd.setup.figures.presets import BY_LOOK, Preset

_AS_USUAL = "assumes what is usual for such motors"


class Guess(NamedTuple):
    words: str  # completes "Then setup ..."
    value: Callable[[Bench], float]


def _typical(bench: Bench) -> Preset:
    return next((each for each in BY_LOOK if each.name == bench.notes.look), BY_LOOK[2])


def ask_look(bench: Bench) -> None:
    """A gearmotor's size says more about it than anything that setup can feel."""
    bench.notes.look = bench.terminal.choose(
        "  Which is most like yours?",
        {each.name: each.name for each in BY_LOOK},
        bench.notes.look or None,
        hint="Look at the gearbox, which is the part that the wheel's shaft comes out of.",
        unknown=lambda: BY_LOOK[2].name,
    )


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
    "motors.rated_volts": Guess(_AS_USUAL, lambda bench: _typical(bench).rated_volts),
    "motors.free_speed_rpm": Guess(_AS_USUAL, lambda bench: _typical(bench).free_speed_rpm),
    "motors.stall_torque_nm": Guess(_AS_USUAL, lambda bench: _typical(bench).stall_torque_nm),
}


def refresh(bench: Bench) -> None:
    """Call after each answer: a guess may rest on a figure that is asked for later."""
    for key, guess in GUESSES.items():
        if key in bench.notes.guessed:
            described = keys.describe(key)
            value = float(f"{guess.value(bench):.3g}")
            value = min(max(value, described.low or value), described.high or value)
            bench.draft.update({key: value})
