"""Motor HATs on which a PCA9685 feeds TB6612s. Registers are from NXP's datasheet."""

from collections.abc import Sequence
from functools import partial

from robotd.hardware.board import Board
from robotd.hardware.drives.i2c import Block, I2cOutput
from robotd.parts.drive import Drive
from robotd.settings.drivers import pwm_frequency_hz
from robotd.settings.schema import Settings

_MODE1, _MODE2, _LED0, _ALL_OFF_H, _PRESCALE = 0x00, 0x01, 0x06, 0xFD, 0xFE
_RESTART, _AUTO_INCREMENT, _SLEEP = 0x80, 0x20, 0x10
_TOTEM_POLE = 0x04  # also: not inverted, and outputs change together at the end of a write
_FULL = 0x10
_HIGH, _LOW = (0, _FULL, 0, 0), (0, 0, 0, _FULL)
_CYCLE_HZ = 25e6 / 4096


class Pca9685(I2cOutput):
    """`wiring` gives, for each motor output, the chip's three adjacent outputs: PWM, in1, in2."""

    OFF = ((_ALL_OFF_H, (_FULL,)),)

    def __init__(
        self, wiring: Sequence[tuple[int, int, int]], board: Board, settings: Settings
    ) -> None:
        super().__init__(board, settings)
        self._wiring = wiring
        self._prescale = max(3, round(_CYCLE_HZ / pwm_frequency_hz(settings.motors)) - 1)

    def start(self) -> None:
        read = partial(self.bus.read_byte_data, self.address)
        found = read(_MODE1) & ~_RESTART, read(_MODE2), read(_PRESCALE)
        if found == (_AUTO_INCREMENT, _TOTEM_POLE, self._prescale):
            return
        for register, value in (
            (_MODE1, _SLEEP),  # the prescaler can be written only in sleep
            (_PRESCALE, self._prescale),
            (_MODE2, _TOTEM_POLE),
            (_MODE1, _AUTO_INCREMENT),
        ):
            self.write(register, [value])
        if read(_PRESCALE) != self._prescale:
            raise OSError("it is no PCA9685")

    def check(self) -> None:
        if not self.bus.read_byte_data(self.address, _PRESCALE):  # never below 3
            raise OSError("it reads as zeros, so SDA may be held low")

    def blocks(self, duties: dict[int, float]) -> list[Block]:
        return [self._block(*self._wiring[channel - 1], duty) for channel, duty in duties.items()]

    @staticmethod
    def _block(pwm: int, in1: int, in2: int, duty: float) -> Block:
        count = round(4095 * abs(duty))
        # One input is always high, so the TB6612 brakes between pulses.
        outputs = {
            pwm: (0, 0, count & 0xFF, count >> 8) if count else _LOW,
            in1: _LOW if duty < 0.0 else _HIGH,
            in2: _HIGH if duty < 0.0 else _LOW,
        }
        first = min(outputs)
        return _LED0 + 4 * first, outputs[first] + outputs[first + 1] + outputs[first + 2]


ADAFRUIT = Drive(
    "Adafruit Motor HAT",
    partial(Pca9685, ((8, 9, 10), (13, 11, 12), (2, 3, 4), (7, 5, 6))),
    "robotd.sim.drives.pca9685:adafruit",
    aliases=("Adafruit Motor Bonnet", "Adafruit DC & Stepper Motor HAT", "MotorKit"),
    hint="The motors' battery goes to the HAT's own terminals. It does not power the Pi.",
    keys=("motors.pwm_hz",),
    max_pwm_hz=1526.0,
    addresses=range(0x60, 0x78),
    channels=("M1", "M2", "M3", "M4"),
    bus_bytes=10,
)
WAVESHARE = ADAFRUIT._replace(
    title="Waveshare Motor Driver HAT",
    output=partial(Pca9685, ((0, 1, 2), (5, 3, 4))),
    twin="robotd.sim.drives.pca9685:waveshare",
    aliases=("Waveshare Motor Driver HAT",),
    hint="It answers at 0x40, so a battery monitor needs another address, such as 0x41.",
    usual={"battery.address": 0x41},
    addresses=range(0x40, 0x60),
    channels=("MA", "MB"),
)
