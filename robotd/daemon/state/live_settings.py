"""The settings in force: changed by `set` or a reload, and saved. These methods may wait."""

import os
from pathlib import Path

from robotd import paths
from robotd.daemon.api.protocol import Value
from robotd.errors import ConfigError
from robotd.settings import editor, keys, reader
from robotd.settings.schema import Settings


class LiveSettings:
    def __init__(self, settings: Settings, path: Path | None) -> None:
        self.settings = self.saved = settings
        self.unsaved: dict[str, object] = {}
        self._chosen: dict[str, object] = {}  # by `set`, even where that changed nothing
        self.needs_restart: list[str] = []
        self.path = (path or paths.default_config()).absolute()
        # Once there has been a file, its absence is a mistake, not a wish for the defaults.
        self._has_file = path is not None or os.path.exists(self.path)

    def set(self, key: str, value: Value) -> dict[str, object]:
        changed = keys.with_values(self.settings, {key: value})
        difference = keys.differences(self.settings, changed)
        if any(not keys.is_live(each) for each in difference):
            raise ConfigError(
                f"{key} cannot change while robotd runs. Edit it in {self.path}, then restart."
            )
        self._take(changed)
        self._chosen |= {name: now for name, now in keys.flatten(changed).items() if name == key}
        return {"changed": difference}

    def reload(self) -> dict[str, object]:
        """Take the file's live keys, dropping what was `set`. A broken file changes nothing."""
        loaded = reader.read(self.path if self._has_file else None)
        self._has_file |= os.path.exists(self.path)
        difference = keys.differences(self.settings, loaded.settings)
        live = {key: value for key, value in difference.items() if keys.is_live(key)}
        self.saved = keys.with_values(self.settings, live)
        self._take(self.saved)
        self._chosen = {}
        self.needs_restart = [key for key in difference if key not in live]
        return {"changed": live, "needs_restart": self.needs_restart, "warnings": loaded.warnings}

    def save(self) -> dict[str, object]:
        """Write only what was `set`, so that edits made in the file meanwhile are kept.

        If the file has gone, write all that is in force.
        """
        saved, created = self._chosen | self.unsaved, not os.path.exists(self.path)
        backup = editor.save(self.path, saved, self.settings) if saved or created else None
        self.saved, self._chosen, self._has_file = self.settings, {}, True
        self._take(self.settings)
        where = {"path": str(self.path), "backup": backup and str(backup), "created": created}
        return {"saved": saved, **where}

    def _take(self, settings: Settings) -> None:
        self.settings = settings
        self.unsaved = keys.differences(self.saved, settings)
