"""Takes the place of the link to the physics: pins and I2C registers are files in $BARE_PI."""

import errno
import fcntl
import functools
import os
import struct

_IMU, _WHO_AM_I, _DATA = 0x68, 0x75, 0x3B
_HAT, _ALL_OFF_H = 0x60, 0xFD
_ACCEL_CONFIG = 0x1C
_FIRST_CHIP = 0x10  # nothing answers below, as a bus on which everything does has SDA held low
_TILT = 0.02  # rad, so that the motors have something to do


class Wires:
    def __init__(self, folder):
        self._folder = folder
        self._files = {}

    def ask(self, name):
        return {"bus": 1}[name]

    def set_pin(self, pin, duty, pulsed):
        file = self._open(f"pins/{pin}", b"0\n")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RuntimeError("GPIO busy") from None
        os.pwrite(file, b"%f\n" % duty, 0)

    def write(self, address, register, values):
        if address == _IMU and register == 0x6B:
            values = [values[0] & 0x7F]  # the reset is over at once
        os.pwrite(self._chip(address), bytes(values), register)
        if (address, register) == (_HAT, _ALL_OFF_H):  # a PCA9685 copies it to every output
            for output in range(16):
                os.pwrite(self._chip(address), bytes(values), 9 + 4 * output)

    def read(self, address, register, length):
        if (address, register) == (_IMU, _WHO_AM_I):
            return [_IMU]
        if (address, register) == (_IMU, _DATA):
            g = 16384 >> (self.read(_IMU, _ACCEL_CONFIG, 1)[0] >> 3 & 3)
            values = [round(-_TILT * g), 0, g, 0, 0, 0, 0]
            noisy = [
                value + byte % 9 - 4 for value, byte in zip(values, os.urandom(7), strict=True)
            ]
            return list(struct.pack(">7h", *noisy))
        return list(os.pread(self._chip(address), length, register))

    def _chip(self, address):
        if address < _FIRST_CHIP or os.path.exists(f"{self._folder}/bus-dead"):
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        return self._open(f"i2c/{address}", bytes(256))

    def _open(self, name, at_first):
        if name not in self._files:
            self._files[name] = file = os.open(f"{self._folder}/{name}", os.O_RDWR | os.O_CREAT)
            if not os.fstat(file).st_size:
                os.write(file, at_first)
        return self._files[name]


@functools.cache
def link():
    return Wires(os.environ["BARE_PI"])
