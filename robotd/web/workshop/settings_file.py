"""The settings file, as a browser may read and change it. These methods wait on the disk."""

import contextlib
import functools
import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import msgspec

from robotd.errors import ConfigError
from robotd.settings import editor, keys, reader
from robotd.settings.catalog import KEYS, SECTIONS
from robotd.settings.schema import Settings
from robotd.settings.text import splice, tree
from robotd.settings.text.scalars import BadValueError, read_value, write_value
from robotd.settings.text.source import decode, read_bytes
from robotd.web.workshop import outside_code

_NAME = "settings"  # stands for the file in messages
_MESSAGE = re.compile(rf"(?:{_NAME}(?::(\d+))?: )?(.*)")

# A page reads the file and its ten backups again after each save, and YAML is slow on a small Pi.
_parse = functools.lru_cache(32)(functools.partial(reader.parse_with_warnings, name=_NAME))
_skim = functools.lru_cache(32)(functools.partial(reader.written, name=_NAME))


class Finding(msgspec.Struct):
    """One of `robotd check`'s messages, with the key that it belongs beside."""

    level: Literal["error", "warning"]
    key: str | None
    text: str


class SettingsFile:
    """The file as it was when this was made. A missing one reads as what is in force."""

    def __init__(self, path: Path, config: Mapping[str, object] | None = None) -> None:
        self.path = path
        self.exists = os.path.lexists(path)
        self._in_force = keys.from_dict(config) if config else Settings()
        self._unreadable = ""
        try:
            self.data = read_bytes(path) if self.exists else self._new_file()
        except ConfigError as error:
            self.data, self._unreadable = b"", str(error)

    def _new_file(self) -> bytes:
        values = keys.changes(Settings(), self._in_force)
        return editor.edited(editor.reference_text().encode(), _NAME, values)

    def settings(self) -> Settings:
        try:
            return _parse(self._draft({}))[0]
        except ConfigError:
            raise ConfigError("the settings file has a mistake. Mend it under Settings.") from None

    def form(self) -> dict[str, object]:
        """Every key with its value. There is none if the file cannot be taken apart."""
        texts, written = _texts(self.data), _written(self.data)
        fields = [
            {
                "name": name,
                "meaning": key.meaning,
                "value": texts[name],
                "default": _show(name, key.default),
                "choices": ["true", "false"] if key.kind is bool else list(map(str, key.choices)),
                "live": key.live,
                "locked": outside_code.is_locked(key, written.get(name)),
                "low": key.low,
                "high": key.high,
            }
            for name, key in KEYS.items()
            if name in texts and name != "version" and not self._unreadable
        ]
        return {
            "path": os.fsencode(self.path).decode(errors="replace"),
            "exists": self.exists,
            "sections": SECTIONS,
            "keys": fields,
            **self.check({}),
        }

    def check(self, values: Mapping[str, str]) -> dict[str, object]:
        """What is wrong with these changes, and all that they would change."""
        try:
            draft = self._draft(values)
            warnings = _parse(draft)[1]
        except ConfigError as error:
            heading, *mistakes = str(error).split("\n  ")
            findings = [_finding("error", mistake) for mistake in mistakes or [heading]]
            return {"findings": findings, "changes": {}}
        findings = [_finding("warning", warning) for warning in warnings]
        return {"findings": findings, "changes": self._changes(draft)}

    def save(self, values: Mapping[str, str]) -> None:
        draft = self._draft(values)
        _parse(draft)
        if _is_valid(self.data):
            editor.save(self.path, values, self._in_force)  # which keeps what was saved meanwhile
        else:
            editor.replace(self.path, draft)

    def backups(self) -> list[dict[str, object]]:
        """Newest first, each with what restoring it would change, or why it cannot be restored."""
        found = []
        for data, saved_at in self._backups():
            about: dict[str, object]
            try:
                self._admit(data)
                about = {"changes": self._changes(data), "refusal": ""}
            except ConfigError as error:
                about = {"changes": {}, "refusal": str(error)}
            found.append({"id": fingerprint(data), "saved_at": saved_at} | about)
        return found

    def restore(self, backup_id: str) -> None:
        """A backup goes by its content, since every save renames them all."""
        for data, _ in self._backups():
            if fingerprint(data) == backup_id:
                self._admit(data)
                editor.replace(self.path, data)
                return
        raise ConfigError("that backup is gone. The oldest make way for new ones.")

    def _backups(self) -> list[tuple[bytes, float]]:
        found = []
        for path in editor.backups(self.path):
            with contextlib.suppress(ConfigError, OSError):  # renamed meanwhile, or not for us
                found.append((read_bytes(path), path.stat().st_mtime))
        return found

    def _admit(self, data: bytes) -> None:
        try:
            before = _skim(self.data)
        except ConfigError:  # past reading, so the running robot's law and parts must stay
            values = keys.differences(Settings(), self._in_force)
            before = {name: _show(name, value) for name, value in values.items()}
        outside_code.refuse_changes(before, _skim(data))
        _parse(data)

    def _draft(self, values: Mapping[str, str]) -> bytes:
        if self._unreadable:
            raise ConfigError(self._unreadable)
        before = _skim(self.data)
        outside_code.refuse_changes(before, before | dict(values))
        if values and _is_valid(self.data):
            draft = editor.edited(self.data, _NAME, values)
        else:
            draft = _mended(self.data, values)
        # A YAML anchor can carry a value to a key that was not named.
        outside_code.refuse_changes(before, _skim(draft))
        return draft

    def _changes(self, data: bytes) -> dict[str, tuple[str | None, str]]:
        old, new = _texts(self.data), _texts(data)
        return {name: (old.get(name), text) for name, text in new.items() if text != old.get(name)}


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _is_valid(data: bytes) -> bool:
    try:
        _parse(data)
    except ConfigError:
        return False
    return True


def _mended(data: bytes, values: Mapping[str, str]) -> bytes:
    """The editor takes only a valid file, and these values may be what makes it one."""
    source = decode(data, _NAME)
    text = source.text
    for name, given in values.items():
        key = keys.describe(name)
        try:
            text = splice.put(text, key, read_value(key, given))
        except (BadValueError, tree.YamlError) as error:
            raise ConfigError(f"{name}: {error}") from None
    return source.encode(text)


def _written(data: bytes) -> dict[str, str]:
    try:
        return _skim(data)
    except ConfigError:
        return {}


def _texts(data: bytes) -> dict[str, str]:
    """What each key comes to. In a file with mistakes, what it says or else the default."""
    try:
        values, written = keys.flatten(_parse(data)[0]), {}
    except ConfigError:
        if not (written := _written(data)):
            return {}
        values = keys.flatten(Settings())
    shown = {name: _show(name, value) for name, value in values.items()} | written
    return {name: text.encode(errors="replace").decode() for name, text in shown.items()}


def _show(name: str, value: object) -> str:
    return value if isinstance(value, str) else write_value(KEYS[name], value)


def _finding(level: Literal["error", "warning"], message: str) -> Finding:
    found = _MESSAGE.match(message.encode(errors="replace").decode())
    assert found
    line, text = found.groups()
    key, _, rest = text.partition(": ")
    if key in KEYS:
        return Finding(level, key, rest)
    return Finding(level, None, f"line {line} of the file: {text}" if line else text)
