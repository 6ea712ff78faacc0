"""The steps in order, each repeated until it works, and then the summary."""

from collections.abc import Callable

from robotd.errors import RobotdError
from robotd.setup.bench import Bench, RewireError
from robotd.setup.measurements import take_measurements
from robotd.setup.motors.motor_test import find_motors
from robotd.setup.poses import find_balance_point, find_mounting
from robotd.setup.summary import summary
from robotd.setup.talk.terminal import MAX_TRIES, StoppedError
from robotd.setup.wiring import find_wiring

_STEPS: tuple[tuple[str, Callable[[Bench], None]], ...] = (
    ("Wiring", find_wiring),
    ("Up and forward", find_mounting),
    ("Motors", find_motors),
    ("Balance point", find_balance_point),
    ("Measurements", take_measurements),
)


def interview(bench: Bench) -> None:
    """Fill in `bench.draft`, until the person agrees with all of it."""
    terminal, draft = bench.terminal, bench.draft
    terminal.say(
        "This gets your robot ready to stand. You need a ruler, a kitchen scale and a pencil. "
        "Enter accepts the answer in [brackets]. Ctrl-C stops at any time, and nothing is saved "
        "until the end."
    )
    if draft.problem:
        terminal.say(
            f"\nYour settings cannot be read: {draft.problem}\nSo setup starts from the defaults: "
            "check the pins that it shows. A copy of your file will be kept."
        )
    index = 0
    while True:
        while index < len(_STEPS):
            try:
                _run_step(bench, index)
                index += 1
            except RewireError:
                index = 0
        terminal.heading("Your robot")
        print(summary(bench.settings), flush=True)
        if terminal.confirm("Is that right? Yes computes the gains and saves.", True):
            return
        titles = {number: title for number, (title, _) in enumerate(_STEPS)}
        index = terminal.choose("Go back to which step?", titles, len(_STEPS) - 1)


def _run_step(bench: Bench, index: int) -> None:
    title, step = _STEPS[index]
    bench.terminal.heading(f"Step {index + 1} of {len(_STEPS)}: {title}")
    for _ in range(MAX_TRIES):
        try:
            return step(bench)
        except StoppedError:
            raise
        except RobotdError as error:
            bench.terminal.say(f"That did not work: {error}")
            if not bench.terminal.confirm("Try this step again?", True):
                break
    raise StoppedError(f"step {index + 1} did not succeed")
