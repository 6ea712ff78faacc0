"""The daemon that keeps a two-wheeled Raspberry Pi robot upright."""

import sys

TYPE_CHECKING = False  # `typing` is slow to import, and the guardian must start fast
if TYPE_CHECKING:
    from collections.abc import Callable
    from importlib.machinery import ModuleSpec
    from typing import Any

__version__ = "0.2.0"
PROTOCOL_VERSION = 1  # of the control socket


class _OldPaths:
    """Python asks this last, so it only hears of modules that do not exist."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        if not name.startswith("robotd."):
            return None
        from robotd import compat

        return compat.find_spec(name)


def old_names(module: str) -> "Callable[[str], Any]":
    """A `__getattr__` for a module that still exists, but whose names have moved."""

    def find(name: str) -> object:
        if not name.startswith("__"):  # every `from ... import` asks for `__path__`
            from robotd import compat

            for home in compat.load_homes(module):
                if name in vars(home):
                    return vars(home)[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


sys.meta_path.append(_OldPaths)
