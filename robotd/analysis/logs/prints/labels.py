"""Names the numbers in a printed line after the words around them."""

import re
from functools import lru_cache

from robotd.analysis.logs.columns import IMU, meaning, recognise, unit_in

Names = tuple[str, ...]

_AFTER = re.compile(r"""[\s)\]}]*[(\[]?([^\s,;|:=(\[{"']+)""")  # the word after a number
_LEADS_ON = re.compile(r"\s*[:=\[{]|\(")
_LETTER = re.compile(r"[^\W\d_]")


def _unit_and_label(text: str, is_followed: bool) -> tuple[str, str]:
    """The text between two numbers holds the unit of one, then the label of the next."""
    match = _AFTER.match(text)
    if not match or not any(unit_in(role, match[1]) for role in "agt"):
        return "", text
    label = text[match.end() :]
    # In `A 1 2 3 G 4 5 6`, `G: x=4` and `ms=7`, the word is a label.
    leads_on = _LEADS_ON.match(label) and (match[1] in "gG" or not _LETTER.search(label))
    if leads_on or (is_followed and not label.strip()):
        return "", text
    return match[1].strip(")]"), label


def _axes(label: str, waiting: Names) -> tuple[Names, Names]:
    """The axes that a label announces, and those of its sensor that a bare `Y:` may name later.

    `Accel` announces three, `Accel X` one, and `a/g` six.
    """
    names: Names = ()
    whole: Names = ()  # a sensor's three axes, unless the label goes on to name some
    for part in re.split(r",(?![^(]*\))|(?<=[AaLlCc])/(?=[Gg])", label):
        said = meaning(part)
        if said.sensor:
            unit = f" ({said.unit.name.replace('counts', 'raw')})" if said.unit else ""
            names += whole
            waiting = whole = tuple(f"{said.sensor}{axis}{unit}" for axis in "xyz")
        elif said.rest and (said.axis or not whole):
            waiting = ()  # another quantity, such as `Mag X`
        if own := tuple(name for name in waiting if name[1] == said.axis):
            names, whole = names + own, ()
            waiting = tuple(name for name in waiting if name not in own)
    return names + whole, waiting


def _other(label: str, unit: str) -> str:
    """The name of a time or a reference pitch."""
    for name in (label, *re.findall(r"\w+", label)[-1:]):
        column = recognise(0, name.strip(""" \t:=,;|{}"'""").lstrip(")] "))
        if column and column.role not in IMU:
            return column.name
    return "t" if not _LETTER.search(label) and unit_in("t", unit) else ""


@lru_cache(maxsize=1024)
def name_numbers(texts: Names, waiting: Names) -> tuple[Names, Names]:
    """A name for each number that lies between `texts`, or "" where it is of no use.

    `waiting` holds the axes left over from the line before; those left now are returned too.
    """
    count = len(texts) - 1
    parts = [
        _unit_and_label(text, i < count and texts.count(text) == 1) if i else ("", text)
        for i, text in enumerate(texts)
    ]
    labelled = [bool(_LETTER.search(label)) for _, label in parts]
    names: list[str] = []
    queue = waiting
    for i, (_, label) in enumerate(parts):
        if labelled[i]:
            queue, waiting = _axes(label, waiting)
        if i == count:
            break
        if (labelled[i] or not i) and (
            len(queue) > count - i or any(labelled[i + 1 : i + len(queue)])
        ):
            queue = ()  # too few numbers follow, so the label was about something else
        unit = parts[i + 1][0]
        name, queue = queue[0] if queue else _other(label, unit), queue[1:]
        waiting = tuple(each for each in waiting if each != name)
        names.append(f"{name} ({unit})" if name and unit and "(" not in name else name)
    return tuple(names), waiting
