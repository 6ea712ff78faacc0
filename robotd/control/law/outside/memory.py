"""What an outside law remembers, as plain data, so that a replay can begin in the middle of a run.

Numbers, small arrays and the containers and objects that hold them are kept. Anything else, and
anything large, is taken not to change. Putting it back never makes an object of a new class.
"""

import sys
from collections import deque
from itertools import chain, repeat
from types import ModuleType
from typing import Any

MAX_VALUES = 2000
_MAX_LENGTH = 500
_MAX_DEPTH = 5
_SEQUENCES = {"list": list, "tuple": tuple, "deque": deque}
_KEEP = ("keep", None)


def remember(law: object) -> object:
    room = MAX_VALUES

    def take(value: Any, depth: int) -> tuple[str, Any]:
        nonlocal room
        room -= 1
        if value is None or isinstance(value, bool) or (type(value) is int and abs(value) < 2**63):
            return "same", value
        if isinstance(value, float):
            return "float", repr(float(value))  # JSON has no NaN
        if type(value) is str:
            return ("same", value) if len(value) < 40 and value.isascii() else _KEEP
        kind = type(value).__name__
        if kind == "ndarray" and value.dtype.kind in "fi":
            if value.size > min(room, _MAX_LENGTH):
                return _KEEP
            room -= value.size
            return "array", value.tolist()
        parts = value if type(value) in (dict, *_SEQUENCES.values()) else _attributes(value)
        if parts is None or depth == _MAX_DEPTH or len(parts) > min(room, _MAX_LENGTH):
            return _KEEP
        if not isinstance(parts, dict):
            return kind, [take(each, depth + 1) for each in parts]
        return "named", {k: take(v, depth + 1) for k, v in parts.items() if type(k) is str}

    return take(law, 0)


def recall(present: Any, memory: Any) -> Any:
    """`present`, or what should take its place."""
    kind, value = memory
    if kind in ("same", "float"):
        return float(value) if kind == "float" else value
    if kind == "array":
        numpy = sys.modules["numpy"]
        return numpy.array(value, dtype=getattr(present, "dtype", None))
    if kind in _SEQUENCES:
        before: list[Any] = list(present) if type(present) is _SEQUENCES[kind] else []
        items = [recall(old, each) for each, old in zip(value, chain(before, repeat(None)))]  # noqa: B905
        if kind == "deque":
            return deque(items, getattr(present, "maxlen", None))
        return _SEQUENCES[kind](items)
    parts = present if type(present) is dict else _attributes(present)
    if kind == "named" and parts is not None:
        parts.update({name: recall(parts.get(name), each) for name, each in value.items()})
    return present


def _attributes(value: object) -> dict[str, Any] | None:
    code = isinstance(value, type | ModuleType) or hasattr(value, "__qualname__")
    attributes = None if code else getattr(value, "__dict__", None)
    return attributes if type(attributes) is dict else None
