"""How the settings find a control law. robotd.control.law.base says what one must do."""

from collections.abc import Mapping
from typing import ClassVar

from robotd.errors import ConfigError
from robotd.parts.options import Option
from robotd.parts.registry import Registry


class LawPart:
    OPTIONS: ClassVar[Mapping[str, Option]] = {}  # what `balance.law_options` may set


class _Laws(Registry[type[LawPart]]):
    def _load(self, name: str) -> type[LawPart]:
        law = super()._load(name)
        if not issubclass(law, LawPart) or getattr(law, "__abstractmethods__", None):
            raise ConfigError(
                f"{law.__qualname__} is not a control law. Derive it from "
                "robotd.control.law.base.Law, and give it a `step` method."
            )
        return law


LAWS = _Laws("robotd.laws", "robotd.control.law", type)
