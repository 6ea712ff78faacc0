"""The steppers' figures: from a list, from their datasheet, and the microsteps from the gyro."""

import math
from typing import NamedTuple

from robotd.settings import keys
from robotd.settings.drivers import drive_of
from robotd.settings.steppers import pulse_cap
from robotd.setup.bench import Bench
from robotd.setup.figures.form import bounds
from robotd.setup.steps import Question
from robotd.setup.talk.quantities import TORQUE, Quantity, ask_quantity


class Preset(NamedTuple):
    holding_torque_nm: float
    rated_amps: float
    inductance_mh: float


# NEMA 17 motors of 200 steps, as their makers' catalogues give them: MotionKing's, and for the
# last StepperOnline's.
PRESETS = {
    "17HS3401, 34 mm long": Preset(0.28, 1.3, 2.8),
    "17HS4401, 40 mm long": Preset(0.40, 1.7, 2.8),
    "17HS8401, 48 mm long": Preset(0.52, 1.7, 3.2),
    "17HS19-2004S, 48 mm long": Preset(0.59, 2.0, 3.0),
}
_COMMONEST, _OTHER = "17HS4401, 40 mm long", "Another: type four figures from its shop page"
_UNSET_AMPS = 0.8  # guessing low only makes the robot gentler
_AMPS = {"A": 1.0, "mA": 0.001}
_ASKED = {
    "holding_torque_nm": ("Holding torque", {"N·cm": 0.01} | TORQUE, (0.1, 1.5)),
    "rated_amps": ("Rated current", _AMPS, (0.3, 3.0)),
    "inductance_mh": ("Inductance of one coil", {"mH": 1.0}, (1.0, 40.0)),
}
_STEP_ANGLES = {200: "1.8°, 200 steps a turn", 400: "0.9°, 400 steps a turn"}


def ask_motors(bench: Bench) -> None:
    terminal, stepper = bench.terminal, bench.settings.motors.stepper
    present = Preset(*(getattr(stepper, name) for name in Preset._fields))
    name = terminal.choose(
        "Which motors do you have?",
        {name: name for name in (*PRESETS, _OTHER)},
        next((name for name, preset in PRESETS.items() if preset == present), _OTHER),
        hint="Look on the motor's label, or measure its length without the shaft.",
        unknown=lambda: _COMMONEST,
    )
    bench.notes.motors = name
    if name in PRESETS:
        found = PRESETS[name]._asdict() | {"steps_per_rev": 200}
    else:
        hint = "It is on the motor's datasheet or shop page."
        found = {
            key: ask_quantity(
                terminal, question, Quantity(units, bounds(f"motors.stepper.{key}"), usual),
                getattr(stepper, key), hint=hint,
            )
            for key, (question, units, usual) in _ASKED.items()
        }  # fmt: skip
        usual = stepper.steps_per_rev
        found["steps_per_rev"] = terminal.choose("Its step?", _STEP_ANGLES, usual, hint=hint)
    rated = found["rated_amps"]
    found["driver_amps"] = ask_quantity(
        terminal,
        "The current limit set on the drivers",
        Quantity(_AMPS, bounds("motors.stepper.driver_amps"), (0.2 * rated, rated)),
        min(stepper.driver_amps or rated, rated),
        hint="The small screw on each driver sets it. Its maker's page says how to measure it.",
        unknown=lambda: min(_UNSET_AMPS, rated),
    )
    bench.draft.update({f"motors.stepper.{key}": round(value, 4) for key, value in found.items()})


def find_microsteps(bench: Bench) -> None:
    """One wheel swivels the robot about the other, by its own path over the track."""
    robot, stepper = bench.settings.robot, bench.settings.motors.stepper
    key, terminal = "motors.stepper.microsteps", bench.terminal
    if bench.wheel_counts_per_yaw:
        per_turn = bench.wheel_counts_per_yaw * math.tau * robot.wheel_radius_m / robot.track_m
        felt = per_turn / stepper.steps_per_rev
        nearest = min(keys.describe(key).choices, key=lambda n: abs(math.log(felt / int(n))))
        said = "as the settings say" if nearest == stepper.microsteps else "so the settings change"
        terminal.say(f"By the gyro, the drivers are set to 1/{nearest} steps, {said}.")
        bench.draft.update({key: nearest})
    if cap := pulse_cap(bench.settings):
        terminal.say(f"Note: {'. '.join(cap)}")


MICROSTEPS = Question(
    "microsteps",
    find_microsteps,
    when=lambda bench: drive_of(bench.settings.motors).steps,
    needs=("robot.wheel", "robot.track", "motors.stepper.steps", "motors.left.", "motors.right."),
)
