"""Reads a recording's MCAP from front to back, trusting nothing in it."""

import dataclasses
import math
import os
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Annotated, Any

import lz4.frame  # type: ignore[import-untyped]
import msgspec
import zstandard
from mcap.records import Channel, Chunk, McapRecord, Message, Metadata
from mcap.stream_reader import StreamReader, breakup_chunk
from msgspec.structs import astuple, replace

from robotd.control.signals import Action
from robotd.errors import RobotdError
from robotd.parts.law import LAWS
from robotd.recording import format as record_format
from robotd.recording.format import FORMAT_VERSION, MAX_TICKS, STATES, Event, Opening
from robotd.recording.ring import FIELDS
from robotd.settings import keys
from robotd.settings.catalog import KEYS, SECTIONS
from robotd.settings.schema import Settings

MAGIC = b"\x89MCAP0\r\n"
MAX_FILE_BYTES = 300_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_RECORD_BYTES = 16_000_000
MAX_MESSAGE_BYTES = 100_000
MAX_EVENTS = 50_000
NOT_TO_RUN = " (as recorded)"


def _within(low: float, high: float) -> Any:
    return Annotated[float, msgspec.Meta(ge=low, le=high)]


_ANY_NUMBER = _within(-1e15, 1e15)
_ALWAYS_THERE = {
    "t": _within(0.0, 1e9),
    "dt": _within(0.0, 1e9),
    "state": _within(0, len(STATES) - 1),
    "action": _within(0, len(Action) - 1),
}
_Tick = msgspec.defstruct(
    "_Tick",
    [
        (name, _ALWAYS_THERE[name]) if name in _ALWAYS_THERE else (name, _ANY_NUMBER, math.nan)
        for name in FIELDS
    ],
    kw_only=True,
    gc=False,
)
_decode_tick = msgspec.json.Decoder(_Tick).decode


class RecordingError(RobotdError):
    """The file is not a recording that this robotd can read."""

    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(f"{path} {problem}")
        self.problem = problem


