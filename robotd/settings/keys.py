"""Settings by dotted key, such as `balance.kp`. The daemon can use this without loading YAML."""

from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any

import msgspec

from robotd.errors import ConfigError
from robotd.settings import rules
from robotd.settings.catalog import KEYS, SECTIONS, Key, advice_for_unknown, children
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.settings.text.scalars import BadValueError, quote, read_value

MAX_MISTAKES_SHOWN = 10
_get_all = attrgetter(*KEYS)


def flatten(settings: Settings) -> dict[str, object]:
    """Every value by its dotted key, in the file's order."""
    return dict(zip(KEYS, _get_all(settings), strict=True))


def as_dict(settings: Settings) -> dict[str, Any]:
    """Plain nested dicts, in the file's shape."""
    nested: dict[str, Any] = msgspec.to_builtins(settings)
    return nested


def differences(old: Settings, new: Settings) -> dict[str, object]:
    """The keys that differ, with their values in `new`."""
    before = flatten(old)
    return {key: value for key, value in flatten(new).items() if value != before[key]}


def describe(name: str) -> Key:
    """A key's type, bounds and meaning. An unknown name is refused, with the nearest real one."""
    if name in KEYS:
        return KEYS[name]
    if name in SECTIONS:
        inside = ", ".join(children(name))
        raise ConfigError(f"{name} is a section. Name one of its keys: {inside}.")
    raise ConfigError(f"unknown key {quote(name)}. {advice_for_unknown(str(name))}")


def is_live(key: str) -> bool:
    """Whether the key can change while the daemon runs. False for an unknown key."""
    return key in KEYS and KEYS[key].live


def refusal(mistakes: Sequence[str]) -> ConfigError:
    """One error for all the mistakes, a line each."""
    if len(mistakes) == 1:
        return ConfigError(mistakes[0])
    shown = list(mistakes[:MAX_MISTAKES_SHOWN])
    if len(mistakes) > len(shown):
        shown.append("and more: mend these, then check again.")
    return ConfigError("\n  ".join(["the settings have several mistakes:", *shown]))


def assemble(settings: Settings, values: Mapping[str, object]) -> Settings:
    """Put in values that `read_value` has passed. The rules between keys are not applied.

    With a new drive, the other keys that were at the old one's defaults move to the new one's.
    """
    changed = _put(settings, values)
    if changed.motors.driver == settings.motors.driver:
        return changed
    old, new = defaults_for(settings), defaults_for(changed)
    chosen = {*values, *differences(old, settings)}
    return _put(changed, {k: v for k, v in differences(old, new).items() if k not in chosen})


def defaults_for(settings: Settings) -> Settings:
    """What a file gives that names only this drive."""
    named = _put(Settings(), {"motors.driver": settings.motors.driver})
    return _put(named, drive_of(named.motors).usual)


def changes(old: Settings, new: Settings) -> dict[str, object]:
    """The values with which `with_values` turns `old` into `new`."""
    values = differences(old, new)
    return values | differences(assemble(old, values), new)


def _put(settings: Settings, values: Mapping[str, object]) -> Settings:
    nested = as_dict(settings)
    for name, value in values.items():
        *sections, last = name.split(".")
        section = nested
        for step in sections:
            section = section[step]
        section[last] = value
    return msgspec.convert(nested, Settings)


def with_values(settings: Settings, values: Mapping[str, object]) -> Settings:
    """A changed copy, checked as a file is. Values are typed, or text as a user types it."""
    typed, mistakes = {}, []
    for name, given in values.items():
        try:
            typed[name] = read_value(describe(name), given)
        except BadValueError as error:
            mistakes.append(f"{name}: {error}")
        except ConfigError as error:
            mistakes.append(str(error))
        if len(mistakes) > MAX_MISTAKES_SHOWN:
            break
    if mistakes:
        raise refusal(mistakes)
    changed = assemble(settings, typed)
    for finding in rules.conflicts(changed):
        culprit = next((key for key in finding.keys if key in typed), finding.keys[0])
        mistakes.append(f"{culprit}: {finding.message}")
    if mistakes:
        raise refusal(mistakes)
    return changed


def _dotted(mapping: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for word, value in mapping.items():
        name = f"{prefix}{word}"
        if name in SECTIONS and (value is None or isinstance(value, Mapping)):
            yield from _dotted(value or {}, f"{name}.")
        else:
            yield name, value


def from_dict(mapping: Mapping[str, object]) -> Settings:
    """Settings from nested dicts in the file's shape. What is left out keeps its default."""
    if not isinstance(mapping, Mapping):
        raise ConfigError(f"settings are a mapping of sections, not {quote(mapping)}.")
    return with_values(Settings(), dict(_dotted(mapping, "")))
