"""Shows a part's pins, and takes others until the person agrees and they can work."""

from collections.abc import Callable, Mapping
from functools import partial

from robotd.errors import ConfigError
from robotd.parts.drive import DRIVES
from robotd.settings import keys
from robotd.settings.schema import Settings
from robotd.setup import pins
from robotd.setup.bench import Bench
from robotd.setup.talk.terminal import MAX_TRIES, BackError, StoppedError

_HINT = (
    "Follow the wire from that pin of the board to the Pi. Header pin 1 is at the end by the SD "
    "card, and the odd numbers run along the inner row."
)


def ask_pins(
    bench: Bench, values: Mapping[str, object], labelled: Callable[[Settings], dict[str, str]]
) -> None:
    """`values` go into the draft with the pins."""
    terminal, typed = bench.terminal, bench.notes.pins
    proposed = keys.assemble(bench.settings, values)
    labels, present = labelled(proposed), keys.flatten(proposed)
    for _ in range(MAX_TRIES):
        chosen = {key: typed.get(key, present[key]) for key in labels}
        for key, label in labels.items():
            terminal.say(f"  {label:<20}{pins.describe_pin(chosen[key])}")
        try:
            keys.with_values(bench.settings, {**values, **chosen})
        except ConfigError as error:
            terminal.say(f"That cannot work: {_in_labels(str(error), labels)}")
        else:
            hint = f"No lets you type your own pins. {_HINT}"
            if terminal.confirm("Is that how you wired it?", True, hint=hint):
                bench.draft.update({**values, **chosen})
                typed.clear()
                return
        _type_pins(bench, labels, chosen, bool(DRIVES[proposed.motors.driver].tied_high))
    raise StoppedError(f"no usable pins in {MAX_TRIES} tries")


def _type_pins(
    bench: Bench, labels: dict[str, str], shown: Mapping[str, object], pwm_optional: bool
) -> None:
    terminal, typed, order, index = bench.terminal, bench.notes.pins, list(labels), 0
    terminal.say("Type each GPIO number, such as `12`, or its place, such as `header 32`.")
    while index < len(order):
        key = order[index]
        optional = key == "motors.standby" or (pwm_optional and key.endswith(".pwm"))
        read = partial(pins.read_pin, optional=optional)
        try:
            typed[key] = terminal.ask(
                f"  {labels[key]}{', or none' * optional}",
                pins.read_enables if key == "motors.standby" else read,
                pins.as_typed(typed.get(key, shown[key])),
                hint=_HINT + " Type none if it has a jumper, or no wire to the Pi." * optional,
            )
            if key.endswith(".pwm") and typed[key] is None:  # both have a jumper, or neither
                typed |= {later: None for later in order[index:] if later.endswith(".pwm")}
            index += 1
        except BackError:
            if not index:
                raise
            index -= 1


def _in_labels(message: str, labels: dict[str, str]) -> str:
    for key, label in labels.items():
        message = message.replace(f"{key}: ", "").replace(key, label.replace(",", "'s"))
    for setting in ("standby", "pwm"):
        message = message.replace(f"write `{setting}: null`", "answer none")
    return message
