"""One run of `robotd tune` for all browsers. Its gains are shown first, and saved on request."""

import asyncio
import re
import tempfile
from pathlib import Path

import msgspec

from robotd.control.rise import Rise
from robotd.errors import RobotdError
from robotd.parts.law import LAWS
from robotd.web.audience import Audience, Outbox, encode
from robotd.web.jobs import Jobs
from robotd.web.workshop.settings_file import SettingsFile

_PROGRESS = re.compile(r"\[[# ]+\] +(\d+)% (.*)")


class Tuner:
    def __init__(self, audience: Audience, jobs: Jobs) -> None:
        self._audience = audience
        self._jobs = jobs
        self._task: asyncio.Task[None] | None = None
        self._tuned = b""  # the file's content that the gains are for
        self._gains: dict[str, float] = {}
        self._news = encode("tune", stage="idle")

    def greet(self, outbox: Outbox) -> None:
        outbox.put(self._news)

    def start(self, file: SettingsFile) -> None:
        """A run that is under way goes on, whoever asks."""
        if self._task is None or self._task.done():
            self._tuned, self._gains = file.data, {}
            self._tell("running", share=0.0, note="starting")
            self._task = asyncio.create_task(self._run(file))

    async def discard(self) -> None:
        if (task := self._task) is not None:
            task.cancel()
            await asyncio.wait([task])
        self._gains = {}
        self._tell("idle")

    def gains_for(self, file: SettingsFile) -> dict[str, str]:
        if not self._gains:
            raise RobotdError("there are no new gains yet. Press Auto-tune.")
        if file.data != self._tuned:
            raise RobotdError(
                "the settings have changed since these gains were found. Press Discard, and then "
                "Auto-tune."
            )
        return {key: repr(value) for key, value in self._gains.items()}

    async def _run(self, file: SettingsFile) -> None:
        try:
            if (await asyncio.to_thread(file.settings)).balance.law not in LAWS.built_in:
                raise RobotdError(
                    "these gains are for robotd's own control law, and balance.law names another, "
                    "which the dashboard will not run."
                )
            # A copy, so that what runs is what was looked at.
            with tempfile.TemporaryDirectory() as folder:
                copy = Path(folder, "robotd.yaml")
                await asyncio.to_thread(copy.write_bytes, file.data)
                command = "robotd", "tune", "--json", "--config"
                printed = await self._jobs.run(*command, copy, hear=self._hear)
            result = msgspec.json.decode(printed)
        except (RobotdError, OSError, msgspec.DecodeError) as error:
            self._tell("failed", error=str(error))
        else:
            self._gains, rise = result["gains"], result["rise"]
            self._tell("done", result=result, rise=rise and Rise(**rise).report())

    def _hear(self, line: str) -> None:
        if found := _PROGRESS.fullmatch(line):
            self._tell("running", share=int(found[1]) / 100, note=found[2])

    def _tell(self, stage: str, **content: object) -> None:
        self._news = encode("tune", stage=stage, **content)
        self._audience.tell(self._news)
