"""The latest falls and their explanations. A child process reads each file, and only once."""

import asyncio
import contextlib
import logging
from pathlib import Path

import msgspec

from robotd.errors import RobotdError
from robotd.recording.folder import kind_of, list_recordings
from robotd.web.audience import Audience, Outbox, encode
from robotd.web.jobs import BusyError, Jobs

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
    test: str = ""  # how to tell two causes apart
    has_plot: bool = False


class Falls:
    def __init__(self, audience: Audience, jobs: Jobs | None = None) -> None:
        self._audience = audience
        self._jobs = jobs or Jobs()
        self._plots: dict[_File, bytes] = {}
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

    def plot(self, name: str) -> bytes | None:
        """As JSON, once that fall has been explained."""
        return next((plot for file, plot in self._plots.items() if file.path.name == name), None)

    async def run(self) -> None:
        while True:
            await self._audience.present.wait()
            if unread := await self._look():
                with contextlib.suppress(BusyError):
                    self._explained[unread] = await self._read(unread)
                    continue
            await asyncio.sleep(_LOOK_EVERY_S)

    async def _read(self, file: _File) -> Fall:
        name, saved_at = file.path.name, file.saved_at
        try:
            found = msgspec.json.decode(await self._jobs.run("robotd.web.fall_reader", file.path))
        except BusyError:
            raise
        except (RobotdError, msgspec.DecodeError) as error:
            logging.error("cannot explain %s: %s", name, error)
            return Fall(name, saved_at, "unexplained", f"robotd failed on this one: {error}")
        if plot := found.pop("plot", None):
            self._plots[file] = msgspec.json.encode(plot)
        return Fall(name, saved_at, **found, has_plot=bool(plot))

    async def _look(self) -> _File | None:
        """Tell the browsers what has changed, and return the newest file not yet explained."""
        try:
            files = await asyncio.to_thread(_list_falls)
            note = _count(len(files))
        except OSError as error:
            files, note = [], f"cannot read the folder of recordings: {error.strerror}"
        shown = files[:MAX_SHOWN]
        known = self._explained = {f: fall for f, fall in self._explained.items() if f in shown}
        self._plots = {file: plot for file, plot in self._plots.items() if file in shown}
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
