"""Step 3: which motor and encoder is which, their directions, and the dead bands."""

import contextlib
from collections.abc import Callable, Iterator

from robotd.errors import RobotdError
from robotd.hardware.drives.motors import Motors
from robotd.hardware.drives.sensing import open_encoders
from robotd.settings import keys
from robotd.settings.drivers import SIDES
from robotd.setup.bench import Bench, RewireError
from robotd.setup.motors.by_eye import find_by_eye
from robotd.setup.motors.by_gyro import find_by_gyro
from robotd.setup.motors.channels import Channel, encoder_values, motor_values
from robotd.setup.motors.pulses import Pulser
from robotd.setup.poses import MOUNTING_KEYS
from robotd.setup.steps import Question
from robotd.setup.talk.terminal import MAX_TRIES, BackError, StoppedError

_METHODS: dict[str, Callable[[Bench, Pulser], list[Channel]]] = {
    "floor": find_by_gyro,
    "air": find_by_eye,
}
_WAYS_ON = {
    "floor": "try again on the floor",
    "wiring": "go back to the motor driver and its pins",
    "air": "hold it in the air, and say what the wheels do",
}
_HINT = "Check what the message names first. The test in the air needs no grip on the floor."


def find_motors(bench: Bench) -> None:
    method = "floor"
    for _ in range(MAX_TRIES):
        try:
            with open_pulser(bench) as pulser:
                channels = _METHODS[method](bench, pulser)
            return keep(bench, channels)
        except StoppedError:
            raise
        except BackError:
            bench.notes.swivels = []
            raise
        except RobotdError as error:
            bench.notes.swivels = []
            bench.terminal.say(f"That did not work: {error}")
            method = bench.terminal.choose("What next?", _WAYS_ON, method, hint=_HINT)
            if method == "wiring":
                raise RewireError from None
    raise StoppedError(f"the motors were not found in {MAX_TRIES} tries")


@contextlib.contextmanager
def open_pulser(bench: Bench) -> Iterator[Pulser]:
    board = bench.board
    inverts = [key for key in keys.flatten(bench.settings) if key.endswith(".invert")]
    plain = keys.with_values(bench.settings, dict.fromkeys(inverts, False))
    with contextlib.ExitStack() as stack:
        motors = stack.enter_context(contextlib.closing(Motors(board, plain)))
        encoders = None
        if plain.encoders.enabled:
            encoders = stack.enter_context(contextlib.closing(open_encoders(board, plain)))
        pulser = Pulser(motors, stack.enter_context(bench.meter()), board.clock, encoders)
        with bench.guard(pulser.gate):
            yield pulser


def keep(bench: Bench, channels: list[Channel]) -> None:
    values = motor_values(bench.settings, channels)
    found = "both motors"
    if bench.settings.encoders.enabled:
        if encoders := encoder_values(bench.settings, channels):
            values |= encoders
            found += " and both encoders"
        else:
            bench.terminal.say("An encoder did not count as its wheel turned, so both stay unused.")
            values["encoders.enabled"] = False
            bench.reminders["encoders"] = (
                "To use the encoders, check their wires and their 3.3 V supply, and run "
                "`robotd setup` again."
            )
    bench.draft.update(values)
    bench.notes.swivels = []
    bench.terminal.say(f"Good: found {found}. The wheels will not move again.")


_WIRES = tuple(f"{part}.{side}." for part in ("motors", "encoders") for side in SIDES)
_NEEDS = (*MOUNTING_KEYS, *_WIRES, "motors.driver", "motors.standby", "encoders.enabled")
QUESTIONS = (Question("motor test", find_motors, needs=_NEEDS, hands_on=True),)
