"""A battery as its label reads: `3S LiPo 2200 mAh`, `2 x 18650`, `6 AA NiMH`, `11.1 V`."""

import re
import unicodedata
from typing import NamedTuple

from robotd.settings.power import CELLS
from robotd.settings.sections.battery import Chemistry
from robotd.setup.talk.terminal import BadAnswerError

MOST_CELLS = 30
EXAMPLES = "`3S LiPo`, `2 x 18650`, `6 AA NiMH`, `4 AA` or `7.4 V`"
# The first that is named counts: an AA cell is alkaline only if nothing else is said.
_KINDS: dict[Chemistry, str] = {
    "lifepo4": r"lifepo4|lfp|li-?fe\b|iron( phosphate)?",
    "lithium": r"li[- ]?(poly(mer)?|po|ion|hv)|lithium([- ](ion|polymer))?|(18|26)650|21700|14500",
    "nimh": r"ni[- ]?(mh|ca?d)|eneloop|rechargeable",
    "lead": r"lead([- ]acid)?|\bsla\b|\bagm\b",
    "alkaline": r"alkaline|aaa?(?![a-r])",
    "other": r"other|(power |bench )?supply|adapter|regulator|power ?bank|usb",
}
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_NUMBER = r"([0-9]+(?:[.,][0-9]+)?)"
_BESIDE_THE_POINT = rf"{_NUMBER} ?(m?ah|wh|c|p)\b|\b(batter(y|ies)|pack|in series|of|a|s)\b"


class Label(NamedTuple):
    chemistry: Chemistry
    cells: int | None  # in series
    volts: float | None  # of the whole pack


def read_label(text: str) -> Label:
    """Neither figure is known if only the kind was named."""
    rest = unicodedata.normalize("NFKC", text).lower().replace("×", "x")

    def take(pattern: str) -> list[re.Match[str]]:
        nonlocal rest
        found = list(re.finditer(pattern, rest))
        rest = re.sub(pattern, " ", rest)
        return found

    for number, word in enumerate(_NUMBERS, 1):
        rest = re.sub(rf"\b{word}\b", str(number), rest)
    series = take(r"(?<![0-9.,])([0-9]{1,2}) ?s(?:[0-9]p)?\b")
    kinds = [kind for kind, pattern in _KINDS.items() if take(pattern)]
    take(_BESIDE_THE_POINT)
    volts = [match[1] for match in take(rf"{_NUMBER} ?v(olts?)?\b")]
    counts = [match[1] for match in series + take(r"(?<![0-9.,])([0-9]+)[ -]?cells?\b")]
    for match in take(_NUMBER):
        (counts if kinds and match[1].isdigit() else volts).append(match[1])
    chemistry: Chemistry = kinds[0] if kinds else "lithium" if series else "auto"
    unread = re.sub(r"cells?|[\sx*,.()/]", "", rest)
    vague = not volts if chemistry not in CELLS else False
    if unread or vague or len(set(counts)) > 1 or len(volts) > 1:
        raise BadAnswerError(f"Type it like {EXAMPLES}.")
    return _reconciled(
        chemistry,
        int(counts[0]) if counts else None,
        float(volts[0].replace(",", ".")) if volts else None,
    )


def _reconciled(chemistry: Chemistry, cells: int | None, volts: float | None) -> Label:
    if (cell := CELLS.get(chemistry)) is None:
        return Label(chemistry, None, volts)
    if volts is not None and volts <= cell.full:  # the label of one cell
        volts = None
    if cells is not None and not 1 <= cells <= MOST_CELLS:
        raise BadAnswerError(f"A battery has from 1 to {MOST_CELLS} cells in series, not {cells}.")
    if cells and volts and not cell.warn <= volts / cells <= 1.04 * cell.full:
        raise BadAnswerError(
            f"{cells} {cell.name} cells in series give about {cells * cell.usual:.1f} V, not "
            f"{volts:g} V. Count only those in series, or type the voltage alone."
        )
    return Label(chemistry, cells, None if cells else volts)
