"""Motor boards on I2C. Their outputs are pins of the world, numbered on from the Pi's."""

import struct

FIRST_PIN = 28
OUTPUTS = 16

# By driver: its usual address, and the outputs at PWM, IN1 and IN2 of each motor channel.
BOARDS = {
    "adafruit_motor_hat": (0x60, ((8, 9, 10), (13, 11, 12), (2, 3, 4), (7, 5, 6))),
    "waveshare_motor_hat": (0x40, ((0, 1, 2), (5, 3, 4))),
    "balboa": (0x14, ((0, 1, 1), (2, 3, 3))),
}

MODE1, LED0, ALL_LED, PRESCALE = 0x00, 0x06, 0xFA, 0xFE
AUTO_INCREMENT, SLEEP, FULL = 0x20, 0x10, 0x1000


class Pca9685:
    """It goes on driving when nobody talks to it."""

    def __init__(self, world):
        self._world = world
        self._registers = bytearray(b"\x11\x04\xe2\xe4\xe8\xe0" + b"\0\0\0\x10" * OUTPUTS).ljust(
            256, b"\0"
        )
        self._registers[PRESCALE] = 30

    def _span(self, register: int, length: int) -> list[int]:
        if self._registers[MODE1] & AUTO_INCREMENT:
            return [at % 256 for at in range(register, register + length)]
        return [register] * length

    def read(self, register: int | None, length: int) -> list[int]:
        return [self._registers[at] for at in self._span(register or 0, length)]

    def write(self, register: int, values: list[int]) -> None:
        registers = self._registers
        for at, value in zip(self._span(register, len(values)), values, strict=True):
            if ALL_LED <= at < PRESCALE:
                for output in range(OUTPUTS):
                    registers[LED0 + 4 * output + at - ALL_LED] = value
            elif at != PRESCALE or registers[MODE1] & SLEEP:
                registers[at] = value
        hz = 25e6 / 4096 / (registers[PRESCALE] + 1)
        counts = struct.iter_unpack("<HH", registers[LED0 : LED0 + 4 * OUTPUTS])
        for pin, (on, off) in enumerate(counts, FIRST_PIN):
            if off & FULL or registers[MODE1] & SLEEP:
                level = 0.0
            else:
                level = 1.0 if on & FULL else (off - on) % 4096 / 4096
            if level != self._world.pins[pin]:
                self._world.set_pin(pin, level, hz if 0.0 < level < 1.0 else 0.0)


class Balboa:
    """Pololu's slave library: write an offset, and then read one byte at a time."""

    def __init__(self, world):
        self._world = world
        self._buffer = bytearray(256)
        self._offset = 0

    def read(self, register: int | None, length: int) -> list[int]:
        if register is not None:  # it cannot turn from a write to a read so fast
            return [0xFF] * length
        self._offset += length
        return list(self._buffer[self._offset - length : self._offset])

    def write(self, register: int, values: list[int]) -> None:
        world, buffer = self._world, self._buffer
        self._offset = register
        buffer[register : register + len(values)] = values
        counts = world.encoder_counts()[:: 1 if world.settings.motors.left.channel == 1 else -1]
        struct.pack_into("<H", buffer, 10, round(1000 * world.terminal_volts))
        struct.pack_into("<2H", buffer, 39, *(count % 0x10000 for count in counts))
        for motor, speed in enumerate(struct.unpack_from("<2h", buffer, 6) if values else ()):
            world.set_pin(FIRST_PIN + 2 * motor, min(abs(speed), 300) / 400, 20_000.0)
            world.set_pin(FIRST_PIN + 2 * motor + 1, float(speed >= 0))


class Monitor:
    """An INA219 or INA226 across the battery, as it powers up."""

    def __init__(self, world):
        self._world = world

    def read(self, register: int | None, length: int) -> list[int]:
        volts = self._world.terminal_volts
        if self._world.settings.battery.monitor == "ina219":
            word = {0: 0x399F, 2: round(volts * 250) * 8 + 2}.get(register, 0)
        else:
            word = {0: 0x4127, 2: round(volts * 800), 0xFE: 0x5449, 0xFF: 0x2260}.get(register, 0)
        return [word >> 8, word & 0xFF][:length]

    def write(self, register: int, values: list[int]) -> None:
        """Nothing here depends on its configuration."""


def on_the_bus(world) -> dict[int, Pca9685 | Balboa | Monitor]:
    """The boards that the world's settings name, by address."""
    motors, battery = world.settings.motors, world.settings.battery
    found = {battery.address: Monitor(world)} if battery.monitor.startswith("ina") else {}
    if motors.driver in BOARDS:
        board = Balboa if motors.driver == "balboa" else Pca9685
        found[motors.address or BOARDS[motors.driver][0]] = board(world)
    return found
