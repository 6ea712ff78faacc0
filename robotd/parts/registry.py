"""Finds a part by its name: a built-in one, or one that another package adds by an entry point."""

import importlib
from operator import attrgetter
from typing import Any, Generic, TypeVar

from robotd.errors import ConfigError

Part = TypeVar("Part")


def resolve(target: str) -> Any:
    """What "module:attribute" names. As in an entry point, the attribute may be dotted."""
    module, _, attribute = target.partition(":") if ":" in target else target.rpartition(".")
    return attrgetter(attribute.strip())(importlib.import_module(module.strip()))


class Registry(Generic[Part]):
    """The parts of one seam. Each is imported when it is first asked for.

    The package `home` has a table `BUILT_IN` from each name to "module:attribute", which is
    the form of an entry point in `group`. A plug-in cannot replace a built-in part.
    """

    def __init__(self, group: str, home: str, kind: type[Part]) -> None:
        self.group = group
        self._home = home
        self._kind = kind
        self._loaded: dict[str, Part] = {}

    @property
    def built_in(self) -> dict[str, str]:
        table: dict[str, str] = importlib.import_module(self._home).BUILT_IN
        return table

    def plug_ins(self) -> dict[str, str]:
        # Slow to import and to scan, so a robot of built-in parts never comes here.
        from importlib.metadata import entry_points

        found = {entry.name.lower(): entry.value for entry in entry_points(group=self.group)}
        return {name: found[name] for name in sorted(found) if name not in self.built_in}

    def names(self) -> list[str]:
        return [*self.built_in, *self.plug_ins()]

    def is_file(self, name: str) -> bool:
        """Whether this names a user's own file, which only whoever runs the part may load."""
        return False

    def __contains__(self, name: str) -> bool:
        return name in self._loaded or name in self.built_in or name in self.plug_ins()

    def __getitem__(self, name: str) -> Part:
        """Raises ConfigError, with the remedy, for a part that is missing or broken."""
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name]

    def _load(self, name: str) -> Part:
        target = self.built_in.get(name) or self.plug_ins().get(name)
        if target is None:
            raise ConfigError(
                f"there is no part called {name!r}. Choose from {', '.join(self.names())}, or "
                "install the package that adds it into the same Python as robotd."
            )
        try:
            part = resolve(target)
            if not isinstance(part, self._kind):
                raise TypeError(f"it is a {type(part).__name__}, not a {self._kind.__name__}")
        except (Exception, SystemExit) as error:  # a plug-in's import can do anything
            raise ConfigError(
                f"the part {name!r} ({target}) cannot be loaded: {type(error).__name__}: {error}. "
                "Mend or reinstall its package, or choose another part."
            ) from error
        return part
