"""The 4tronix Picon Zero as a robotd drive. The registers are those of its firmware 10."""

import math

from robotd.hardware.drives.i2c import I2cOutput
from robotd.parts.drive import Drive

MOTOR_A, MOTOR_B, REVISION = 0, 1, 0


class PiconZero(I2cOutput):
    OFF = ((MOTOR_A, [0]), (MOTOR_B, [0]))

    def blocks(self, duties):
        """Each motor takes a signed percentage, in a write of its own."""
        return [
            (MOTOR_A, [round(100 * duties[1]) & 0xFF]),
            (MOTOR_B, [round(100 * duties[2]) & 0xFF]),
        ]

    def check(self):
        if self.bus.read_byte_data(self.address, REVISION) == 0:
            raise OSError("it reads as zeros, so SDA may be held low")


class Twin:
    """The board as the simulator sees it. The real one pulses more slowly below 60%."""

    def __init__(self, rig):
        motors = rig.actual.motors
        self.wired = motors.left.channel - 1, motors.right.channel - 1
        self.reset()

    def reset(self):
        self.percent = [0, 0]

    def receive(self, now_s, data):
        if len(data) == 2 and data[0] in (0, 1):  # the firmware ignores longer writes here
            self.percent[data[0]] = data[1] - 256 if data[1] > 127 else data[1]

    def read(self, now_s, register, length):
        return [2, 10][:length]  # the revisions of the board and of its firmware

    def outputs(self, levels):
        """It pulses one input and holds the other low, so current flows only in the pulse."""
        sizes = [min(abs(percent) / 100, 1.0) for percent in self.percent]
        return tuple((math.copysign(sizes[at], self.percent[at]), sizes[at]) for at in self.wired)


PICON_ZERO = Drive(
    title="4tronix Picon Zero",
    output=PiconZero,
    twin=Twin,
    hint="Set its jumper to take the motors' power from the screw terminals, not from the Pi.",
    action="coasts",
    max_pwm_hz=500.0,  # an estimate: its firmware makes the pulses in a loop
    addresses=[0x22],
    channels=("Motor A", "Motor B"),
    bus_bytes=6,
)
