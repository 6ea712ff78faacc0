"""How the settings find a control law. robotd.control.law.base says what one must do."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

from robotd.errors import ConfigError
from robotd.parts.options import Option
from robotd.parts.registry import Registry

_FILE = re.compile(r"(.+\.py)(?::(\w+))?", re.IGNORECASE)


class LawPart:
    OPTIONS: ClassVar[Mapping[str, Option]] = {}  # what `balance.law_options` may set


class _Laws(Registry[type[LawPart]]):
    def is_file(self, name: str) -> bool:
        return split_law_file(name) is not None

    def _load(self, name: str) -> type[LawPart]:
        law = super()._load(name)
        if not issubclass(law, LawPart) or getattr(law, "__abstractmethods__", None):
            raise ConfigError(
                f"{law.__qualname__} is not a control law. Derive it from "
                "robotd.control.law.base.Law, and give it a `step` method."
            )
        return law


LAWS = _Laws("robotd.laws", "robotd.control.law", type)


def split_law_file(name: str) -> tuple[Path, str] | None:
    """The file and the class of `my_law.py:Class` or `my_law.py`. None for any other name."""
    found = _FILE.fullmatch(name)
    return (Path(os.path.expanduser(found[1])), found[2] or "") if found else None


def beside(name: str, settings_path: Path) -> str:
    """A relative path is looked for beside the settings file first."""
    named = split_law_file(name)
    if named is None or not os.path.isfile(settings_path.parent / named[0]):
        return name
    return f"{settings_path.absolute().parent / named[0]}:{named[1]}".removesuffix(":")
