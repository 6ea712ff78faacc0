"""Asks for one figure, in the form in which a person measures it."""

from collections.abc import Callable

from robotd.control.model import robot_model
from robotd.settings import keys
from robotd.settings.schema import Settings
from robotd.setup.bench import Bench
from robotd.setup.figures import guesses
from robotd.setup.talk.quantities import Quantity, ask_quantity


def body_share(settings: Settings) -> float:
    """The robot is balanced with its wheels on, which draws its centre towards the axle."""
    model = robot_model(settings)
    return model.body_mass / model.mass


def _factor(settings: Settings, key: str) -> float:
    return {"robot.wheel_radius_m": 2.0, "robot.com_height_m": body_share(settings)}.get(key, 1.0)


def as_measured(settings: Settings, key: str) -> float:
    """A setting in the form in which it is asked for."""
    value = keys.flatten(settings)[key]
    assert isinstance(value, float)
    return value * _factor(settings, key)


def bounds(key: str, factor: float = 1.0) -> tuple[float, float]:
    described = keys.describe(key)
    assert described.low is not None and described.high is not None
    return factor * described.low, factor * described.high


def is_known(bench: Bench) -> bool:
    """The reference robot's figures are not offered: Enter would accept another robot's body."""
    own_file = bench.draft.old.robot != Settings().robot
    return bench.measured or own_file or bool(bench.notes.example)


def fill(
    bench: Bench,
    key: str,
    question: str,
    kind: Quantity,
    hint: str,
    *,
    likely: float | None = None,
    measure: Callable[[], float] | None = None,
) -> None:
    """If the person does not know, `measure` finds out, or else the key's guess stands in."""
    notes, guessed = bench.notes, False

    def guess() -> float:
        nonlocal guessed
        if key.startswith("motors.") and not notes.look:
            guesses.ask_look(bench)
        guessed = True
        bench.terminal.say(f"  Then setup {guesses.GUESSES[key].words}.")
        return 0.0

    known = as_measured(bench.settings, key) if is_known(bench) else None
    offers = (notes.typed.get(key), bench.scene.measure(key), likely, known)
    default = next((offer for offer in offers if offer is not None), None)
    unknown = measure or (guess if key in guesses.GUESSES else None)
    value = ask_quantity(bench.terminal, question, kind, default, hint=hint, unknown=unknown)
    if guessed:
        notes.typed.pop(key, None)
        notes.guessed.add(key)
    else:
        bench.draft.update({key: float(f"{value / _factor(bench.settings, key):.4g}")})
        notes.typed[key] = value
        notes.guessed.discard(key)
    guesses.refresh(bench)
