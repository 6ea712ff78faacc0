"""Saves changed values into the user's own file, keeping its comments, layout and encoding."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from robotd.errors import ConfigError, RobotdError
from robotd.files import locked, write_atomically
from robotd.settings import keys
from robotd.settings.reader import parse
from robotd.settings.schema import Settings
from robotd.settings.text import splice, tree
from robotd.settings.text.source import decode, read_bytes

BACKUPS = 10
_LOCK_PATIENCE_S = 10.0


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


def save(path: Path, values: Mapping[str, object], in_force: Settings | None = None) -> Path | None:
    """Change these dotted keys in the file.

    A missing file starts as the reference robot's, changed to say all that is `in_force`.
    Returns the backup of the old content; None if the file is new or already says all this.
    """
    with _saving(path):
        if os.path.exists(path):
            return _replace(path, edited(read_bytes(path), str(path), values))
        values = {**(keys.differences(Settings(), in_force) if in_force else {}), **values}
        write_atomically(path, edited(reference_text().encode(), str(path), values))
    return None


def replace(path: Path, data: bytes) -> Path | None:
    """Put valid settings, such as a backup's, in place of the file's. Returns what `save` does."""
    parse(data, str(path))
    with _saving(path):
        if os.path.exists(path):
            return _replace(path, data)
        write_atomically(path, data)
    return None


def backups(path: Path) -> list[Path]:
    """The earlier contents of the file that are kept, newest first."""
    return [backup for backup in _backup_names(path) if backup.is_file()]


def _backup_names(path: Path) -> list[Path]:
    target = path.resolve() if path.is_symlink() else path
    endings = ["", *(f".{number}" for number in range(1, BACKUPS))]
    return [target.with_name(f"{target.name}.bak{ending}") for ending in endings]


def _replace(path: Path, new: bytes) -> Path | None:
    if (old := read_bytes(path)) == new:
        return None
    mode = path.stat().st_mode & 0o777
    if not mode & 0o222:
        raise RobotdError(f"{path} is read-only. Allow saving with `chmod u+w` on it.")
    newest, *older = _backup_names(path)
    if newest.is_file() and (before := newest.read_bytes()) != old:
        # Only as far as the first gap, so that saves which keep failing push nothing out.
        gap = next((n for n, name in enumerate(older) if not name.exists()), len(older) - 1)
        for n in range(gap, 0, -1):
            older[n - 1].replace(older[n])
        write_atomically(older[0], before, mode=mode)
    write_atomically(newest, old, mode=mode)
    write_atomically(path, new)
    return newest


@contextlib.contextmanager
def _saving(path: Path) -> Iterator[None]:
    """One save at a time. The lock is on the folder, since the file itself gets replaced."""
    try:
        folder = Path(os.path.realpath(path)).parent
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder, _LOCK_PATIENCE_S):
            yield
    except TimeoutError:
        raise RobotdError(f"{path}: cannot save while another save goes on. Try again.") from None
    except OSError as error:
        raise RobotdError(
            f"{path}: cannot save: {error.strerror}. Check the free space, and that this user "
            "may write to its folder."
        ) from error
