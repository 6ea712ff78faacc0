"""Each motor driver's truth table, and how a motor's pins are wired to it."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from robotd.settings.schema import MotorsSettings
from testbed.standins.motors.boards import BOARDS, FIRST_PIN

COAST, BRAKE = None, 0
Polarity = int | None  # 1 or -1 drives
Pattern = list[tuple[float, Polarity]]  # one PWM cycle: until what share of it each state lasts


def tb6612(pwm: bool, in1: bool, in2: bool) -> Polarity:
    if not (in1 or in2):
        return COAST
    return in1 - in2 if pwm else BRAKE


def enabled_halves(enable: bool, in1: bool, in2: bool) -> Polarity:
    return in1 - in2 if enable else COAST


def two_inputs(_: bool, in1: bool, in2: bool) -> Polarity:
    return in1 - in2 if in1 or in2 else COAST


def pwm_and_direction(pwm: bool, forward: bool, _: bool) -> Polarity:
    return 2 * forward - 1 if pwm else BRAKE


class Chip(NamedTuple):
    table: Callable[[bool, bool, bool], Polarity]
    sleeps: bool = False  # it has a standby pin
    drop_volts: float = 0.0  # against the current, whether it drives or brakes


CHIPS = {
    "tb6612": Chip(tb6612, sleeps=True),
    "l298n": Chip(enabled_halves, drop_volts=2.0),
    "l293d": Chip(enabled_halves, drop_volts=2.6),
    "bts7960": Chip(enabled_halves),
    "drv8833": Chip(two_inputs, sleeps=True),
    "drv8835": Chip(pwm_and_direction),
    "drv8871": Chip(two_inputs),
    "mx1508": Chip(two_inputs),
    "cytron": Chip(pwm_and_direction),
    "adafruit_motor_hat": Chip(tb6612),
    "waveshare_motor_hat": Chip(tb6612),
    "balboa": Chip(pwm_and_direction),
}


class Channel(NamedTuple):
    """One motor's half of a driver."""

    chip: Chip
    pins: tuple[int | None, ...]  # PWM, both inputs, then any standby pins; None is tied high
    swapped: bool  # the motor's leads

    def pattern(self, levels: list[float]) -> Pattern:
        """From the share of a cycle for which each of `pins` is high. They all rise together."""
        pwm, in1, in2, *standby = levels
        if not all(standby):
            return [(1.0, COAST)]
        table, sign = self.chip.table, -1 if self.swapped else 1
        return [
            (end, (state := table(pwm > start, in1 > start, in2 > start)) and sign * state)
            for start, end in pairwise(sorted({0.0, 1.0, pwm, in1, in2}))
        ]


def wire(motors: MotorsSettings, side: str) -> Channel:
    """As the settings say: a motor with `invert` has its leads swapped."""
    if motors.driver not in CHIPS:
        raise ValueError(f"no stand-in for {motors.driver}; there are {list(CHIPS)}")
    chip, motor = CHIPS[motors.driver], getattr(motors, side)
    if motors.driver in BOARDS:
        outputs = BOARDS[motors.driver][1][motor.channel - 1]
        return Channel(chip, tuple(FIRST_PIN + output for output in outputs), motor.invert)
    standby = motors.standby if chip.sleeps and motors.standby is not None else ()
    standby = (standby,) if isinstance(standby, int) else standby
    return Channel(chip, (motor.pwm, motor.in1, motor.in2, *standby), motor.invert)
