"""Saves changed values into the user's own file, keeping its comments, layout and encoding."""

import os
from collections.abc import Mapping
from pathlib import Path

from robotd.errors import ConfigError, RobotdError
from robotd.files import write_atomically
from robotd.settings import keys
from robotd.settings.reader import parse
from robotd.settings.schema import Settings
from robotd.settings.text import splice, tree
from robotd.settings.text.source import decode, read_bytes


def reference_text() -> str:
    """The commented settings file of the reference robot."""
    return Path(__file__).with_name("reference.yaml").read_text(encoding="utf-8")


def edited(data: bytes, name: str, values: Mapping[str, object]) -> bytes:
    """A file's content with these values changed, and checked to differ in nothing else."""
    wanted = keys.with_values(parse(data, name), values)
    wanted_values = keys.flatten(wanted)
    source = decode(data, name)
    text = source.text
    pending: Mapping[str, object] = values
    # A value under a YAML anchor is shared; a second pass gives the sharers their own back.
    for _ in range(2):
        try:
            for key in pending:
                text = splice.put(text, keys.describe(key), wanted_values[key])
            result: Settings = parse(source.encode(text), name)
        except (ConfigError, tree.YamlError):
            break
        if not (pending := keys.differences(result, wanted)):
            return source.encode(text)
    raise ConfigError(
        f"{name}: cannot change {', '.join(values)} without disturbing the rest, so the file is "
        "left as it was. Edit it yourself, or write it as plain `key: value` lines."
    )


def save(path: Path, values: Mapping[str, object]) -> Path | None:
    """Change these dotted keys in the file. A missing file starts as the reference robot's.

    Returns the backup of the old content; None if the file is new or already says all this.
    """
    exists = os.path.exists(path)
    old = read_bytes(path) if exists else reference_text().encode()
    new = edited(old, str(path), values)
    if exists and new == old:
        return None
    backup = None
    try:
        if exists:
            mode = path.stat().st_mode & 0o777
            if not mode & 0o222:
                raise RobotdError(f"{path} is read-only. Allow saving with `chmod u+w` on it.")
            target = path.resolve() if path.is_symlink() else path
            backup = target.with_name(f"{target.name}.bak")
            write_atomically(backup, old, mode=mode)
        write_atomically(path, new)
    except OSError as error:
        raise RobotdError(
            f"{path}: cannot save: {error.strerror}. Check the free space, and that this user "
            "may write to its folder."
        ) from error
    return backup
