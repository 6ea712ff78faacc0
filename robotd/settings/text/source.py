"""A settings file's bytes as text, in a way that can be turned back into the same bytes."""

import codecs
import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from robotd.errors import ConfigError

MAX_BYTES = 128 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
LINE_BREAK = re.compile(r"\r\n|\r|\n")


class Source(NamedTuple):
    text: str
    encoding: str
    bom: bytes

    def encode(self, text: str) -> bytes:
        """Other text, saved the way this was."""
        return self.bom + text.encode(self.encoding, "surrogateescape")


def read_bytes(path: Path) -> bytes:
    """The file's content, or enough of it to show that it is too large."""
    try:
        # Look before opening: opening a pipe waits for a writer.
        mode = os.stat(path).st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device"
            raise ConfigError(f"{path}: this is {kind}. Name a settings file, such as robotd.yaml.")
        with open(path, "rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError(
            f"{path}: no such file. Check the path, or run `robotd setup` to write one."
        ) from None
    except OSError as error:
        raise ConfigError(
            f"{path}: cannot read it: {error.strerror}. Check the path and its permissions."
        ) from None


def _guess_encoding(data: bytes) -> tuple[bytes, str]:
    for bom, encoding in _MARKS:
        if data.startswith(bom):
            return bom, encoding
    # In UTF-16, every ASCII character has a zero byte, always on the same side.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data) // 8):
        return b"", "utf-16-be" if even > odd else "utf-16-le"
    return b"", "utf-8"


def decode(data: bytes | str, name: str) -> Source:
    """Bytes that are not UTF-8, such as a cp1252 `°`, are carried along as they are."""
    if len(data) > MAX_BYTES:
        raise ConfigError(
            f"{name}: larger than the limit of {MAX_BYTES // 1024} KiB. "
            "Check that this is the settings file, and shorten it."
        )
    if isinstance(data, str):
        source = Source(data.removeprefix("\ufeff"), "utf-8", b"")
    else:
        bom, encoding = _guess_encoding(data)
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        try:
            source = Source(data[len(bom) :].decode(encoding, errors), encoding, bom)
        except UnicodeDecodeError as error:
            line = line_at(data[len(bom) :][: error.start].decode(encoding, "replace"), len(data))
            raise ConfigError(
                f"{name}:{line}: damaged or cut-off {encoding.upper()} text. "
                "Save the file again as UTF-8."
            ) from None
    if (zero := source.text.find("\0")) >= 0:
        raise ConfigError(
            f"{name}:{line_at(source.text, zero)}: zero bytes, so this is not a text file, or a "
            "power cut damaged it. Restore its backup, or save it again as plain text."
        )
    return source


def line_at(text: str, index: int) -> int:
    """The line number, from 1, of a place in the text."""
    return len(LINE_BREAK.findall(text, 0, index)) + 1
