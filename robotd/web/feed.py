"""Polls the daemon once for all browsers, and not at all when there is none."""

import asyncio
import functools
import itertools
import time
from collections import deque
from pathlib import Path

from robotd.daemon.api.protocol import MAX_SAMPLES
from robotd.errors import RobotdError
from robotd.settings.catalog import KEYS
from robotd.web.audience import Audience, encode
from robotd.web.link import Link, Result

COLUMNS = (
    "t", "pitch", "setpoint", "speed", "asked_speed", "p", "i", "d", "duty_left", "duty_right",
)  # fmt: skip
WINDOW_S = 10.0
LIVE_KEYS = [key for key in KEYS.values() if key.live]
_SAMPLES_HZ = 100.0
_POLL_S = 0.1
_POLLS_PER_STATUS = 3
_RETRY_S = 0.5


class Feed:
    def __init__(self, socket: Path, audience: Audience) -> None:
        self._link = Link(socket, patience_s=2.0)
        self._audience = audience
        self._history: deque[list[float | None]] = deque(maxlen=round(WINDOW_S * _SAMPLES_HZ))

    def greeting(self) -> str:
        """A new browser's first message: the settings that it may change, and the recent past."""
        keys = [
            {"name": key.name, "meaning": key.meaning, "default": key.default}
            | {"low": key.low, "high": key.high}
            for key in LIVE_KEYS
        ]
        rows = list(self._history)
        return encode("hello", keys=keys, columns=COLUMNS, window_s=WINDOW_S, rows=rows)

    async def run(self) -> None:
        while True:
            await self._audience.present.wait()
            try:
                await self._follow()
            except RobotdError as error:
                self._audience.tell(encode("offline", reason=str(error)))
            finally:
                self._link.close()
                self._history.clear()
            if self._audience:
                await asyncio.sleep(_RETRY_S)

    async def _follow(self) -> None:
        rate_hz = (await self.share_status())["config"]["loop"]["rate_hz"]
        every = max(1, round(rate_hz / _SAMPLES_HZ))
        newest = (await self._link.request("samples"))["start"]
        start = max(0, newest - round(WINDOW_S * rate_hz))
        for poll in itertools.count(1):
            if not self._audience:
                return
            start = await self._share_samples(start, every)
            await asyncio.sleep(_POLL_S)
            if poll % _POLLS_PER_STATUS == 0:
                await self.share_status()

    async def share_status(self) -> Result:
        status = await self._link.request("status")
        config = status["config"]
        shown = {name: value for name, value in status.items() if name != "config"}
        values = {
            key.name: functools.reduce(dict.__getitem__, key.name.split("."), config)
            for key in LIVE_KEYS
        }
        shown |= {"robot": config["robot"], "auto_arm": config["balance"]["auto_arm"]}
        self._audience.tell(encode("status", **shown, values=values))
        return status

    async def _share_samples(self, start: int, every: int) -> int:
        rows: list[list[float | None]] = []
        while True:
            batch = await self._link.request("samples", start=start, every=every)
            places = [batch["fields"].index(name) for name in COLUMNS]
            rows += ([_rounded(row[place]) for place in places] for row in batch["rows"])
            start = int(batch["next"])
            if len(batch["rows"]) < MAX_SAMPLES or len(rows) > WINDOW_S * _SAMPLES_HZ:
                break
        self._history.extend(rows)
        self._audience.tell(encode("samples", rows=rows, at=time.monotonic()))
        return start


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)
