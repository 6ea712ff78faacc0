"""The rule that a browser can neither choose nor change a user's law, a plug-in or their options.

Reading a plug-in's name as a value imports it, so the rule looks at the text as it is written.
"""

from collections.abc import Mapping
from typing import Any

from robotd.errors import ConfigError
from robotd.parts.registry import Registry
from robotd.settings.catalog import KEYS, Key
from robotd.settings.text.scalars import BadValueError, read_value


class _BuiltIn(Registry[Any]):
    """A registry without its plug-ins and files."""

    def __init__(self, parts: Registry[Any]) -> None:
        self._parts = parts

    @property
    def built_in(self) -> dict[str, str]:
        return self._parts.built_in

    def plug_ins(self) -> dict[str, str]:
        return {}

    def __contains__(self, name: str) -> bool:
        return name in self.built_in

    def __getitem__(self, name: str) -> Any:
        return self._parts[name]


def is_locked(key: Key, text: str | None) -> bool:
    """Whether a key that the file gives this text, or leaves out, must stay as it is."""
    if key.kind is str and (key.name == "balance.law" or not key.choices):
        return True
    return _is_in_use(key, text)


def refuse_changes(old: Mapping[str, str], new: Mapping[str, str]) -> None:
    """Each is the text of a file's keys."""
    for name, key in KEYS.items():
        before, after = old.get(name), new.get(name)
        if before != after and (_is_outside(key, after) or _is_in_use(key, before)):
            raise ConfigError(
                f"{name}: the dashboard cannot choose or change a control law, a plug-in or their "
                "options, as these run code. Edit the settings file on the Pi for that."
            )


def _is_in_use(key: Key, text: str | None) -> bool:
    """A mistyped name runs nothing, so it may be mended."""
    try:
        return _is_outside(key, text) and read_value(key, text) is not None
    except BadValueError:
        return False


def _is_outside(key: Key, text: str | None) -> bool:
    """Whether it is anything but a choice that robotd itself offers."""
    if text is None or key.kind is not str or (key.choices and not key.parts):
        return False
    try:
        value = read_value(key._replace(parts=key.parts and _BuiltIn(key.parts)), text)
    except BadValueError:
        return True
    return value is not None and value not in key.choices
