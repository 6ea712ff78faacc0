"""Reads a settings file, or says on which lines it is wrong and how to put them right."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from robotd import paths
from robotd.parts.law import beside
from robotd.settings import rules, wiring
from robotd.settings.catalog import KEYS, SECTIONS, advice_for_unknown, children, nearest, parent
from robotd.settings.drivers import SIDES, drive_of
from robotd.settings.keys import MAX_MISTAKES_SHOWN, assemble, refusal
from robotd.settings.schema import Settings
from robotd.settings.text import tree
from robotd.settings.text.scalars import BadValueError, allowed, quote, read_value
from robotd.settings.text.source import decode, line_at, read_bytes
from robotd.settings.text.tree import Node

_NO_SPACE = re.compile(r"(\w+)\s*[:=]\s*(\S+)")


class Loaded(NamedTuple):
    settings: Settings
    path: Path | None  # None: there is no file, and these are the defaults
    warnings: list[str]


class _Reading:
    """One pass over a file, which gathers its values and its mistakes."""

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self.values: dict[str, object] = {}
        self._places: dict[str, int] = {}
        self._mistakes: list[tuple[int, str, str]] = []

    def gather(self) -> None:
        try:
            root = tree.build(self._text)
        except tree.YamlError as error:
            key = tree.key_at(self._text, error.index)
            raise refusal([self._say(error.index, key, str(error))]) from None
        if root is not None:
            self._check_version(root)
            self._section("", root)

    def result(self) -> tuple[Settings, list[str]]:
        self.gather()
        settings = assemble(Settings(), self.values)
        doubts = list(self._left_out(settings))
        if wiring.standby_is_taken(settings):
            message = f"GPIO {settings.motors.standby} has another use, so this is left out."
            doubts.append(rules.Finding(("motors.standby",), f"{message} Write `standby: null`."))
            settings = assemble(settings, {"motors.standby": None})
        # A refused value left its default in place, which must not be blamed for a conflict.
        refused = [key for _, key, _ in self._mistakes]
        doubtful = {*refused, *(near for key in refused for near in nearest(key))}
        sound = [
            finding
            for finding in rules.conflicts(settings)
            if not any(f"{key}.".startswith(f"{bad}.") for key in finding.keys for bad in doubtful)
        ]
        if mistakes := sorted([*self._mistakes, *self._locate(sound)]):
            raise refusal([self._say(*mistake) for mistake in mistakes])
        doubts += rules.warnings(settings)
        return settings, [self._say(*found) for found in self._locate(doubts)]

    def _left_out(self, settings: Settings) -> Iterator[rules.Finding]:
        """Somebody who wired only the inputs may think that leaving `pwm` out says so."""
        drive = drive_of(settings.motors)
        for index, side in enumerate(SIDES if drive.tied_high else ()):
            if f"motors.{side}.in1" in self.values and f"motors.{side}.pwm" not in self.values:
                yield rules.Finding(
                    (f"motors.{side}.in1",),
                    f"`pwm` is left out, so {drive.pins['pwm'][index]} is taken to be on GPIO "
                    f"{getattr(settings.motors, side).pwm}. If it is tied high, as by a jumper, "
                    "write `pwm: null`, or this motor will get full power.",
                )

    def _say(self, index: int, key: str, message: str) -> str:
        where = f"{self._name}:{line_at(self._text, index)}"
        return f"{where}: {key}: {message}" if key else f"{where}: {message}"

    def _locate(self, findings: Iterable[rules.Finding]) -> Iterator[tuple[int, str, str]]:
        for keys, message in findings:
            written = [key for key in keys if key in self.values]
            changed = [key for key in written if self.values[key] != KEYS[key].default]
            key = (changed or written or keys)[0]
            yield self._places.get(key, 0), key, message

    def _refuse(self, node: Node, key: str, message: str) -> None:
        if len(self._mistakes) <= MAX_MISTAKES_SHOWN:
            self._mistakes.append((node.start, key, message))

    def _check_version(self, root: Node) -> None:
        """A newer file's other keys would only add confusing complaints."""
        known = Settings().version
        for key, value in root.pairs:
            number = re.fullmatch(r"[0-9]{1,9}", value.text)
            if key.text == "version" and number and int(number[0]) > known:
                message = (
                    f"this file is in format {value.text}, and this robotd reads format {known}. "
                    "Install a newer robotd."
                )
                raise refusal([self._say(key.start, "version", message)])

    def _pairs(self, section: str, node: Node) -> dict[str, tuple[Node, Node]]:
        """A mapping's entries, with those of a `<<` merge key beneath its own."""
        own: dict[str, tuple[Node, Node]] = {}
        for key, value in node.pairs:
            if key.kind != "scalar":
                self._refuse(key, section, "a key must be a plain word. Write `key: value`.")
            elif key.text in own:
                first = line_at(self._text, own[key.text][0].start)
                self._refuse(
                    key,
                    f"{section}.{quote(key.text)[1:-1]}".lstrip("."),
                    f"duplicate key, first given on line {first}. Keep one of the two.",
                )
            else:
                own[key.text] = key, value
        if "<<" in own:
            key, value = own.pop("<<")
            for merged in value.items or [value]:
                if merged.kind != "mapping":
                    self._refuse(key, section, "`<<` takes a section. Write the keys out.")
                own = self._pairs(section, merged) | own
        return own

    def _section(self, section: str, node: Node) -> None:
        if node.kind != "mapping":
            if not node.is_null:
                self._refuse(node, section, _not_a_section(section, node))
            return
        for word, (key, value) in self._pairs(section, node).items():
            name = f"{section}.{word}" if section else word
            if word not in children(section):
                if len(self._mistakes) <= MAX_MISTAKES_SHOWN:
                    shown = name.removesuffix(word) + quote(word)[1:-1]
                    self._refuse(key, shown, _unknown(section, word, name))
            elif name in SECTIONS:
                self._section(name, value)
            else:
                self._value(name, key, value)

    def _value(self, name: str, key: Node, value: Node) -> None:
        listed = KEYS[name].many and value.kind == "list"
        listed = listed and all(item.kind == "scalar" for item in value.items)
        if value.kind != "scalar" and not listed:
            message = f"it takes one value, not a {value.kind}. Write {allowed(KEYS[name])}."
            self._refuse(key, name, message)
            return
        given = [item.text for item in value.items] if listed else value.text
        try:
            self.values[name] = read_value(KEYS[name], given)
            self._places[name] = key.start
        except BadValueError as error:
            self._refuse(key, name, str(error))


