"""One browser's requests. None is waited for here, so a stop never stands behind another."""

import asyncio
import contextlib
import time

from robotd.errors import RobotdError
from robotd.settings.catalog import KEYS
from robotd.web import messages
from robotd.web.audience import Outbox, encode
from robotd.web.controls import Controls
from robotd.web.feed import Feed
from robotd.web.link import Result
from robotd.web.rate import Allowance

MESSAGES_PER_S = 40
MAX_IN_HAND = 8
MAX_LAG_S = 1.0


class Visit:
    def __init__(self, controls: Controls, feed: Feed, outbox: Outbox) -> None:
        self._controls = controls
        self._feed = feed
        self._outbox = outbox
        self._allowance = Allowance(MESSAGES_PER_S, burst=2 * MESSAGES_PER_S)
        self._in_hand: set[asyncio.Task[None]] = set()

    def hear(self, data: str | bytes) -> None:
        message = None
        try:
            message = messages.decode(data)
            self._take(message)
        except RobotdError as error:
            self._outbox.put(encode("reply", id=message and message.id, error=str(error)))

    async def leave(self) -> None:
        self._controls.release(self)
        if self._in_hand:  # a stop may be the last thing that it said
            await asyncio.wait(self._in_hand)

    def _take(self, message: messages.Message) -> None:
        match message:
            case messages.Release():
                self._controls.release(self)
            case messages.Stop():
                self._start(message)
            case _ if not self._allowance.spend():
                raise RobotdError(f"too many requests. Send at most {MESSAGES_PER_S} a second.")
            case messages.Drive(forward=forward, left=left, seen=seen):
                # After a stall, Wi-Fi delivers what the thumb did seconds ago.
                if not 0 <= time.monotonic() - seen < MAX_LAG_S:
                    self._controls.release(self)
                    raise RobotdError("the connection is too slow to drive over. Move closer.")
                self._controls.drive(self, forward, left)
            case _ if len(self._in_hand) >= MAX_IN_HAND:
                raise RobotdError("robotd is still busy with your earlier requests. Try again.")
            case _:
                self._start(message)

    def _start(self, message: messages.Message) -> None:
        task = asyncio.create_task(self._answer(message))
        self._in_hand.add(task)
        task.add_done_callback(self._in_hand.discard)

    async def _answer(self, message: messages.Message) -> None:
        try:
            reply = encode("reply", id=message.id, result=await self._carry_out(message))
        except RobotdError as error:
            reply = encode("reply", id=message.id, error=str(error))
        self._outbox.put(reply)

    async def _carry_out(self, message: messages.Message) -> Result:
        controls = self._controls
        match message:
            case messages.Arm():
                return await controls.arm()
            case messages.GetUp():
                return await controls.get_up()
            case messages.Sit():
                return await controls.sit()
            case messages.Set(key=key) if key in KEYS and not KEYS[key].live:
                # The daemon would load a plug-in that the value names, before it refused.
                raise RobotdError(f"{key} cannot change while robotd runs. See Settings.")
            case messages.Push(impulse=impulse):
                return await controls.push(impulse)
            case messages.Set(key=key, value=value):
                return await self._change_settings("set", key=key, value=value)
            case messages.Save():
                return await self._change_settings("save")
            case messages.Revert():
                return await self._change_settings("reload")
            case _:
                await controls.stop()
                return {"warning": controls.stop_warning} if controls.stop_warning else {}

    async def _change_settings(self, command: str, **arguments: object) -> Result:
        result = await self._controls.settings.request(command, **arguments)
        # Status goes first, so that a field never flicks back to its old value.
        with contextlib.suppress(RobotdError):
            await self._feed.share_status()
        return result
