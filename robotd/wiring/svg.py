"""The wiring as a picture: sensors on the left of the header, the motor driver on its right."""

import textwrap
from html import escape

from robotd.hardware.pi.header import NAMES
from robotd.settings.schema import Settings
from robotd.wiring.plan import MINUS, PLUS, Part, Wire, plan

_COLOURS = {
    "power": "#d62828",
    "ground": "#30343b",
    "sda": "#1d6fd6",
    "scl": "#b08900",
    "left": "#0b8f7a",
    "right": "#8a3ffc",
    "enable": "#e8590c",
}
_WIDTH, _MIDDLE, _TOP, _PITCH = 1120, 430, 84, 30  # of the picture, and of the header in it
_ROW, _TITLE, _BOX, _GAP = 26, 34, 190, 18  # of a part
_BOX_FROM, _LANE_FROM, _LANE = 220, 52, 9  # distances from the header's middle, and between wires
_INK, _FAINT = "#1b1f24", "#5b6470"


def draw(settings: Settings) -> str:
    *sensors, driver = parts = plan(settings)
    shapes = [_rect(_MIDDLE - 40, _TOP - 26, 80, 19 * _PITCH + 52, "#dcefe0", "#3f8f56")]
    shapes.append(_text(_MIDDLE, _TOP - 54, "Raspberry Pi, from above", "middle", 15, bold=True))
    shapes.append(_text(_MIDDLE, _TOP - 35, "SD card end", "middle", 12, _FAINT))
    shapes.append(_text(_MIDDLE, _TOP + 19 * _PITCH + 44, "USB end", "middle", 12, _FAINT))
    bottom = max(_side(shapes, sensors, -1), _side(shapes, [driver], 1), _TOP + 20 * _PITCH + 20)
    used = {wire.place: _COLOURS[wire.kind] for part in parts for wire in part.wires}
    for place in range(1, 41):
        x, y = _pin(place)
        fill, ink = (used[place], "#fff") if place in used else ("#fff", _FAINT)
        shapes.append(f'<circle cx="{x}" cy="{y}" r="10.5" fill="{fill}" stroke="#8b949e"/>')
        shapes.append(_text(x, y + 4, str(place), "middle", 11, ink))
    for part in parts:
        notes = " ".join(part.notes).replace("`", "").strip()
        for line in textwrap.wrap(f"{part.title}: {notes}", 145) if notes else ():
            bottom += 20
            shapes.append(_text(20, bottom, line))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {bottom + 20}" role="img" '
        f'font-family="Helvetica, Arial, sans-serif">\n'
        f"<title>Wiring: {escape(driver.title)}</title>"
        '\n<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )


def _pin(place: int) -> tuple[int, int]:
    return _MIDDLE + (-17 if place % 2 else 17), _TOP + (place - 1) // 2 * _PITCH


def _exit_y(place: int, side: int) -> int:
    """A wire from the far row slips over the near pin, at a height of its side's own."""
    x, y = _pin(place)
    return y if (x - _MIDDLE) * side > 0 else y - _PITCH // 2 - 2 * side


