"""Which battery it is, what its limits are, and whether the motors can stand it."""

from robotd.settings import keys, power
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.settings.sections.battery import Chemistry
from robotd.setup.bench import Bench
from robotd.setup.figures import guesses
from robotd.setup.figures.form import bounds, is_known
from robotd.setup.figures.packs import EXAMPLES, MOST_CELLS, read_label
from robotd.setup.talk.quantities import VOLTS, Quantity, accept
from robotd.setup.talk.terminal import BadAnswerError

_HINT = (
    "The battery that feeds the motor driver. The S on a label counts the cells in series. For "
    "loose cells, count those that the holder puts in series. AA cells are taken to be alkaline "
    "unless you add NiMH. A multimeter's reading will do too."
)


def ask_battery(bench: Bench) -> None:
    old, terminal, measured = bench.settings, bench.terminal, bench.monitor_volts
    low, high = bounds("battery.volts")
    usual = (0.8 * measured, 1.2 * measured) if measured and measured > low else (4.0, 26.0)
    kind = Quantity(VOLTS, (max(low, 2 * drive_of(old.motors).drop_volts + 0.1), high), usual)

    def read(text: str) -> tuple[Chemistry, float]:
        chemistry, cells, volts = read_label(text)
        if volts is None:
            cells = cells or terminal.ask("  How many cells in series?", _read_cells, hint=_HINT)
            volts = cells * power.CELLS[chemistry].usual
        return chemistry, accept(terminal, volts, kind)

    def from_monitor() -> tuple[Chemistry, float]:
        if not measured:
            raise BadAnswerError(f"Without a monitor, setup cannot measure it. {_HINT}")
        terminal.say(f"  Then it goes by the monitor, which reads {measured:.1f} V.")
        return read(f"{measured:.1f}")

    terminal.say(f"\nType the battery as its label reads, such as\n  {EXAMPLES}.")
    offered = _offered(bench)
    chemistry, volts = terminal.ask(
        "The motors' battery" + ", in V or cells" * (not offered),
        read,
        offered,
        hint=_HINT,
        unknown=from_monitor,
    )
    _keep(bench, chemistry, round(volts, 2))
    guesses.refresh(bench)
    terminal.say(describe_limits(bench.settings))
    _spare_motors(bench)


def _read_cells(text: str) -> int:
    if text not in map(str, range(1, MOST_CELLS + 1)):
        raise BadAnswerError(f"Type a number from 1 to {MOST_CELLS}.")
    return int(text)


def _offered(bench: Bench) -> str | None:
    battery, measured = bench.settings.battery, bench.monitor_volts
    answered = "battery.volts" in bench.notes.typed
    if not answered and (seen := bench.scene.measure("battery.volts")):
        return f"{seen:g} V"
    # Today's charge is no reason to move the cut-off.
    if answered or (is_known(bench) and (not measured or abs(measured / battery.volts - 1) < 0.15)):
        return f"{battery.volts:g} V {battery.chemistry}".removesuffix(" auto")
    return f"{measured:.1f} V" if measured else None


def _keep(bench: Bench, chemistry: Chemistry, volts: float) -> None:
    old = bench.settings
    values = {"battery.chemistry": chemistry, "battery.volts": volts}
    fresh = values | {"battery.warn_volts": None, "battery.cutoff_volts": None}
    warn, cutoff = power.battery_limits(keys.assemble(old, values))
    pack = power.pack_of(keys.assemble(old, values).battery)
    least = pack.series * pack.cell.cutoff - 0.05 if pack else 0.0
    limits_set = (old.battery.warn_volts, old.battery.cutoff_volts) != (None, None)
    suit = max(warn, cutoff) < volts <= 1.25 * old.battery.volts and cutoff >= least
    if limits_set and not suit:
        bench.terminal.say("The low-battery limits in your settings do not suit it, so they go.")
    bench.draft.update(fresh if limits_set and not suit else values)
    bench.notes.typed["battery.volts"] = volts


def describe_limits(settings: Settings) -> str:
    battery, pack = settings.battery, power.pack_of(settings.battery)
    warn, cutoff = power.battery_limits(settings)
    what, each = "Its kind of cell is not known, so the limits are a guess.", ""
    if pack:
        what = f"That is {'taken to be ' * (battery.chemistry == 'auto')}{pack.name}."
        each = f" ({cutoff / pack.series:.1f} V a cell)"
    if battery.monitor != "none":
        return (
            f"{what} robotd warns below {warn:.1f} V, and stops the motors below {cutoff:.1f} V"
            f"{each}. The Pi still drains the battery after that, so switch it off."
        )
    return (
        f"{what} It is low at {warn:.1f} V, and flat at {cutoff:.1f} V{each}. With no battery "
        "monitor, robotd cannot see that and CANNOT CUT IT OFF. Check it yourself, fit a "
        "low-voltage alarm, or add an INA219."
    )


def _spare_motors(bench: Bench) -> None:
    """A limit that the person chose stays, unless it is too high. One from setup is renewed."""
    old, new = bench.draft.old, bench.settings
    chosen = 1.0 if old.balance.max_duty == power.safe_duty(old) else old.balance.max_duty
    limit = min(chosen, power.safe_duty(new))
    bench.draft.update({"balance.max_duty": limit})
    if limit < chosen:
        bench.terminal.say(
            f"Fully charged, it would give these {new.motors.rated_volts:g} V motors "
            f"{power.peak_motor_volts(new):.1f} V. To spare them, they get at most {limit:.0%} "
            "of that (balance.max_duty)."
        )
