"""Reads a small JSON file that states its version."""

import json
import os
from pathlib import Path
from typing import TypeVar

import msgspec

T = TypeVar("T")


class _Header(msgspec.Struct):
    version: int


def read_versioned(path: Path, kind: type[T], version: int, max_bytes: int) -> T:
    """Raises OSError if it cannot be read, and ValueError if it cannot be used."""
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
        data = file.read(max_bytes + 1) or b""
    if len(data) > max_bytes:
        raise ValueError(f"it is larger than {max_bytes} bytes")
    # An editor may have saved it with a byte-order mark, or as UTF-16.
    text = data.decode(json.detect_encoding(data))
    try:
        if (found := msgspec.json.decode(text, type=_Header).version) != version:
            raise ValueError(f"it has version {found}, and this robotd reads version {version}")
        return msgspec.json.decode(text, type=kind)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ValueError(error) from None
