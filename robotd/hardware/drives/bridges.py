"""How one motor's duty becomes pin levels, for each family of bridge.

Each class remembers what it last wrote and writes only what changes. `wake` makes the motor
ready at duty 0, and assumes nothing: the stop before it may have failed on some pin.
"""

from typing import ClassVar, Protocol

from robotd.hardware.pi.outputs import Outputs
from robotd.settings.schema import MotorSettings

# The most by which a duty left over from the old direction may exceed the one asked for.
_MAX_LEFTOVER = 0.25
_BRIEF_S = 0.0002


class Bridge(Protocol):
    MODULATED: ClassVar[tuple[str, ...]]  # the keys of the pins that carry PWM

    def __init__(self, outputs: Outputs, motor: MotorSettings) -> None: ...
    def wake(self) -> None: ...
    def set(self, duty: float) -> None: ...


class PwmAndTwoDirections:
    """TB6612 and L298N: PWM on its own pin; in1 high is forward, in2 high is backward."""

    MODULATED: ClassVar[tuple[str, ...]] = ("pwm",)

    def __init__(self, outputs: Outputs, motor: MotorSettings) -> None:
        self._in1, self._in2 = motor.in1, motor.in2
        self._write = outputs.write
        assert motor.pwm is not None  # the settings' rules see to that
        self._set_percent = outputs.set_percent[motor.pwm]
        self._now = outputs.clock.now
        # PWM finishes its cycle at the old duty. Only the kernel's can be too short to matter.
        self._lag_s = outputs.period_s if outputs.software or outputs.period_s > _BRIEF_S else 0.0
        self._sign = 1.0
        self._size = 0.0
        self._leftover = 0.0  # the largest old duty that may run until `_settled_at`
        self._settled_at = 0.0

    def wake(self) -> None:
        self._sign, self._size = 1.0, 0.0
        self._set_percent(0.0)
        self._point(True)  # a TB6612 brakes at duty 0 only with a direction set

    def set(self, duty: float) -> None:
        size = duty * self._sign
        if size < 0.0:
            size = self._reverse(-size)
        if size != self._size:
            if self._lag_s and size < self._size:
                now = self._now()
                if now >= self._settled_at or self._size > self._leftover:
                    self._leftover = self._size
                self._settled_at = now + self._lag_s
            self._set_percent(100.0 * size + 0.0)  # adding 0.0 turns -0.0 into 0.0
            self._size = size

    def _largest_running(self) -> float:
        return max(self._size, self._leftover) if self._now() < self._settled_at else self._size

    def _reverse(self, size: float) -> float:
        """Flip the direction if that is safe yet, and return the duty to apply."""
        if self._lag_s and self._largest_running() - size > _MAX_LEFTOVER:
            return 0.0  # a much larger duty is still running: flip at a later tick
        if size < self._size:
            self.set(size * self._sign)
        self._sign = -self._sign
        self._point(self._sign > 0.0)
        return size

    def _point(self, forward: bool) -> None:
        self._write(self._in2 if forward else self._in1, 0)
        self._write(self._in1 if forward else self._in2, 1)


class PwmAndDirection(PwmAndTwoDirections):
    """Cytron and DRV8835: in1 is DIR, high for forward."""

    def _point(self, forward: bool) -> None:
        self._write(self._in1, int(forward))


class TwoInputs:
    """DRV8833, DRV8871, MX1508: both high brakes, so the motor runs while one input is low."""

    MODULATED: ClassVar[tuple[str, ...]] = ("in1", "in2")
    _REST: ClassVar[float] = 100.0  # percent on both inputs at duty 0
    _SWING: ClassVar[float] = -100.0

    def __init__(self, outputs: Outputs, motor: MotorSettings) -> None:
        self._motor = motor
        self._write = outputs.write
        self._software = outputs.software
        first, second = outputs.set_percent[motor.in1], outputs.set_percent[motor.in2]
        self._forward, self._backward = (second, first) if self._REST else (first, second)
        self._duty = 0.0

    def wake(self) -> None:
        self._duty = 0.0
        self._forward(100.0)
        self._backward(100.0)
        if self._software:
            # The two PWM cycles start at different times, and one input high alone is full power.
            self._write(self._motor.in1, 1)
            self._write(self._motor.in2, 1)

    def set(self, duty: float) -> None:
        old = self._duty
        if duty == old:
            return
        if old > 0.0 >= duty:
            self._forward(self._REST)
        elif old < 0.0 <= duty:
            self._backward(self._REST)
        if duty > 0.0:
            self._forward(self._REST + self._SWING * duty)
        elif duty < 0.0:
            self._backward(self._REST - self._SWING * duty)
        self._duty = duty


class TwoInputsAndEnable(TwoInputs):
    """BTS7960, and an L298N that is always enabled: PWM on in1 or in2, and both low brakes."""

    _REST = 0.0
    _SWING = 100.0

    def wake(self) -> None:
        self._duty = 0.0
        self._forward(0.0)
        self._backward(0.0)
        if self._motor.pwm is not None:
            self._write(self._motor.pwm, 1)


# For programs written for robotd 0.1.0.
BRIDGES: dict[str, type[Bridge]] = {
    "tb6612": PwmAndTwoDirections,
    "l298n": PwmAndTwoDirections,
    "drv8833": TwoInputs,
    "drv8871": TwoInputs,
    "mx1508": TwoInputs,
    "bts7960": TwoInputsAndEnable,
    "cytron": PwmAndDirection,
}
