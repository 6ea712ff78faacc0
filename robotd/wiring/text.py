"""The wiring as text, for a terminal of 80 columns."""

import textwrap

from robotd.hardware.pi.header import NAMES
from robotd.settings.schema import Settings
from robotd.wiring.plan import PLUS, Part, plan


def draw(settings: Settings) -> str:
    parts = plan(settings)
    return "\n\n".join([_header(parts), *map(_table, parts)])


def _header(parts: list[Part]) -> str:
    users: dict[int, list[tuple[str, str]]] = {}
    for part in parts:
        for wire in part.wires:
            users.setdefault(wire.place, []).append((part.short, wire.label))

    def use(place: int) -> str:
        (short, label), *others = users.get(place, [("", "")])
        return f"{label} of {len(others) + 1} parts" if others else f"{short} {label}".strip()

    def pin(place: int) -> str:
        return f"[{place:>2}]" if place in users else f" {place:>2} "

    rows = [
        f"{use(odd):>20}  {NAMES[odd]:>7} {pin(odd)}{pin(odd + 1)} {NAMES[odd + 1]:<7}  "
        f"{use(odd + 1)}".rstrip()
        for odd in range(1, 40, 2)
    ]
    return "\n".join(["The Pi's header from above, with the SD card's end at the top:", "", *rows])


def _table(part: Part) -> str:
    rows = [
        (
            wire.label,
            f"header pin {wire.place:<2}  {NAMES[wire.place]}"
            + (f", for the {wire.kind} wheel" if wire.kind in ("left", "right") else ""),
        )
        for wire in part.wires
    ]
    rows += [(label, f"{to}, through a switch" if to == PLUS else to) for label, to in part.leads]
    lines = [part.title, *(f"  {label:<13} {to}" for label, to in rows)]
    return "\n".join(
        lines + [f"  {line}" for line in textwrap.wrap(" ".join(part.notes).strip(), 76)]
    )
