"""Writes a recording as MCAP. The daemon's own process never imports this."""

from collections import deque
from collections.abc import Iterable, Sequence
from typing import IO, Any

import msgspec
from mcap.writer import Writer
from msgspec.structs import replace

from robotd.recording import format as record_format
from robotd.recording.format import Event, Opening
from robotd.recording.ring import FIELDS

_CHUNK_BYTES = 32_768  # about 60 ticks: the most that is lost before a cut
_encode = msgspec.json.Encoder().encode


def _properties(**kinds: str) -> dict[str, Any]:
    return {name: {"type": kind} for name, kind in kinds.items()}


# Foxglove takes one plain type for each property, so what was not measured is left out.
_SCHEMAS = {
    record_format.OPENING_TOPIC: _properties(
        tick="integer", unix_s="number", robotd_version="string", simulated="boolean"
    ),
    record_format.TICK_TOPIC: {
        name: {"type": "number", "description": record_format.MEANINGS.get(name, "")}
        for name in FIELDS
    },
    record_format.EVENT_TOPIC: _properties(
        tick="integer", t="number", kind="string", state="string", code="string", reason="string"
    ),
}


class RecordingWriter:
    """Takes rows and events as the daemon numbers and times them, and counts both from zero."""

    def __init__(self, stream: IO[bytes], opening: Opening) -> None:
        self.ticks = 0
        self.seconds = 0.0
        self._first_tick = opening.tick
        self._first_t: float | None = None
        self._epoch_ns = max(0, round(opening.unix_s * 1e9))
        self._events: deque[Event] = deque()
        self._writer = writer = Writer(stream, chunk_size=_CHUNK_BYTES)
        writer.start(library=f"robotd {opening.robotd_version}")
        writer.add_metadata(
            record_format.METADATA,
            {"format": str(record_format.FORMAT_VERSION), "version": opening.robotd_version},
        )
        self._channels = {}
        for topic, properties in _SCHEMAS.items():
            name = f"robotd.{topic.rpartition('/')[2].title()}"
            schema = _encode({"title": name, "type": "object", "properties": properties})
            schema_id = writer.register_schema(name, "jsonschema", schema)
            self._channels[topic] = writer.register_channel(topic, "json", schema_id)
        self._write(record_format.OPENING_TOPIC, opening)

    def add(self, rows: Iterable[Sequence[float | None]], events: Iterable[Event]) -> None:
        """The next rows, with their events. NaN and None both mean not measured."""
        self._events.extend(events)
        for row in rows:
            tick = {
                name: value
                for name, value in zip(FIELDS, row, strict=True)
                if value is not None and value - value == 0.0
            }
            if self._first_t is None:
                self._first_t = tick["t"]
            tick["t"] = self.seconds = round(tick["t"] - self._first_t, 9)
            self._write_events()
            self._write(record_format.TICK_TOPIC, tick)
            self.ticks += 1

    def finish(self) -> None:
        self._write_events()  # a halt may have no tick after it
        self._writer.finish()  # type: ignore[no-untyped-call]

    def _write_events(self) -> None:
        while self._events and self._events[0].tick - self._first_tick <= self.ticks:
            event = replace(self._events.popleft(), tick=self.ticks, t=self.seconds)
            self._write(record_format.EVENT_TOPIC, event)

    def _write(self, topic: str, message: object) -> None:
        time_ns = self._epoch_ns + round(self.seconds * 1e9)
        self._writer.add_message(
            self._channels[topic], time_ns, _encode(message), time_ns, self.ticks
        )
