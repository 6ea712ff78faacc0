"""Step 5: what a label, a ruler and a kitchen scale tell."""

from collections.abc import Mapping

from robotd.setup.bench import Bench
from robotd.setup.figures import guesses
from robotd.setup.figures.battery import ask_battery
from robotd.setup.figures.counts import ask_counts
from robotd.setup.figures.form import as_measured, body_share, bounds, fill, is_known
from robotd.setup.figures.presets import PRESETS
from robotd.setup.steps import Question, ask_all
from robotd.setup.summary import body_rows, motor_row, table
from robotd.setup.talk.quantities import LENGTH, MASS, SPEED, TORQUE, VOLTS, Quantity

_OTHER, _UNKNOWN = "other", "unknown"
_MOTOR_KEYS = tuple(PRESETS[0].values)


def take_measurements(bench: Bench) -> None:
    ask_all(bench, QUESTIONS)
    bench.measured = True


def _ask_motors(bench: Bench) -> None:
    notes, presets = bench.notes, {preset.name: preset for preset in PRESETS}
    options = {name: preset.label for name, preset in presets.items()}
    options[_OTHER] = "Another: type three figures from its shop page"
    default = notes.motors or None
    if not default and (is_known(bench) or bench.scene.simulated):
        present = {
            key: bench.scene.measure(key) or as_measured(bench.settings, key) for key in _MOTOR_KEYS
        }
        default = next((preset.name for preset in PRESETS if preset.values == present), _OTHER)

    def unknown() -> str:
        guesses.ask_look(bench)
        bench.terminal.say("  Then setup assumes what is usual for such motors.")
        return _UNKNOWN

    bench.scene.look("motors")
    hint = "Look on the motor's label or its shop page. A ratio such as 1:30 is its gearbox's."
    notes.motors = bench.terminal.choose(
        "Which motors do you have?", options, default, hint=hint, unknown=unknown
    )
    if notes.motors in presets:
        bench.draft.update(presets[notes.motors].values)
        notes.guessed -= set(_MOTOR_KEYS)
    elif notes.motors == _UNKNOWN:
        notes.guessed |= set(_MOTOR_KEYS)
        guesses.refresh(bench)


def _motor_figure(
    key: str, question: str, units: Mapping[str, float], usual: tuple[float, float], hint: str
) -> Question:
    return Question(
        key,
        lambda bench: fill(bench, key, question, Quantity(units, bounds(key), usual), hint),
        when=lambda bench: bench.notes.motors == _OTHER,
    )


def _ask_like_example(bench: Bench) -> None:
    terminal = bench.terminal
    terminal.say("These are the figures so far:")
    terminal.show(table([motor_row(bench.settings), *body_rows(bench.settings)], indent=2))
    hint = "Yes skips the weighing and measuring. Say no if a figure is a fifth off or more."
    usual = True if bench.scene.simulated else None  # Enter must not accept another robot's body
    alike = terminal.confirm("Is yours built like that?", usual, hint=hint, unknown=False)
    names = {"motors", *_MOTOR_KEYS, *(question.name for question in _BODY), "counts"}
    bench.notes.settled = bench.notes.settled | names if alike else bench.notes.settled - names


def _ask_mass(bench: Bench) -> None:
    bench.terminal.say(
        '\nNow weigh and measure. Within 10% will do. You may type `1.2 kg`, `7 cm` or `6 1/4"`.'
    )
    kind = Quantity(MASS, bounds(key := "robot.mass_kg"), (0.15, 6))
    fill(bench, key, "Weight, with the battery", kind, "Put the whole robot on the scale.")


def _length(key: str, question: str, usual: tuple[float, float], hint: str) -> Question:
    def ask(bench: Bench) -> None:
        allowed = bounds(key, 2 if key == "robot.wheel_radius_m" else 1)
        fill(bench, key, question, Quantity(LENGTH, allowed, usual), hint)

    return Question(key, ask)


def _ask_imu_height(bench: Bench) -> None:
    key, top = "robot.imu_height_m", _top(bench)
    kind = Quantity(LENGTH, (bounds(key)[0], top), (-0.05, top))
    hint = "With the robot upright, up to the sensor's board. Below the axle, type a minus sign."
    fill(bench, key, "From the axle up to the motion sensor", kind, hint)


def _ask_centre(bench: Bench) -> None:
    bench.terminal.say(
        "Last, the centre of mass: lay the robot across a pencil, until it see-saws."
    )
    key, top, share = "robot.com_height_m", _top(bench), body_share(bench.settings)
    low, high = bounds(key, share)
    kind = Quantity(LENGTH, (low, min(high, top * share)), (0.12 * top, 0.8 * top))
    hint = (
        "Put a pencil on the table, and lay the robot on it with the axle parallel to the pencil. "
        "Slide the robot until neither its wheels nor its top want to go down."
    )
    fill(bench, key, "From the axle to the pencil", kind, hint)


def _top(bench: Bench) -> float:
    """A guessed height must not refuse a measured one below it."""
    return bench.settings.robot.height_m * (3 if "robot.height_m" in bench.notes.guessed else 1)


_BODY = (
    Question("robot.mass_kg", _ask_mass),
    _length("robot.wheel_radius_m", "Wheel diameter", (0.03, 0.2), "Across a wheel, tyre and all."),
    _length(
        "robot.track_m", "Between the middles of the tyres", (0.07, 0.5),
        "Along the axle. The inside of one tyre to the outside of the other is the same.",
    ),
    _length(
        "robot.height_m", "From the axle to the top", (0.05, 0.6),
        "With the robot upright, from a wheel's centre to its top. Leave out wires and aerials.",
    ),
    Question("robot.imu_height_m", _ask_imu_height),
    Question("robot.com_height_m", _ask_centre),
)  # fmt: skip
QUESTIONS = (
    Question("like the example", _ask_like_example, lambda bench: bool(bench.notes.example)),
    Question("motors", _ask_motors),
    _motor_figure(
        "motors.rated_volts", "Rated voltage", VOLTS, (3, 24),
        "The voltage at which the shop page states the speed and the torque.",
    ),
    _motor_figure(
        "motors.free_speed_rpm", "No-load speed at the wheel", SPEED, (60, 1200),
        "How fast the wheel turns in the air at the rated voltage, after the gearbox.",
    ),
    _motor_figure(
        "motors.stall_torque_nm", "Stall (not rated) torque", TORQUE, (0.03, 5),
        "The torque with the wheel held still: the largest on the shop page.",
    ),
    Question("battery", ask_battery, needs=("motors.driver", "motors.rated", "battery.monitor")),
    *_BODY,
    Question("counts", ask_counts, lambda bench: bench.settings.encoders.enabled),
)  # fmt: skip
