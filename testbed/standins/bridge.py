"""H-bridge truth tables, averaged over a PWM period."""

from itertools import pairwise
from typing import NamedTuple

from robotd.settings.schema import Settings

COAST, BRAKE = None, 0


class Output(NamedTuple):
    volts: float  # mean; positive drives the robot forward
    closed: float  # share of the time in which the winding's circuit is closed


def tb6612(pwm: bool, in1: bool, in2: bool, standby: bool):
    if not standby or not (in1 or in2):
        return COAST
    return in1 - in2 if pwm else BRAKE


def l298n(enable: bool, in1: bool, in2: bool, _standby: bool):
    return in1 - in2 if enable else COAST


CHIPS = {"tb6612": (tb6612, 0.0), "l298n": (l298n, 2.0)}  # truth table, volts lost


class Bridge:
    """Wired as the settings say: a motor with `invert` has its leads swapped."""

    def __init__(self, settings: Settings):
        self._motors = settings.motors
        if self._motors.driver not in CHIPS:
            raise ValueError(f"no stand-in for {self._motors.driver}; there are {list(CHIPS)}")
        self._table, lost_volts = CHIPS[self._motors.driver]
        self.supply_volts = settings.battery.volts - lost_volts

    def outputs(self, pins: list[float]) -> list[Output]:
        """Left and right, from the share of the time that each pin is high."""
        motors = self._motors
        standby = 1.0 if motors.standby is None else pins[motors.standby]
        return [
            self._average((pins[m.pwm], pins[m.in1], pins[m.in2], standby), m.invert)
            for m in (motors.left, motors.right)
        ]

    def _average(self, duties, swapped: bool) -> Output:
        drive = closed = 0.0
        for start, end in pairwise(sorted({0.0, 1.0, *duties})):
            polarity = self._table(*(duty > start for duty in duties))
            if polarity is not COAST:
                drive += polarity * (end - start)
                closed += end - start
        return Output((-drive if swapped else drive) * self.supply_volts, closed)
