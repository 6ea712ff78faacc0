"""What browsers may do to the robot, over a fixed few connections however many there are."""

import asyncio
import contextlib
import math
import time
from pathlib import Path

from robotd.errors import RobotdError
from robotd.web.link import Link, Result

HOLD_S = 0.5  # a silent driver's turn ends when the daemon's own expiry does
_DRIVE_GAP_S = 0.04


class Controls:
    """Stopping, moving and settings each have a connection, since `save` may wait on the disk."""

    def __init__(self, socket: Path) -> None:
        self.settings = Link(socket, patience_s=15.0)
        self._motion = Link(socket, patience_s=3.0)
        self._brake = Link(socket, patience_s=3.0)
        self._braking = asyncio.Lock()
        self._stops_asked = self._stops_done = 0
        self._stop_failure = ""
        self.stop_warning = ""  # why the last stop may not outlast a crash
        self._driver: object = None
        self._heard_at = -math.inf
        self._stick = (0.0, 0.0)
        self._stick_moved = asyncio.Event()

    async def stop(self) -> None:
        """Returns once a `disarm` sent after this call is confirmed. A crowd shares one."""
        self.release(self._driver)
        self._stops_asked += 1
        mine = self._stops_asked
        async with self._braking:
            if self._stops_done < mine:
                asked = self._stops_asked
                try:
                    self.stop_warning = (await self._brake.request("disarm")).get("warning", "")
                    self._stop_failure = ""
                except RobotdError as error:
                    self._stop_failure = str(error)
                self._stops_done = asked
            if self._stop_failure:
                raise RobotdError(self._stop_failure)

    async def arm(self) -> Result:
        return await self._unless_stopped("arm")

    async def get_up(self) -> Result:
        return await self._unless_stopped("get_up")

    async def sit(self) -> Result:
        self.release(self._driver)
        return await self._unless_stopped("sit")

    async def _unless_stopped(self, command: str) -> Result:
        stops = self._stops_asked
        try:
            return await self._motion.request(command)
        finally:
            if self._stops_asked != stops:  # it overtook this request, and must still win
                await self.stop()

    async def push(self, impulse_ns: float) -> Result:
        return await self._motion.request("push", impulse=impulse_ns)

    def drive(self, driver: object, forward: float, left: float) -> None:
        """Shares of the robot's limits, from −1 to 1. One driver has the stick at a time."""
        now = time.monotonic()
        if self._driver not in (None, driver) and now - self._heard_at < HOLD_S:
            raise RobotdError("another dashboard is driving. Wait until it lets go.")
        self._driver, self._heard_at, self._stick = driver, now, (forward, left)
        self._stick_moved.set()

    def release(self, driver: object) -> None:
        if driver is not None and driver is self._driver:
            self._driver, self._stick = None, (0.0, 0.0)
            self._stick_moved.set()

    async def relay_driving(self) -> None:
        """Pass on only the newest position, and never repeat one: silence must stop the robot."""
        limits = {"max_speed": 0.0, "max_turn": 0.0}  # each reply brings them
        while True:
            await self._stick_moved.wait()
            self._stick_moved.clear()
            forward, left = self._stick if time.monotonic() - self._heard_at < HOLD_S else (0, 0)
            with contextlib.suppress(RobotdError):  # the feed reports a lost daemon
                limits = await self._motion.request(
                    "drive", speed=forward * limits["max_speed"], turn=left * limits["max_turn"]
                )
            await asyncio.sleep(_DRIVE_GAP_S)

    def close(self) -> None:
        for link in self.settings, self._motion, self._brake:
            link.close()
