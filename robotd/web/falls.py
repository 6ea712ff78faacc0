"""The latest falls and their explanations. Files are read in a thread, and each only once."""

import asyncio
import contextlib
import logging
import os
from pathlib import Path

import msgspec

from robotd.errors import RobotdError
from robotd.recording.folder import kind_of, list_recordings
from robotd.web.audience import Audience, Outbox, encode

MAX_SHOWN = 10
_LOOK_EVERY_S = 1.0


class _File(msgspec.Struct, frozen=True):
    path: Path
    saved_at: float
    size: int


class Fall(msgspec.Struct, frozen=True):
    name: str
    saved_at: float
    cause: str = ""
    summary: str = "reading the recording…"
    evidence: list[str] = []
    advice: list[str] = []


class Falls:
    def __init__(self, audience: Audience) -> None:
        self._audience = audience
        self._explained: dict[_File, Fall] = {}
        self._news = ""

    def greet(self, outbox: Outbox) -> None:
        if self._news:
            outbox.put(self._news)

    async def find(self, name: str) -> Path | None:
        """Only what the folder lists can be fetched, whatever the name holds."""
        with contextlib.suppress(OSError):
            files = await asyncio.to_thread(_list_falls)
            return next((file.path for file in files if file.path.name == name), None)
        return None

    async def run(self) -> None:
        while True:
            await self._audience.present.wait()
            if unread := await self._look():
                self._explained[unread] = await asyncio.to_thread(_read, unread)
            else:
                await asyncio.sleep(_LOOK_EVERY_S)

    async def _look(self) -> _File | None:
        """Tell the browsers what has changed, and return the newest file not yet explained."""
        try:
            files = await asyncio.to_thread(_list_falls)
            note = _count(len(files))
        except OSError as error:
            files, note = [], f"cannot read the folder of recordings: {error.strerror}"
        shown = files[:MAX_SHOWN]
        known = self._explained = {f: fall for f, fall in self._explained.items() if f in shown}
        falls = [known.get(file) or Fall(file.path.name, file.saved_at) for file in shown]
        if (news := encode("falls", falls=falls, note=note)) != self._news:
            self._news = news
            self._audience.tell(news)
        return next((file for file in shown if file not in known), None)


def _count(falls: int) -> str:
    if falls > MAX_SHOWN:
        return f"the latest {MAX_SHOWN} of {falls}"
    return f"{falls} recorded" if falls else "none so far"


def _list_falls() -> list[_File]:
    files = []
    for path in list_recordings():
        if kind_of(path) in ("fall", "fault"):
            with contextlib.suppress(FileNotFoundError):  # pruned meanwhile
                status = path.stat()
                files.append(_File(path, status.st_mtime, status.st_size))
    return files


def _read(file: _File) -> Fall:
    # Imported only now, so that the stop button is there sooner on a slow Pi.
    from robotd.analysis.explain.diagnosis import explain
    from robotd.analysis.explain.result import CAUSES
    from robotd.recording.opened import open_recording

    name, saved_at = file.path.name, file.saved_at
    try:
        found = explain(open_recording(file.path))
    except RobotdError as error:
        return Fall(name, saved_at, "unreadable", os.fsencode(str(error)).decode(errors="replace"))
    except Exception:  # one bad file must not take the stop button away
        logging.exception("cannot explain %s", name)
        return Fall(name, saved_at, "unexplained", "robotd failed on this one. Please report it.")
    return Fall(name, saved_at, CAUSES[found.cause], found.summary, found.evidence, found.advice)
