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
    volts = bench.notes.typed.get("battery.volts") or bench.scene.measure("battery.volts")
    # Today's charge is no reason to move the cut-off.
    if not volts and is_known(bench) and _is_near(measured or battery.volts, battery.volts):
        volts = battery.volts
    if not (volts := volts or (measured and round(measured, 1))):
        return None
    kind = battery.chemistry if _is_near(volts, battery.volts) else "auto"
    return f"{volts:g} V {kind}".removesuffix(" auto")


def _is_near(volts: float, usual: float) -> bool:
    return abs(volts / usual - 1) < 0.15


def _keep(bench: Bench, chemistry: Chemistry, volts: float) -> None:
    old = bench.settings.battery
    values: dict[str, object] = {"battery.chemistry": chemistry, "battery.volts": volts}
    new = keys.assemble(bench.settings, values)
    (warn, cutoff), pack = power.battery_limits(new), power.pack_of(new.battery)
    suit = max(warn, cutoff) < volts <= 1.25 * old.volts and not (pack and pack.is_harmed(cutoff))
    if not suit and (old.warn_volts, old.cutoff_volts) != (None, None):
        bench.terminal.say("The low-battery limits in your settings do not suit it, so they go.")
        values |= {"battery.warn_volts": None, "battery.cutoff_volts": None}
    bench.draft.update(values)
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
