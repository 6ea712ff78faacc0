"""Pololu's Balboa 32U4, running a sketch with the layout of Pololu's Raspberry Pi slave library."""

import math
import struct
from functools import partial
from typing import Any, cast

from robotd.hardware.board import Board, FullI2cBus
from robotd.hardware.drives.i2c import Block, I2cOutput
from robotd.hardware.i2c import retried
from robotd.parts.drive import Drive
from robotd.settings.drivers import address_of
from robotd.settings.schema import Settings

_MOTORS, _MILLIVOLTS, _COUNTS = 6, 10, 39
_FULL_SPEED = 300  # where Pololu's library clips, which is 3/4 of the PWM's range
_SETTLE_S = 0.0001  # the 32U4 cannot turn from a write to a read at once
_GUESSED_READS = 5
_VOLTS_EVERY_S, _VOLTS_SILENT_S = 0.1, 0.5


def _read(bus: FullI2cBus, board: Board, address: int, offset: int, layout: str) -> tuple[Any, ...]:
    """Writing the offset takes a snapshot, so the single bytes that follow belong together."""
    bus.write_byte(address, offset)
    board.clock.sleep_until(board.clock.now() + _SETTLE_S)
    data = bytes([bus.read_byte(address) for _ in range(struct.calcsize(layout))])
    return struct.unpack(layout, data)


class BalboaOutput(I2cOutput):
    OFF = ((_MOTORS, bytes(4)),)

    def blocks(self, duties: dict[int, float]) -> list[Block]:
        speeds = round(_FULL_SPEED * duties[1]), round(_FULL_SPEED * duties[2])
        return [(_MOTORS, struct.pack("<hh", *speeds))]

    def check(self) -> None:
        if _read(self.bus, self.board, self.address, _MILLIVOLTS, "<H") == (0,):
            raise OSError("it reads 0 V: its power is off, or SDA is held low")


class BalboaEncoders:
    """Each count follows its motor's channel. A few failed reads are guessed from the speed."""

    def __init__(self, board: Board, settings: Settings) -> None:
        encoders, motors = settings.encoders, settings.motors
        self._bus = cast(FullI2cBus, board.i2c(settings.imu.bus))
        self._counts = partial(_read, self._bus, board, address_of(motors), _COUNTS, "<HH")
        self._wheels = [
            (
                motor.channel - 1,
                (-math.tau if encoder.invert else math.tau) / encoders.counts_per_rev,
            )
            for motor, encoder in ((motors.left, encoders.left), (motors.right, encoders.right))
        ]
        self._last: list[int] | None = None
        self._steps, self._angles = [0, 0], [0.0, 0.0]
        self._missed = 0

    def read(self) -> tuple[float, float] | None:
        try:
            counts = retried(self._counts, 2)
        except OSError:
            self._missed += 1
            if self._last is None or self._missed > _GUESSED_READS:
                self._last, self._steps = None, [0, 0]
                return None
            counts = tuple(last + step for last, step in zip(self._last, self._steps, strict=True))
        else:
            self._missed = 0
        for side, (at, rad_per_count) in enumerate(self._wheels):
            step = (counts[at] - (self._last or counts)[at] + 0x8000) % 0x10000 - 0x8000
            # No wheel makes half a turn between two reads: the 32U4 has restarted its count.
            if abs(step * rad_per_count) < math.pi:
                self._steps[at] = step
            self._angles[side] += self._steps[at] * rad_per_count
        self._last = list(counts)
        return self._angles[0], self._angles[1]

    def close(self) -> None:
        self._bus.close()


class BalboaBattery:
    def __init__(self, bus: FullI2cBus, board: Board, settings: Settings) -> None:
        self.volts: float | None = None
        self.due_at = self._heard_at = -math.inf
        self.errors = 0
        self._read = partial(_read, bus, board, address_of(settings.motors), _MILLIVOLTS, "<H")

    def poll(self, now: float) -> None:
        self.due_at = now + _VOLTS_EVERY_S
        try:
            self.volts, self._heard_at = retried(self._read, 2)[0] / 1000, now
        except OSError:
            self.errors += 1
            if now - self._heard_at > _VOLTS_SILENT_S:
                self.volts = None


BALBOA = Drive(
    "Pololu Balboa",
    BalboaOutput,
    "robotd.sim.drives.balboa:BalboaTwin",
    aliases=("Balboa 32U4", "Pololu Balboa", "Pololu Balboa 32U4"),
    hint="Its IMU, encoders and battery are wired already. Its 32U4 needs the sketch that "
    "docs/wiring-reference.md describes.",
    usual={
        "encoders.enabled": True,
        "encoders.counts_per_rev": 1323.0,
        "battery.monitor": "driver",
        "battery.volts": 7.5,
        "battery.chemistry": "nimh",
    },
    drop_volts=1.9,  # the quarter of its six cells that full speed leaves unused
    max_pwm_hz=20_000.0,
    addresses=(0x14,),
    channels=("left output", "right output"),
    bus_bytes=20,
    encoders=BalboaEncoders,
    battery=BalboaBattery,
)
