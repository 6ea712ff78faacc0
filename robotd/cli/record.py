"""`robotd record`."""

import argparse
import contextlib
import os
import signal
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import msgspec

from robotd import __version__, paths
from robotd.cli import options, remote
from robotd.cli.record_options import add_excite, check_length
from robotd.client import Client
from robotd.daemon.api.protocol import MAX_SAMPLES
from robotd.errors import RobotdError, UsageError
from robotd.recording.folder import new_path
from robotd.recording.format import Event, Opening
from robotd.recording.ring import FIELDS, STATES
from robotd.recording.writer import RecordingWriter

_POLL_S = 0.04
_STATE = FIELDS.index("state")
_BALANCING = [str(state) for state in STATES].index("balancing")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seconds", type=options.number(0.1, 1e5), metavar="N",
        help="record the next N seconds (default: save the last 20 or so)",
    )  # fmt: skip
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="a new file (default: in the recordings folder)"
    )
    add_excite(parser)


def run(args: argparse.Namespace) -> int:
    if args.excite and not args.seconds:
        raise UsageError("--excite needs --seconds. 30 is enough for `robotd tune --from`.")
    with Client() as client, _stop_requests() as stops:
        status = client.status()
        if status["version"] != __version__:
            raise RobotdError(
                f"the daemon is robotd {status['version']}, and this is {__version__}. Restart it."
            )
        check_length(args.seconds or 0.0, status["config"]["loop"]["rate_hz"])
        if args.excite and status["state"] != "balancing":
            raise RobotdError(
                f"only a balancing robot can be excited. It is {remote.describe_state(status)}"
            )
        path = args.out or new_path(paths.recordings_dir(), "record")
        answer = client.request("opening", past=not args.seconds)
        with _create(path) as file:
            stream = _Stream(client, file, msgspec.convert(answer["opening"], Opening))
            try:
                if args.seconds:
                    _say(f"recording for {args.seconds:g} s. Ctrl-C ends it early, and keeps it.")
                    stream.follow(args.seconds, args.excite, stops)
                else:
                    stream.catch_up(answer["next"])
            except RobotdError as error:
                kept = f" The first {stream.writer.seconds:.1f} s are in {path}."
                raise RobotdError(f"{error}{kept if stream.writer.ticks else ''}") from None
            finally:
                if not stream.writer.ticks:
                    path.unlink()
                stream.writer.finish()
                file.flush()
                os.fsync(file.fileno())
    if not stream.writer.ticks:
        raise RobotdError("the daemon gave no ticks, so nothing was saved. See `robotd status`.")
    _say(f"saved {stream.writer.seconds:.1f} s")
    print(path)
    return 0


class _Stream:
    def __init__(self, client: Client, file: IO[bytes], opening: Opening) -> None:
        self.writer = RecordingWriter(file, opening)
        self._client = client
        self._file = file
        self._next = opening.tick

    def catch_up(self, tick: int) -> None:
        while self._next < tick:
            self._fetch()

    def follow(self, seconds: float, amplitude: float | None, stops: list[int]) -> None:
        try:
            while self.writer.seconds < seconds and not stops:
                if amplitude:
                    self._client.request("excite", amplitude=amplitude)
                rows = self._fetch()
                if amplitude and any(row[_STATE] != _BALANCING for row in rows):
                    # It must not start shaking again in the hand of whoever picks it up.
                    raise RobotdError("the robot stopped balancing. Try a smaller --excite.")
                if len(rows) < MAX_SAMPLES:
                    time.sleep(_POLL_S)
        finally:
            if amplitude:
                with contextlib.suppress(RobotdError):
                    self._client.request("excite", amplitude=0.0)

    def _fetch(self) -> list[list[Any]]:
        answer = self._client.request("samples", start=self._next, events=True)
        if answer["start"] != self._next:
            raise RobotdError("this command was held up for longer than the daemon keeps ticks.")
        self._next = answer["next"]
        rows: list[list[Any]] = answer["rows"]
        self.writer.add(rows, msgspec.convert(answer["events"], list[Event]))
        self._file.flush()
        return rows


@contextlib.contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """Signals are noted rather than raised, so that the file is always closed properly."""
    stops: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    numbers_heeded = [n for n in numbers if signal.getsignal(n) is not signal.SIG_IGN]  # nohup
    before = {n: signal.signal(n, lambda number, _: stops.append(number)) for n in numbers_heeded}
    try:
        yield stops
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def _create(path: Path) -> Iterator[IO[bytes]]:
    try:
        with path.open("xb") as file:
            yield file
    except FileExistsError:
        raise UsageError(f"{path} exists. Delete it, or give another name.") from None
    except OSError as error:
        kept = " What was written can be opened." if os.path.exists(path) else ""
        raise RobotdError(
            f"cannot write {path}: {error.strerror}. Check its folder and the free space.{kept}"
        ) from None


def _say(text: str) -> None:
    print(f"robotd: {text}", file=sys.stderr)
