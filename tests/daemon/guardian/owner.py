"""A small owner of the motors, for the guardian's tests. It obeys one word a line.

Its drive is three pins, the kernel's PWM if there is any, and a register of an I2C board.
"""

import os
import select
import sys
import time

from robotd.daemon.guardian.keeper import guarded_hardware
from robotd.daemon.motor_gate import MotorGate
from robotd.hardware.drives.claim import Claim, I2cWrite, make_safe
from robotd.hardware.pi.board import PiBoard


class Drive:
    def __init__(self, board):
        self._board, self._gpio, self._bus = board, board.gpio(), board.i2c(1)
        self._channels = list(filter(None, map(board.pwm_channel, (12, 13))))
        for channel in self._channels:
            channel.start(20_000)
        paths = [channel.path for channel in self._channels]
        self.claim = Claim([5, 6], paths, [7], [I2cWrite(1, 0x60, 9, [0, 16])])
        self.broken = False
        self.off()

    def drive(self, left, right):
        self._gpio.output([5, 6, 7], [1, 1, 0])
        self._bus.write_i2c_block_data(0x60, 9, [255, 0])
        for channel in self._channels:
            channel.set_percent(50)

    def off(self):
        if self.broken:
            return OSError("the pin is broken")
        for channel in self._channels:
            channel.silence()
        make_safe(self._board, self.claim._replace(pwm_paths=()))
        return None


def main():
    with guarded_hardware("the test") as guard:
        if "fork" in sys.argv and not os.fork():
            os.read(os.open(os.environ["BARE_PI"] + "/fifo", os.O_RDONLY), 1)
            os._exit(0)
        drive = Drive(PiBoard())
        gate = MotorGate(drive, float(sys.argv[1]))
        word = "rest"
        with guard(gate):
            print("guarded", flush=True)
            while word != "leave":
                if word == "drive":
                    gate.drive((1, 1), time.monotonic())
                if select.select([0], [], [], 0.005 if word == "drive" else None)[0]:
                    word = os.read(0, 99).decode().strip() or "leave"
                    if word == "rest":
                        gate.stop()
                    drive.broken |= word == "break"
                    print(word, flush=True)
    if drive.broken:
        del guard
        print("left", flush=True)
        sys.stdin.read()


main()
