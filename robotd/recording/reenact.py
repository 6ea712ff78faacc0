"""Runs a recording's readings through the control step again, and compares the duties."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from robotd import __version__
from robotd.control.controller import Controller
from robotd.control.halt import Halt
from robotd.control.signals import Action, Command, Fault, Reading
from robotd.control.snapshot import restore
from robotd.errors import RobotdError, UsageError
from robotd.recording.format import STATES, Event
from robotd.recording.opened import Recording
from robotd.recording.reader import NOT_TO_RUN
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings

_INPUTS = (
    "dt", "ax", "ay", "az", "gx", "gy", "gz", "wheel_left", "wheel_right", "volts",
    "sensor_fault", "asked_speed", "asked_turn_dps", "action", "excitation",
)  # fmt: skip
# Another machine's sine and arctangent may round differently in the last bit.
TOLERANCE = 1e-6


class Verdict(NamedTuple):
    ticks: int
    largest_difference: float  # in duty; 0.0 is bit for bit
    first_mismatch_s: float | None  # where a duty was off by more than TOLERANCE, or the state


def reenact(recording: Recording, law: str | None = None) -> Iterator[Controller]:
    """The same controller after each tick, as it was in the daemon.

    A recording may not choose what code runs, so a law from a file must be named again as `law`.
    """
    settings = recording.opening.settings
    if law is not None:
        settings = with_values(settings, {"balance.law": law})
    elif settings.balance.law.endswith(NOT_TO_RUN):
        raise UsageError(
            f"the robot was steered by {settings.balance.law.removesuffix(NOT_TO_RUN)}, and robotd "
            "does not run code because a recording names it. If you trust that file, name it with "
            "--law."
        )
    try:
        yield from _steps(recording, settings)
    except Halt as error:
        raise RobotdError(f"{recording.path} cannot be replayed: {error}") from None
    except (ValueError, TypeError, AttributeError, ArithmeticError, LookupError) as error:
        raise RobotdError(
            f"{recording.path} cannot be replayed: {error}. It was made by robotd "
            f"{recording.opening.robotd_version}, and this is {__version__}. Use the same code."
        ) from None


def _steps(recording: Recording, settings: Settings) -> Iterator[Controller]:
    controller = Controller(settings, recording.calibration)
    restore(controller, recording.opening.snapshot)
    events: dict[int, list[Event]] = defaultdict(list)
    for event in recording.events:
        events[event.tick].append(event)
    for tick, row in enumerate(zip(*(recording.columns[name] for name in _INPUTS), strict=True)):
        dt, ax, ay, az, gx, gy, gz, left, right, volts, fault, speed, turn, action, shake = row
        halt, code = None, "sensor_fault"
        for event in events.get(tick, ()):
            if event.kind == "snapshot":
                restore(controller, event.snapshot)
            elif event.kind == "configure":
                controller.configure(event.settings)
            elif event.kind == "halt":
                halt = Fault(event.code, event.reason, latched=True)
            elif event.code:
                code = event.code
        sample = (ax, ay, az, gx, gy, gz)
        reading = Reading(
            None if math.isnan(sum(sample)) else sample,
            None if math.isnan(left) else (left, right),
            None if math.isnan(volts) else volts,
            Fault(code, "as recorded", latched=fault > 1) if fault else None,
        )
        controller.step(reading, Command(speed, turn, Action(int(action)), shake), dt)
        if halt is not None:
            controller.halt(halt)
        yield controller


def verify(recording: Recording, law: str | None = None) -> Verdict:
    columns = recording.columns
    largest, first_s = 0.0, None
    for tick, controller in enumerate(reenact(recording, law)):
        left, right = controller.duties
        difference = max(
            abs(left - columns["duty_left"][tick]), abs(right - columns["duty_right"][tick])
        )
        largest = max(largest, difference)
        same = difference <= TOLERANCE and controller.state is STATES[int(columns["state"][tick])]
        if first_s is None and not same:
            first_s = columns["t"][tick]
    return Verdict(len(recording), largest, first_s)
