"""From a path to lines of text, whatever the encoding and the line ends."""

import codecs
import io
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Protocol

from robotd.analysis.logs.model import LogError, Progress

MAX_LINE_CHARS = 65_536
MAX_PIPED_BYTES = 2**30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Power cuts leave NULs, DOS ends a file with ^Z, and joined files keep their byte-order marks.
_PADDING = "\x00\x1a\ufeff"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Only `°`, `²` and `µ` matter outside ASCII, so stray bytes are read as Windows does."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("robotd.cp1252", _as_cp1252)


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = (start[i::2].count(0) / len(start) for i in (0, 1))
    if max(even, odd) > 0.35 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


class Lines(Protocol):
    def lines(self, stage: str) -> Iterator[str]:
        """Every line, from the start. `stage` names this pass for the progress bar."""


class Source:
    """A file that can be read more than once."""

    def __init__(self, file: IO[bytes], progress: Progress) -> None:
        self.file = file
        self.progress = progress
        self.size = file.seek(0, os.SEEK_END)
        file.seek(0)
        self.start = file.read(4096)
        if not self.start:
            raise LogError("it is empty. Check that the logger wrote to it and closed it.")

    def lines(self, stage: str) -> Iterator[str]:
        """Each line, ending in `\\n` unless the file stops short of it."""
        encoding = _encoding(self.start)
        opening = self.start.decode(encoding, "replace").rstrip(_PADDING)
        if sum(c < " " and not c.isspace() for c in opening) > 0.05 * len(opening) + 8:
            raise LogError("it is not text. Export it as CSV, with one sample a line.")
        errors = "robotd.cp1252" if encoding == "utf-8" else "replace"
        with open(self.file.fileno(), "rb", closefd=False) as raw:
            raw.seek(0)
            text = io.TextIOWrapper(raw, encoding, errors)
            number = 0
            while line := text.readline(MAX_LINE_CHARS):
                whole = len(line) < MAX_LINE_CHARS
                line = line.strip(_PADDING)
                if len(line) >= MAX_LINE_CHARS:
                    raise LogError(
                        f"line {number + 1} is over {MAX_LINE_CHARS} characters long. "
                        "A log has one sample a line."
                    )
                if not line and not whole:
                    continue
                number += 1
                if not number % 4096:
                    self.progress(stage, raw.tell() / self.size)
                yield line


def _spool(pipe: IO[bytes], copy: IO[bytes]) -> None:
    while chunk := pipe.read(2**20):
        copy.write(chunk)
        if copy.tell() > MAX_PIPED_BYTES:
            raise LogError("over 1 GiB was piped in. Save it to a file and name that.")
    copy.flush()


@contextmanager
def open_source(path: Path, progress: Progress) -> Iterator[Source]:
    """A pipe is copied to a temporary file first, since units are settled in their own pass."""
    with ExitStack() as stack:
        file: IO[bytes]
        if str(path) == "-":
            file, mode = sys.stdin.buffer, stat.S_IFIFO
        else:
            try:
                mode = path.stat().st_mode
            except FileNotFoundError:
                raise LogError("there is no such file. Check the name.") from None
            if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
                kind = "a folder" if stat.S_ISDIR(mode) else "a device or a socket"
                raise LogError(f"it is {kind}. Name a saved log file.")
            file = stack.enter_context(path.open("rb"))
        if stat.S_ISFIFO(mode):
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            _spool(pipe, file)
        yield Source(file, progress)
