"""A controller's whole state as plain data, from which a replay continues bit for bit.

Nothing here lists attributes, so one that is added to a part is never forgotten.
"""

import sys
from collections import deque
from enum import Enum
from typing import Any, NamedTuple

import msgspec

from robotd.control.controller import Controller

_ATOMS = frozenset({int, bool, str, type(None)})
_PACKAGES = ("robotd.control.", "robotd.estimation.", "robotd.settings.", "simple_pid.")
_CODE = "code"  # a function or a class, which a new controller has already
_OWN = "own"  # a part that gives its own state as plain data, and takes it back


class Node(msgspec.Struct, omit_defaults=True):
    """Anything that JSON would not bring back as it was. A bare array is a tuple."""

    kind: str
    value: Any = None
    names: tuple[str, ...] | None = None  # of a part's attributes; `value` has them in order


class _Layout(NamedTuple):
    kind: str
    names: tuple[str, ...]


class Camera:
    """Takes snapshots of one controller. msgspec can encode them as they are."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._layouts: dict[type, _Layout] = {}
        # `vars()` slows an object's attributes for good, so the names are read off a twin.
        self._freeze(Controller(controller.settings, controller.calibration))

    def take(self) -> object:
        return self._freeze(self._controller)

    def _freeze_all(self, values: Any) -> list[object]:
        freeze = self._freeze
        return [v if type(v) is float and v - v == 0.0 else freeze(v) for v in values]

    def _freeze(self, value: Any) -> object:
        kind = type(value)
        if kind in _ATOMS:
            return value
        if kind is tuple:
            return self._freeze_all(value)
        if layout := self._layouts.get(kind):
            values = self._freeze_all([getattr(value, name) for name in layout.names])
            return Node(layout.kind, values, layout.names)
        if isinstance(value, float):
            return Node("float", repr(float(value)))
        if kind is list:
            return Node("list", self._freeze_all(value))
        if kind is dict:
            return Node("dict", self._freeze_all(value.items()))
        if kind is deque:
            return Node("deque", [self._freeze_all(value), value.maxlen])
        if isinstance(value, Enum | msgspec.Struct):
            return Node(_name(kind), value)
        if isinstance(value, tuple):
            return Node(_name(kind), self._freeze_all(value))
        if isinstance(value, type) or hasattr(value, "__qualname__"):
            return Node(_CODE)
        if hasattr(kind, "__setstate__"):
            return Node(_OWN, value.__getstate__())
        self._layouts[kind] = _Layout(_name(kind), _attributes(value))
        return self._freeze(value)


def restore(controller: Controller, snapshot: object) -> None:
    """Put in a snapshot, as decoded from JSON. ValueError if it is not of this code's making."""
    try:
        if _thaw(snapshot, controller) is not controller:
            raise ValueError("it is not a controller's")
    except (LookupError, TypeError, AttributeError, RecursionError, msgspec.MsgspecError) as error:
        raise ValueError(str(error)) from None


def _thaw(data: Any, present: Any) -> Any:
    """A part that is present is filled in place, so that whatever shares it still does."""
    if isinstance(data, list):
        alike = isinstance(present, tuple | list) and len(present) == len(data)
        return tuple(_thaw(each, present[i] if alike else None) for i, each in enumerate(data))
    if not isinstance(data, dict):
        return data
    name: str = data["kind"]
    value: Any = data.get("value")
    if name == _CODE:
        return present
    if name == _OWN:
        present.__setstate__(value)
        return present
    if name == "float":
        return float(value)
    if name in ("list", "dict"):
        return (list if name == "list" else dict)(_thaw(value, present))
    if name == "deque":
        return deque(*_thaw(value, None))
    kind = _find_class(name)
    if issubclass(kind, Enum | msgspec.Struct):
        return msgspec.convert(value, kind)
    if issubclass(kind, tuple):
        return kind(*_thaw(value, present))
    names = data["names"]
    if type(present) is not kind:
        present = object.__new__(kind)
    elif set(names) != set(_attributes(present)):
        raise ValueError(f"{kind.__name__} has changed since")
    for attribute, each in zip(names, value, strict=True):
        setattr(present, attribute, _thaw(each, getattr(present, attribute, None)))
    return present


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _attributes(part: object) -> tuple[str, ...]:
    slots = [name for base in type(part).__mro__ for name in vars(base).get("__slots__", ())]
    return (*slots, *getattr(part, "__dict__", ()))


def _find_class(name: str) -> type[Any]:
    """Only a class that the controller is made of: a file must not choose what runs."""
    module, _, last = name.rpartition(".")
    kind = getattr(sys.modules.get(module), last, None)
    if not (name.startswith(_PACKAGES) and isinstance(kind, type) and _name(kind) == name):
        raise ValueError(f"this controller has no {name[:80]!r}")
    return kind