class Reader:
    """`rows()` streams the ticks. `opening` is there from the first, the rest after the last."""

    opening: Opening

    def __init__(self, path: Path) -> None:
        self.path = path
        self.events: list[Event] = []
        self.truncated = False
        self.ticks = 0
        self._time_s = 0.0
        self._topics: dict[int, str] = {}

    def rows(self) -> Iterator[tuple[float, ...]]:
        with self._open() as file:
            file.seek(-min(len(MAGIC), os.fstat(file.fileno()).st_size), os.SEEK_END)
            self.truncated = file.read() != MAGIC
            file.seek(0)
            try:
                for record in self._records(file):
                    if row := self._take(record):
                        yield row
            except (RecordingError, OSError):
                raise
            except Exception as error:  # mcap and the codecs raise many kinds on bad bytes
                # After a power cut a file may also end in zeros, or in stale blocks.
                if not self.truncated:
                    why = str(error)[:120] or "a record runs past the end"
                    raise self._error(
                        f"is damaged after {self._time_s:.1f} s ({why}). Copy it again"
                    ) from None
        if self.ticks:
            return
        if self.truncated:
            raise self._error("was cut short before its first tick. Pick another recording")
        raise self._error("holds no ticks of robotd's. `robotd record` makes a recording")

    def _open(self) -> IO[bytes]:
        try:
            status = self.path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise self._error("is not a file. Name one recording, which ends in .mcap")
            if status.st_size > MAX_FILE_BYTES:
                raise self._too_large(f"{MAX_FILE_BYTES // 10**6} MB")
            with self.path.open("rb") as file:
                if not MAGIC.startswith(file.read(len(MAGIC))):
                    raise self._error("is not a recording. Those are MCAP files, ending in .mcap")
            return self.path.open("rb")
        except OSError as error:
            raise self._error(f"cannot be read: {error.strerror}. Check the path") from None

    def _records(self, file: Any) -> Iterator[McapRecord]:
        unpacked = 0
        stream = StreamReader(_Bounded(file), emit_chunks=True, record_size_limit=MAX_RECORD_BYTES)  # type: ignore[arg-type]
        for record in stream.records:
            if not isinstance(record, Chunk):
                yield record
                continue
            unpacked += record.uncompressed_size
            if record.uncompressed_size <= MAX_RECORD_BYTES and unpacked > MAX_UNPACKED_BYTES:
                raise self._too_large(f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked")
            yield from breakup_chunk(_unpack(record), validate_crc=True)

    def _take(self, record: McapRecord) -> tuple[float, ...] | None:
        if isinstance(record, Message):
            topic = self._topics.get(record.channel_id, "")
            if len(record.data) > MAX_MESSAGE_BYTES and topic.startswith("/robotd/"):
                raise ValueError("a message is far too long")
            if topic == record_format.TICK_TOPIC:
                return self._tick(record.data)
            if topic == record_format.EVENT_TOPIC:
                self._event(msgspec.json.decode(record.data, type=Event))
            elif topic == record_format.OPENING_TOPIC:
                opening = msgspec.json.decode(record.data, type=Opening)
                self.opening = replace(
                    opening,
                    settings=_settings(opening.settings),
                    robotd_version=_printable(opening.robotd_version),
                )
        elif isinstance(record, Channel):
            if not self._topics and not record.topic.startswith("/robotd/"):
                raise self._error("is an MCAP file, but not one of robotd's recordings")
            self._topics[record.id] = record.topic
        elif isinstance(record, Metadata) and record.name == record_format.METADATA:
            version = record.metadata.get("format", "")
            if version not in map(str, record_format.READABLE_VERSIONS):
                raise self._error(
                    f"is in format {version[:20]!r}, and this robotd reads up to format "
                    f"{FORMAT_VERSION}. Upgrade robotd"
                )
        return None

    def _tick(self, data: bytes) -> tuple[float, ...]:
        row = astuple(_decode_tick(data))
        if not self.ticks and not hasattr(self, "opening"):
            raise ValueError("its settings are missing")
        if row[0] < self._time_s:
            raise ValueError("time runs backwards")
        if self.ticks >= MAX_TICKS:
            raise self._too_large(f"{MAX_TICKS:,} ticks")
        self.ticks, self._time_s = self.ticks + 1, row[0]
        return row

    def _event(self, event: Event) -> None:
        if len(self.events) >= MAX_EVENTS:
            raise self._too_large(f"{MAX_EVENTS:,} events")
        if event.tick != self.ticks or not self._time_s <= event.t <= 1e9:
            raise ValueError("ticks are missing")
        if event.kind == "configure":
            event = replace(event, settings=_settings(event.settings))
        code, reason = _printable(event.code), _printable(event.reason)
        self.events.append(replace(event, code=code, reason=reason))

    def _error(self, problem: str) -> RecordingError:
        return RecordingError(self.path, f"{problem}.")

    def _too_large(self, limit: str) -> RecordingError:
        return self._error(f"is past the limit of {limit}. Make a shorter recording")


class _Bounded:
    """mcap reads whatever length a record claims, and takes a short read for a whole one."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._empty_reads = 0

    def read(self, size: int) -> bytes:
        if not 0 <= size <= MAX_RECORD_BYTES:
            raise ValueError("a record has an impossible length")
        data = self._file.read(size)
        # Zeros read as an endless run of empty records.
        self._empty_reads = 0 if any(data[:16]) else self._empty_reads + 1
        if len(data) < size or self._empty_reads > 64:
            raise EOFError
        return data


def _unpack(chunk: Chunk) -> Chunk:
    """mcap's own unpacking believes the size in the compressed data, however large."""
    size, data = chunk.uncompressed_size, chunk.data
    if size > MAX_RECORD_BYTES:
        raise ValueError("a chunk has an impossible length")
    if chunk.compression == "zstd":
        data = zstandard.ZstdDecompressor().stream_reader(data).read(size)
    elif chunk.compression == "lz4":
        data = lz4.frame.LZ4FrameDecompressor().decompress(data, max_length=size)
    return dataclasses.replace(chunk, compression="", data=data)


def _printable(text: str) -> str:
    """A file from someone else must not send escape codes to the terminal."""
    return "".join(char if char.isprintable() else " " for char in text[:1000])


def _settings(nested: Any) -> Settings:
    """Keys that this robotd lacks are passed over, so that recordings outlive an upgrade."""

    def known(section: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, object]]:
        for word, value in section.items():
            if prefix + word in SECTIONS:
                yield from known(value, f"{prefix}{word}.")
            elif prefix + word in KEYS:
                yield prefix + word, value

    values = dict(known(nested, ""))
    if isinstance(law := values.get("balance.law"), str):
        # No file has this name, so nothing that takes these settings can run the one named.
        values["balance.law"] = _printable(law) + (NOT_TO_RUN if LAWS.is_file(law) else "")
    return keys.assemble(Settings(), values)
