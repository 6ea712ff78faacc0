"""The Python client on a simulated robot, with no socket, as fast as the CPU allows."""

import json

from robotd.client import Client
from robotd.daemon.api.requests import Requests
from robotd.daemon.state.live_settings import LiveSettings
from robotd.errors import RobotdError


class LockstepClient(Client):
    """The daemon runs only while this client pauses. It makes no request that needs the disk."""

    def __init__(self, daemon, run=None):
        self._goal = None
        self._requests = Requests(
            daemon, LiveSettings(daemon.controller.settings, None), None, None, None
        )
        self._pause = run or daemon.run_for

    def request(self, command, **arguments):
        replies = []
        self._requests.handle(json.dumps({"cmd": command, **arguments}).encode(), replies.append)
        if not replies:  # an action is answered after the tick that obeys it
            self._pause(0.02)
            self._requests.due.popleft()()
        reply = json.loads(replies.pop())
        if not reply["ok"]:
            raise RobotdError(reply["error"])
        return reply["result"]
