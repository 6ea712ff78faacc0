"""What the battery's cells can stand, and what the motors can stand of the battery."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.settings.sections.battery import BatterySettings, Chemistry


class Cell(NamedTuple):
    """Volts of one cell. The limits are under load."""

    name: str
    full: float
    usual: float
    warn: float
    cutoff: float


CELLS: dict[Chemistry, Cell] = {
    "lithium": Cell("lithium", 4.2, 3.85, 3.4, 3.2),  # LiPo and Li-ion
    "lifepo4": Cell("LiFePO4", 3.6, 3.25, 3.0, 2.8),
    "nimh": Cell("NiMH", 1.4, 1.25, 1.1, 1.0),
    "alkaline": Cell("alkaline", 1.6, 1.4, 1.15, 1.0),
    "lead": Cell("lead-acid", 2.15, 2.05, 1.92, 1.8),
}
_LITHIUM_VOLTS = (3.45, 4.35)  # what somebody might call a lithium cell's usual voltage
_WARN_SHARE, _CUTOFF_SHARE = 0.85, 0.78  # of `volts`, where the cells are not known
# Of the motors' rated voltage. Balancing needs full power only for moments, so some excess is fine.
_TOO_MUCH, _ALLOWED = 1.5, 1.2


class Pack(NamedTuple):
    cell: Cell
    series: int

    @property
    def name(self) -> str:
        return f"{self.series} {self.cell.name} cell{'s' * (self.series != 1)}"

    @property
    def least_volts(self) -> float:
        return self.series * self.cell.cutoff

    def is_harmed(self, volts: float) -> bool:
        return volts < self.least_volts - 0.05


def pack_of(battery: BatterySettings) -> Pack | None:
    """None if the cells are not known. Taking other cells for lithium only stops them early."""
    guessed = battery.chemistry == "auto"
    cell = CELLS.get("lithium" if guessed else battery.chemistry)
    if cell is None:
        return None
    share = battery.volts / cell.usual
    counts = (max(1, math.floor(share)), math.ceil(share))
    count = min(counts, key=lambda count: abs(battery.volts / count - cell.usual))
    if guessed and not _LITHIUM_VOLTS[0] <= battery.volts / count <= _LITHIUM_VOLTS[1]:
        return None
    return Pack(cell, count)


def battery_limits(settings: Settings) -> tuple[float, float]:
    """The warning and cut-off voltages, with `null` worked out."""
    battery = settings.battery
    warn, cutoff = _WARN_SHARE * battery.volts, _CUTOFF_SHARE * battery.volts
    if pack := pack_of(battery):
        limits = round(pack.series * pack.cell.warn, 2), round(pack.least_volts, 2)
        # A guess may raise the limits, but never lowers them.
        guessed = battery.chemistry == "auto"
        warn, cutoff = map(max, limits, (warn, cutoff)) if guessed else limits
    return (
        warn if battery.warn_volts is None else battery.warn_volts,
        cutoff if battery.cutoff_volts is None else battery.cutoff_volts,
    )


def peak_motor_volts(settings: Settings) -> float:
    """What a motor gets at full duty from a freshly charged battery."""
    if drive_of(settings.motors).steps:
        return 0.0  # their drivers limit the current, whatever the battery
    battery, pack = settings.battery, pack_of(settings.battery)
    full = max(battery.volts, pack.series * pack.cell.full if pack else 0.0)
    return full - drive_of(settings.motors).drop_volts


def safe_duty(settings: Settings) -> float:
    """The `balance.max_duty` that spares the motors: 1 unless the battery is far too strong."""
    excess = peak_motor_volts(settings) / settings.motors.rated_volts
    return max(0.05, math.floor(100 * _ALLOWED / excess) / 100) if excess > _TOO_MUCH else 1.0


def warnings(settings: Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each with the keys that take part, the likeliest culprit first."""
    battery, pack = settings.battery, pack_of(settings.battery)
    warn, cutoff = battery_limits(settings)
    if battery.monitor != "none" and not cutoff <= warn < battery.volts:
        yield (
            ("battery.warn_volts", "battery.cutoff_volts", "battery.volts"),
            f"the warning at {warn:.1f} V is not between the cut-off ({cutoff:.1f} V) and "
            f"battery.volts ({battery.volts:g} V). Set battery.warn_volts between them.",
        )
    if pack and pack.is_harmed(cutoff):
        yield (
            ("battery.cutoff_volts",),
            f"{cutoff:g} V is {cutoff / pack.series:.2f} V for each of {pack.name}, which harms "
            f"them. Raise it to {pack.least_volts:.1f}, or set battery.chemistry if they are "
            "another kind.",
        )
    volts = peak_motor_volts(settings) * settings.balance.max_duty
    if volts > _TOO_MUCH * (rated := settings.motors.rated_volts):
        yield (
            ("balance.max_duty", "motors.rated_volts", "battery.volts"),
            f"a full battery gives these {rated:g} V motors up to {volts:.1f} V, which can burn "
            f"them out. Set balance.max_duty to {safe_duty(settings):g} and run "
            "`robotd tune --write`, or use a battery with fewer cells.",
        )
