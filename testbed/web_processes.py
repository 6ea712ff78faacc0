"""A simulated daemon and a dashboard, each a real process, in the environment's folders."""

import os
import signal
import subprocess
import sys
import time
from urllib.parse import urlsplit

from robotd.client import Client, UnreachableError

PATIENCE_S = 30.0
ROBOTD = [sys.executable, "-m", "robotd"]


def until(check, patience_s=PATIENCE_S, pause=time.sleep):
    """The first true result of `check`. Patience is spent only on a failure."""
    deadline = time.monotonic() + patience_s
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        pause(0.02)
    return result


class Process:
    def __init__(self, *arguments, **options):
        self.process = subprocess.Popen([*ROBOTD, *map(str, arguments)], text=True, **options)

    def close(self):
        """Returns what it wrote to its pipes."""
        self.process.terminate()
        self.process.send_signal(signal.SIGCONT)
        try:
            return self.process.communicate(timeout=PATIENCE_S)
        finally:
            self.process.kill()


class Robot(Process):
    def __init__(self, config, **options):
        self.config = config
        super().__init__("run", "--sim", "--config", config, **options)

    def ask(self, command, **arguments):
        with Client(timeout_s=PATIENCE_S) as client:
            return client.request(command, **arguments)

    def state(self):
        assert self.process.poll() is None, "the daemon ended"
        try:
            return self.ask("status")["state"]
        except UnreachableError:
            return None

    def latest(self, field):
        samples = self.ask("samples")
        return samples["rows"][-1][samples["fields"].index(field)]


class Web(Process):
    """Whatever it listens on, `link` and `port` reach it through 127.0.0.1."""

    def __init__(self, *arguments, port=0, **environment):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        super().__init__("web", "--port", port, *arguments, env=os.environ | environment, **pipes)
        lines = (line.strip() for line in self.process.stdout)
        self.link = next((line for line in lines if line.startswith("http://127.0.0.1:")), None)
        assert self.link, self.process.stderr.read()
        self.port = urlsplit(self.link).port
        self.token = self.link.partition("#token=")[2]
        self.root = f"http://127.0.0.1:{self.port}"
