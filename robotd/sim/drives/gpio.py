"""The truth table of each motor driver whose inputs are wired to the Pi's pins."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from robotd.settings.drivers import standby_pins
from robotd.sim.drives import Channel

if TYPE_CHECKING:
    from robotd.sim.drives.bridge import SimBridge

TruthTable = Callable[[float, float, float], Channel]  # from the levels of pwm, in1 and in2


def _tb6612(pwm: float, in1: float, in2: float) -> Channel:
    """PWM low brakes, as do both inputs high. Both low coasts."""
    return pwm * (in1 - in2), max(in1, in2)


def _enabled_halves(enable: float, in1: float, in2: float) -> Channel:
    """Enable low coasts. Equal inputs brake."""
    return enable * (in1 - in2), enable


def _two_inputs(_: float, in1: float, in2: float) -> Channel:
    """Both low coasts, both high brakes."""
    return in1 - in2, max(in1, in2)


def _pwm_and_direction(pwm: float, direction: float, _: float) -> Channel:
    """PWM low brakes."""
    return pwm * (2.0 * direction - 1.0), 1.0


TRUTH_TABLES: dict[str, TruthTable] = {
    "tb6612": _tb6612,
    "l298n": _enabled_halves,
    "drv8833": _two_inputs,
    "drv8871": _two_inputs,
    "mx1508": _two_inputs,
    "bts7960": _enabled_halves,
    "cytron": _pwm_and_direction,
    "l293d": _enabled_halves,
    "drv8835": _pwm_and_direction,
}


class GpioTwin:
    def __init__(self, rig: "SimBridge") -> None:
        motors = rig.actual.motors
        self._table = TRUTH_TABLES[motors.driver]
        self._standby = standby_pins(motors)
        self._left, self._right = motors.left, motors.right

    def outputs(self, levels: list[float]) -> tuple[Channel, Channel]:
        for pin in self._standby:
            if not levels[pin]:
                return (0.0, 0.0), (0.0, 0.0)
        table, left, right = self._table, self._left, self._right
        return (
            table(
                1.0 if left.pwm is None else levels[left.pwm], levels[left.in1], levels[left.in2]
            ),
            table(
                1.0 if right.pwm is None else levels[right.pwm],
                levels[right.in1],
                levels[right.in2],
            ),
        )