class _Skimming(_Reading):
    def _value(self, name: str, key: Node, value: Node) -> None:
        self.values[name] = ", ".join(item.text for item in value.items) or value.text


def _missing_space(text: str) -> str | None:
    if found := _NO_SPACE.match(text[:80]):
        return f"a key needs a colon and a space. Write {quote(f'{found[1]}: {found[2]}')}."
    return None


def _not_a_section(section: str, node: Node) -> str:
    keys = ", ".join(children(section))
    if node.kind == "list":
        return f"this is a list. Write `key: value` lines with no `-` or `[`, using: {keys}."
    return _missing_space(node.text) or (
        f"expected keys here, not {quote(node.text)}. Write `key: value` lines, using: {keys}."
    )


def _unknown(section: str, word: str, name: str) -> str:
    if name in KEYS or name in SECTIONS:
        return f"a file nests its keys. Write `{word.split('.')[0]}:`, and indent the rest below."
    guesses = nearest(name)
    elsewhere = " Check the indentation." if guesses and parent(guesses[0]) != section else ""
    return _missing_space(word) or f"unknown key. {advice_for_unknown(name)}{elsewhere}"


def _reading(data: bytes | str, name: str) -> _Reading:
    return _Reading(tree.tidy(decode(data, name).text), name)


def parse(data: bytes | str, name: str) -> Settings:
    """Settings from a file's content. `name` stands for the file in messages."""
    return parse_with_warnings(data, name)[0]


def parse_with_warnings(data: bytes | str, name: str) -> tuple[Settings, list[str]]:
    return _reading(data, name).result()


def written(data: bytes | str, name: str) -> dict[str, str]:
    """The text that a file gives each key, right or wrong. Unlike `parse`, it loads no plug-in."""
    skimming = _Skimming(tree.tidy(decode(data, name).text), name)
    skimming.gather()
    return {key: str(text) for key, text in skimming.values.items()}


def read(path: Path | None) -> Loaded:
    """The named file, else the usual one if it is there, else the defaults. Prints nothing."""
    return read_with_keys(path)[0]


def read_with_keys(path: Path | None) -> tuple[Loaded, list[str]]:
    """As `read`, with the keys that the file names."""
    if path is None:
        path = paths.default_config()
        # A broken link is a mistake to report: the defaults are another robot's pins.
        if not os.path.lexists(path):
            return Loaded(Settings(), None, []), []
    reading = _reading(read_bytes(path), str(path))
    settings, warnings = reading.result()
    settings = assemble(settings, {"balance.law": beside(settings.balance.law, path)})
    return Loaded(settings, path, warnings), list(reading.values)


def load(path: Path | None) -> Settings:
    """As `read`, with the warnings printed to stderr."""
    loaded = read(path)
    for warning in loaded.warnings:
        print(f"robotd: warning: {warning}", file=sys.stderr)
    return loaded.settings
