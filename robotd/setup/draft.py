"""The settings as setup finds them out. Nothing reaches the disk before `save`."""

import itertools
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from robotd.errors import ConfigError, RobotdError
from robotd.files import write_atomically
from robotd.settings import editor, keys
from robotd.settings.reader import parse
from robotd.settings.schema import Settings
from robotd.settings.text.source import read_bytes


class Draft:
    """A file with mistakes is no obstacle: the defaults stand in, and `problem` says why."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.problem = ""
        self.old = Settings()
        if os.path.exists(path):
            data = read_bytes(path)
            try:
                self.old = parse(data, str(path))
            except ConfigError as error:
                self.problem = str(error)
        self.settings = self.old
        self._answered: set[str] = set()

    def update(self, values: Mapping[str, object]) -> None:
        """Raises ConfigError, and changes nothing, if the values contradict the others."""
        before, self.settings = self.settings, keys.with_values(self.settings, values)
        self._answered.update(values, keys.differences(before, self.settings))

    @property
    def answers(self) -> dict[str, object]:
        return {k: v for k, v in keys.flatten(self.settings).items() if k in self._answered}

    def check_writable(self) -> None:
        """Better said before the first question than after the last."""
        target = Path(os.path.realpath(self.path))
        folder = next(parent for parent in target.parents if os.path.exists(parent))
        if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
            raise RobotdError(
                f"cannot save {self.path}, as you may not write in {folder}. Join the group with "
                "`sudo adduser $USER robotd` and log in again, or name another file with --config."
            )
        if target.exists() and not target.stat().st_mode & 0o222:
            raise RobotdError(f"{self.path} is read-only. Allow saving with `chmod u+w` on it.")

    def save(self) -> Path | None:
        """Write the file, and return where its old content is kept."""
        try:
            exists = os.path.exists(self.path)
            present = parse(read_bytes(self.path), str(self.path)) if exists else Settings()
            # Only what was asked about: the file may have been edited meanwhile.
            return editor.save(
                self.path, keys.changes(present, keys.assemble(present, self.answers))
            )
        except ConfigError:
            return self._replace()

    def _replace(self) -> Path:
        """For a file that cannot be edited. Unlike the usual backup, this copy is never reused."""
        values = keys.changes(Settings(), self.settings)
        new = editor.edited(editor.reference_text().encode(), str(self.path), values)
        names = (self.path.with_name(f"{self.path.name}.old-{n}") for n in itertools.count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        try:
            shutil.copy(self.path, kept)
            write_atomically(self.path, new)
        except OSError as error:
            raise RobotdError(
                f"{self.path}: cannot save: {error.strerror}. Check the free space and permissions."
            ) from error
        return kept