def _side(shapes: list[str], parts: list[Part], side: int) -> int:
    """Draw these parts down one side, each as near to its pins as it fits. Returns the bottom."""
    edge, bottom = _MIDDLE + side * _BOX_FROM, _TOP - 44 - _GAP
    ends: dict[int, list[tuple[int, Wire]]] = {}
    for part in parts:
        wires = sorted(part.wires, key=lambda wire: _exit_y(wire.place, side))
        rows = max(len(wires), 2 * len(part.leads)) if side > 0 else len(wires) + len(part.leads)
        height = _TITLE + rows * _ROW + 4
        centre = _exit_y(wires[len(wires) // 2].place, side)
        top = max(bottom + _GAP, min(centre - height // 2, _TOP + 20 * _PITCH - height))
        bottom, left = top + height, edge if side > 0 else edge - _BOX
        width = _BOX + 50 if side > 0 else _BOX
        shapes.append(_rect(left, top, width, height, "#f3f5f8", "#8b949e"))
        size = min(14, round(1.7 * width / len(part.title)))
        shapes.append(_text(left + width // 2, top + 22, part.title, "middle", size, bold=True))
        ys = range(top + _TITLE + _ROW // 2, bottom, _ROW)
        for y, wire in zip(ys, wires, strict=False):
            ends.setdefault(wire.place, []).append((y, wire))
        if side > 0:
            _leads(shapes, part, left + width, ys[0] + _ROW // 2)
        else:
            for y, (label, to) in zip(ys[len(wires) :], part.leads, strict=False):
                shapes.append(_text(edge - 10, y + 4, f"{label} to {to}", "end", 12))
    _wires(shapes, ends, side)
    return bottom


def _wires(shapes: list[str], ends: dict[int, list[tuple[int, Wire]]], side: int) -> None:
    def outward(place: int) -> int:
        """In this order, wires that run the same way do not cross."""
        y = _exit_y(place, side)
        return -y if ends[place][-1][0] > y else y

    edge, inward = _MIDDLE + side * _BOX_FROM, "start" if side > 0 else "end"
    step = min(_LANE, 100 // len(ends))
    for index, place in enumerate(sorted(ends, key=outward)):
        (x, y), exit_y = _pin(place), _exit_y(place, side)
        lane = _MIDDLE + side * (_LANE_FROM + index * step)
        for end_y, wire in ends[place]:
            colour = _COLOURS[wire.kind]
            shapes.append(_line(f"M{x} {y}l{side * 15} {exit_y - y}H{lane}V{end_y}H{edge}", colour))
            shapes.append(_text(edge + side * 10, end_y + 4, wire.label, inward, bold=True))
            outer = "end" if side > 0 else "start"
            shapes.append(_text(edge - side * 6, end_y - 5, NAMES[place], outer, 11, colour))
        stops = sorted([exit_y, *(end_y for end_y, _ in ends[place])])
        shapes += [f'<circle cx="{lane}" cy="{at}" r="4" fill="{colour}"/>' for at in stops[1:-1]]


def _leads(shapes: list[str], part: Part, x: int, first_y: int) -> None:
    """The motors and the battery, to the right of the driver."""
    ys = {}
    for index, (label, to) in enumerate(part.leads):
        ys[to] = y = first_y + 2 * _ROW * index
        shapes.append(_text(x - 10, y + 4, label, "end", bold=True))
        if to not in (PLUS, MINUS):
            colour = _COLOURS[to.split()[0]]
            shapes.append(_line(f"M{x} {y - 5}h90M{x} {y + 5}h90", colour))
            shapes.append(_rect(x + 90, y - 18, 120, 36, "#fff", colour))
            shapes.append(_text(x + 150, y + 5, to.capitalize(), "middle", bold=True))
    plus, minus = ys[PLUS], ys[MINUS]
    shapes.append(_line(f"M{x} {plus}h28l28 -12M{x + 58} {plus}h32", _COLOURS["power"]))
    shapes.append(_text(x + 44, plus + 17, "switch", "middle", 11, _FAINT))
    shapes.append(_line(f"M{x} {minus}h90", _COLOURS["ground"]))
    shapes.append(_rect(x + 90, plus - 16, 120, minus - plus + 32, "#fff8e1", "#8b949e"))
    shapes += [_text(x + 99, y + 5, sign, size=16) for y, sign in ((plus, "+"), (minus, "−"))]
    shapes.append(_text(x + 154, (plus + minus) // 2 + 5, "Battery", "middle", bold=True))


def _line(path: str, colour: str) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>'


def _rect(x: int, y: int, width: int, height: int, fill: str, stroke: str) -> str:
    size = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<rect {size} rx="8" fill="{fill}" stroke="{stroke}" stroke-width="1.5"/>'


def _text(
    x: int,
    y: int,
    words: str,
    anchor: str = "start",
    size: int = 13,
    colour: str = _INK,
    bold: bool = False,
) -> str:
    style = f'text-anchor="{anchor}" font-size="{size}" fill="{colour}"'
    weight = ' font-weight="bold"' * bold
    return f'<text x="{x}" y="{y}" {style}{weight}>{escape(words)}</text>'
