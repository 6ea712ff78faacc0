"""Each bridge's truth table, from pin levels to what the motors get, and the battery behind it."""

import math
from collections.abc import Callable

from robotd.settings.drivers import DRIVERS, motor_pins
from robotd.settings.schema import Driver, Settings
from robotd.sim.physics import Plant

# From the levels of pwm, in1 and in2: the share of the supply across the motor, and the share of
# the time for which current can flow.
TruthTable = Callable[[float, float, float], tuple[float, float]]

_SAG_AT_STALL = 0.02  # of the battery's voltage, for each stalled motor


def _tb6612(pwm: float, in1: float, in2: float) -> tuple[float, float]:
    """PWM low brakes, as do both inputs high. Both low coasts."""
    return pwm * (in1 - in2), max(in1, in2)


def _enabled_halves(enable: float, in1: float, in2: float) -> tuple[float, float]:
    """Enable low coasts. Equal inputs brake."""
    return enable * (in1 - in2), enable


def _two_inputs(_: float, in1: float, in2: float) -> tuple[float, float]:
    """Both low coasts, both high brakes."""
    return in1 - in2, max(in1, in2)


def _pwm_and_direction(pwm: float, direction: float, _: float) -> tuple[float, float]:
    """PWM low brakes."""
    return pwm * (2.0 * direction - 1.0), 1.0


TRUTH_TABLES: dict[Driver, TruthTable] = {
    "tb6612": _tb6612,
    "l298n": _enabled_halves,
    "drv8833": _two_inputs,
    "drv8871": _two_inputs,
    "mx1508": _two_inputs,
    "bts7960": _enabled_halves,
    "cytron": _pwm_and_direction,
}


class SimBridge:
    """Both channels, wired as `actual` says."""

    def __init__(self, actual: Settings, plant: Plant) -> None:
        motors = actual.motors
        self.open_volts = self.terminal_volts = actual.battery.volts
        self._table = TRUTH_TABLES[motors.driver]
        self._drop_volts = DRIVERS[motors.driver].drop_volts
        self._standby = motor_pins(motors).get("motors.standby")
        self._volts_per_speed = motors.rated_volts / (motors.free_speed_rpm * math.tau / 60)
        self._channels = [
            (motor, wiring.pwm, wiring.in1, wiring.in2, -1.0 if wiring.invert else 1.0)
            for motor, wiring in ((plant.left, motors.left), (plant.right, motors.right))
        ]

    def would_drive(self, levels: list[float]) -> bool:
        if self._standby is not None and not levels[self._standby]:
            return False
        return any(
            self._table(levels[pwm], levels[in1], levels[in2])[0]
            for _, pwm, in1, in2, _ in self._channels
        )

    def apply(self, levels: list[float]) -> None:
        """Set the motors' voltage for the next step."""
        enabled = 1.0 if self._standby is None else levels[self._standby]
        supply = max(self.terminal_volts - self._drop_volts, 0.0)
        load = 0.0  # the battery's current, times a winding's resistance
        for motor, pwm, in1, in2, sign in self._channels:
            share, conduction = self._table(levels[pwm], levels[in1], levels[in2])
            share *= sign * enabled
            motor.volts = volts = share * supply
            motor.conduction = conduction = conduction * enabled
            if conduction:
                load += share * (volts / conduction - self._volts_per_speed * motor.speed)
        self.terminal_volts = self.open_volts - _SAG_AT_STALL * load
