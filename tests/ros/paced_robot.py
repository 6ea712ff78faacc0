"""A simulated robot on the control socket, which a busy machine slows down but cannot topple."""

import time

from robotd import paths
from robotd.daemon.api.requests import Requests
from robotd.daemon.api.server import Server
from robotd.daemon.log import Log
from robotd.daemon.state.live_settings import LiveSettings
from robotd.daemon.worker import Worker
from testbed.robots import standing


class PacedRobot:
    def __init__(self, told):
        self.simulation = standing(told, for_s=5)

    @property
    def time_s(self):
        return self.simulation.daemon.pacer.now

    def serve(self):
        """For ever."""
        daemon, log = self.simulation.daemon, Log()
        live = LiveSettings(daemon.controller.settings, None)
        requests = Requests(daemon, live, Worker("disk", log.exception, 4), log, None)
        paths.runtime_dir().mkdir(parents=True, exist_ok=True)
        server = Server(paths.socket_path(), 0o600, requests.handle)

        def between():
            for _ in range(len(requests.due)):
                requests.due.popleft()()
            server.serve(0.001)
            time.sleep(daemon.pacer.period_s)

        self.simulation.run(float("inf"), between)
