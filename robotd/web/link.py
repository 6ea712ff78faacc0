"""One connection to the control socket, for asyncio."""

import asyncio
from pathlib import Path
from typing import Any

import msgspec

from robotd.client import PROTOCOL_VERSION, UnreachableError
from robotd.errors import RobotdError
from robotd.remedies import how_to_start

Result = dict[str, Any]
_LONGEST_REPLY_BYTES = 1 << 20


class Link:
    """Connects when it is needed. Requests take turns, as the daemon demands."""

    def __init__(self, path: Path, patience_s: float) -> None:
        self._path = path
        self._patience_s = patience_s
        self._turn = asyncio.Lock()
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def request(self, command: str, **arguments: object) -> Result:
        line = msgspec.json.encode({"v": PROTOCOL_VERSION, "cmd": command, **arguments}) + b"\n"
        try:
            async with asyncio.timeout(self._patience_s), self._turn:
                reply = await self._exchange(line)
        except PermissionError:
            raise UnreachableError(
                f"{self._path} is closed to the dashboard. Add its user to the group `robotd`."
            ) from None
        except (FileNotFoundError, ConnectionRefusedError):
            raise UnreachableError(f"robotd is not running. {how_to_start()}") from None
        except (OSError, ValueError, msgspec.DecodeError):
            raise UnreachableError(
                "robotd stopped answering. See why with `journalctl -u robotd`."
            ) from None
        if not reply["ok"]:
            raise RobotdError(reply["error"])
        result: Result = reply["result"]
        return result

    async def _exchange(self, line: bytes) -> Result:
        if self._streams is None or self._streams[0].at_eof():
            self.close()
            self._streams = await asyncio.open_unix_connection(
                self._path, limit=_LONGEST_REPLY_BYTES
            )
        reader, writer = self._streams
        try:
            writer.write(line)
            reply: Result = msgspec.json.decode(await reader.readline())
        except BaseException:
            self.close()  # a late reply would be taken for the next request's
            raise
        return reply

    def close(self) -> None:
        if self._streams is not None:
            self._streams[1].close()
            self._streams = None
