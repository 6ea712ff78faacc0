"""Carries calls to the physics process at $STANDIN_SOCKET, each with the time it was made."""

import functools
import json
import os
import socket
import time

MESSAGE_BYTES = 4096


class Link:
    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._socket.connect(str(path))

    def tell(self, name, *arguments):
        self._socket.send(json.dumps([time.monotonic(), name, arguments]).encode())

    def ask(self, name, *arguments):
        self.tell(name, *arguments)
        error, result = json.loads(self._socket.recv(MESSAGE_BYTES))
        if error:
            raise OSError(error, os.strerror(error))
        return result

    def read(self, address, register, length):
        return self.ask("read", address, register, length)

    def write(self, address, register, values):
        self.ask("write", address, register, values)

    def set_pin(self, pin, duty, hz):
        self.tell("set_pin", pin, duty, hz)

    def close(self):
        self._socket.close()


@functools.cache
def link():
    return Link(os.environ["STANDIN_SOCKET"])
