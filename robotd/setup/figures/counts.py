"""How many counts an encoder gives in one turn of its wheel."""

import math

from robotd.settings import edges
from robotd.setup.bench import Bench
from robotd.setup.figures.form import bounds, fill
from robotd.setup.figures.presets import PRESETS
from robotd.setup.talk.quantities import COUNTS, Quantity, accept
from robotd.setup.talk.terminal import BadAnswerError

_KEY = "encoders.counts_per_rev"
_HINT = (
    "A shop page may say 11 pulses and a ratio of 1:30, which makes 4 × 11 × 30 = 1320. Or type "
    "`I don't know`, and setup counts them as you turn a wheel."
)


def ask_counts(bench: Bench) -> None:
    robot, usual, note = bench.settings.robot, bounds(_KEY), ""
    likely = next(
        (each.counts_per_rev for each in PRESETS if each.name == bench.notes.motors), None
    )
    if bench.wheel_counts_per_yaw:
        # Swivelling about one wheel by 1 rad rolls the other by the track.
        felt = bench.wheel_counts_per_yaw * math.tau * robot.wheel_radius_m / robot.track_m
        usual = (0.65 * felt, 1.35 * felt)
        note = f" The twitches suggest roughly {float(f'{felt:.2g}'):g}."
        stated = (likely, bench.settings.encoders.counts_per_rev)
        likely = next((n for n in stated if n and usual[0] < n < usual[1]), round(felt))
    bench.terminal.say(f"\nAn encoder counts 4 × its pulses per motor turn × the gear ratio.{note}")
    kind = Quantity(COUNTS, bounds(_KEY), usual)

    def measure() -> float:
        return accept(bench.terminal, _count_one_turn(bench), kind)

    fill(bench, _KEY, "One turn of the wheel", kind, _HINT, likely=likely, measure=measure)
    for _, warning in edges.warnings(bench.settings):
        bench.terminal.say(f"Note: {warning}")


def _count_one_turn(bench: Bench) -> float:
    with bench.wheels() as read:
        before = read()
        bench.terminal.wait(
            "  Mark one tyre, turn that wheel by hand exactly once round, and press Enter",
            hint="The motors are off. Turn it slowly, either way, and leave the other wheel still.",
        )
        bench.scene.turn_wheel()
        after = read()
    if before is None or after is None:
        raise BadAnswerError("The encoders cannot be read. Type the count, or go back.")
    turned = max(abs(end - start) for start, end in zip(before, after, strict=True))
    counts = round(turned / math.tau * bench.settings.encoders.counts_per_rev)
    bench.terminal.say(f"  That was {counts} counts.")
    return counts
