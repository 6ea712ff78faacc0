"""The schema as a flat table of dotted keys, and what to say about a name that is not in it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec.inspect as types

from robotd.parts.registry import Registry
from robotd.settings.schema import Settings

Value = bool | int | float | str | tuple[int, ...] | None


class Key(NamedTuple):
    name: str
    kind: type
    default: Value
    meaning: str
    live: bool
    nullable: bool
    choices: tuple[int | str, ...]
    low: float | None
    high: float | None
    parts: Registry[Any] | None = None  # its plug-ins are further choices
    many: bool = False  # it also takes a list

    @property
    def is_address(self) -> bool:
        return self.name.endswith("address")


_KINDS = {types.BoolType: bool, types.IntType: int, types.FloatType: float, types.StrType: str}


def _bare(info: types.Type) -> types.Type:
    return info.type if isinstance(info, types.Metadata) else info


def _describe(name: str, info: types.Type, default: Value) -> Key:
    assert isinstance(info, types.Metadata), f"{name} needs `about(...)`"
    options = info.type.types if isinstance(info.type, types.UnionType) else (info.type,)
    bare = [_bare(option) for option in options]
    (inner,) = (one for one in bare if not isinstance(one, types.NoneType | types.VarTupleType))
    extra = info.extra or {}
    parts = extra["parts"]
    choices = (*extra["also"], *parts.built_in) if parts else getattr(inner, "values", ())
    return Key(
        name=name,
        kind=type(choices[0]) if choices else _KINDS[type(inner)],
        default=default,
        meaning=(info.extra_json_schema or {})["description"],
        live=extra["live"],
        nullable=any(isinstance(one, types.NoneType) for one in bare),
        choices=choices,
        low=getattr(inner, "ge", None),
        high=getattr(inner, "le", None),
        parts=parts,
        many=any(isinstance(one, types.VarTupleType) for one in bare),
    )


def _walk(info: types.Type, section: object, prefix: str) -> Iterator[tuple[str, Key | str]]:
    assert isinstance(info, types.StructType)
    for field in info.fields:
        name, default = prefix + field.name, getattr(section, field.name)
        if isinstance(inner := _bare(field.type), types.StructType):
            yield name, " ".join((inner.cls.__doc__ or "").split())
            yield from _walk(inner, default, f"{name}.")
        else:
            yield name, _describe(name, field.type, default)


_ENTRIES = dict(_walk(types.type_info(Settings), Settings(), ""))
KEYS = {name: entry for name, entry in _ENTRIES.items() if isinstance(entry, Key)}
SECTIONS = {name: entry for name, entry in _ENTRIES.items() if isinstance(entry, str)}


def parent(name: str) -> str:
    return name.rpartition(".")[0]


def leaf(name: str) -> str:
    return name.rpartition(".")[2]


def children(section: str) -> list[str]:
    """The names directly inside a section; "" is the top of the file."""
    return [leaf(name) for name in _ENTRIES if parent(name) == section]


def _closest(word: str, names: list[str], cutoff: float) -> list[str]:
    import difflib  # only mistakes pay for it

    # A name without its unit, such as `mass` for `mass_kg`, is the commonest slip.
    return [name for name in names if name.startswith(f"{word}_")] or difflib.get_close_matches(
        word, names, n=1, cutoff=cutoff
    )


def nearest(name: str) -> list[str]:
    """The real names that an unknown dotted name most likely means, best first."""
    name = name[:80].lower().replace("-", "_").replace(" ", "_")
    if name in _ENTRIES:
        return [name]
    section, word = parent(name), leaf(name)
    prefix = f"{section}." if section else ""
    if typos := _closest(word, children(section), 0.75):
        return [prefix + typo for typo in typos]
    if misplaced := [other for other in _ENTRIES if leaf(other) == word]:
        return [other for other in misplaced if other.startswith(prefix)] or misplaced
    if section in SECTIONS:
        return [prefix + typo for typo in _closest(word, children(section), 0.5)]
    return _closest(name, list(_ENTRIES), 0.6)


def advice_for_unknown(name: str) -> str:
    if guesses := nearest(name):
        return f"Did you mean {' or '.join(guesses[:3])}?"
    section = parent(name) if parent(name) in SECTIONS else ""
    return f"Remove it, or use one of: {', '.join(children(section))}."
