"""What the schema is built from."""

from typing import Any

import msgspec

from robotd.parts.registry import Registry


class Section(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A mapping in the settings file."""


def about(
    description: str,
    low: float | None = None,
    high: float | None = None,
    *,
    live: bool = False,
    parts: Registry[Any] | None = None,
    also: tuple[str, ...] = (),
) -> msgspec.Meta:
    """Describe and bound one key. A `live` key can change while the daemon runs.

    A key with `parts` takes the name of one of them, or one of the words in `also`.
    """
    extra = {"live": live, "parts": parts, "also": also}
    return msgspec.Meta(description=description, ge=low, le=high, extra=extra)
