"""The real commands, as processes."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time

from robotd.client import Client, UnreachableError

ROBOTD = [sys.executable, "-m", "robotd"]


def robotd(*arguments, **options):
    command = [*ROBOTD, *map(str, arguments)]
    options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert "Traceback" not in done.stderr
    return done


def eventually(condition, timeout_s=30.0):
    end = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return result


def status():
    with contextlib.suppress(UnreachableError), Client() as client:
        return client.status()
    return {"state": None}


@contextlib.contextmanager
def simulated_daemon(*arguments, until="balancing", **options):
    """`robotd run --sim`. `process.log()` gives what it has said."""
    with tempfile.TemporaryFile() as log:
        options.setdefault("stderr", log)
        process = subprocess.Popen([*ROBOTD, "run", "--sim", *map(str, arguments)], **options)
        process.log = lambda: os.pread(log.fileno(), 1 << 20, 0).decode()
        try:
            eventually(lambda: process.poll() is not None or status()["state"] == until)
            assert process.poll() is None, process.log()
            yield process
        finally:
            process.kill()
            process.wait()
        assert "Traceback" not in process.log()
