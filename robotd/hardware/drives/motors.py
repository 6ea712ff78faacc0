"""Both motors, on any drive."""

import math

from robotd.errors import HardwareError
from robotd.hardware.board import Board
from robotd.hardware.drives.base import Output
from robotd.hardware.drives.claim import Claim
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings


def plan_claim(board: Board, settings: Settings) -> Claim:
    """How to turn these motors off. Touches no hardware."""
    output: Output = drive_of(settings.motors).output(board, settings)
    return output.claim


class Motors:
    """Everything is off until the first `drive`."""

    def __init__(self, board: Board, settings: Settings) -> None:
        motors = settings.motors
        self._output: Output = drive_of(motors).output(board, settings)
        self.description = self._output.description
        self.claim = self._output.claim
        self.gpio_pins, self.pwm_paths = self.claim.gpio_pins, self.claim.pwm_paths
        self._left_sign = -1.0 if motors.left.invert else 1.0
        self._right_sign = -1.0 if motors.right.invert else 1.0
        self._awake = self._closed = False
        self._output.open()

    def drive(self, left: float, right: float) -> None:
        """Apply duties from -1 to 1, positive forward. Call it on every tick.

        With slow PWM, a reversal from a much larger duty rests at 0 until that duty has ended,
        and takes effect at a later call. A duty that is not finite raises ValueError and a write
        that fails raises HardwareError, both with the motors off.
        """
        if not (-1.0 <= left <= 1.0 and -1.0 <= right <= 1.0):
            if not (math.isfinite(left) and math.isfinite(right)):
                self.off()
                raise ValueError(f"motor duties must be finite, not {left} and {right}")
            left, right = max(-1.0, min(1.0, left)), max(-1.0, min(1.0, right))
        try:
            if not self._awake:
                self._wake()
            self._output.set(left * self._left_sign, right * self._right_sign)
        except Exception as error:
            self.off()
            raise HardwareError(
                f"the motor driver could not be set: {error}. Check its wires, and that no other "
                "program uses it."
            ) from error
        if not self._awake:
            self.off()  # another thread stopped the motors during this call, and it wins

    def _wake(self) -> None:
        if self._closed:
            raise RuntimeError("the motors are closed")
        self._awake = True
        self._output.wake()

    def off(self) -> Exception | None:
        """Turn off, and return the first error. Safe from any thread; takes no lock."""
        self._awake = False
        errors = [] if self._closed else self._output.stop()
        if self._awake:  # a `drive` woke the motors between those writes
            self._awake = False
            errors = self._output.stop()
            self._awake = False
        return errors[0] if errors else None

    def close(self) -> Exception | None:
        """Stop, and let go of the hardware in its safe state. Returns the first error."""
        if self._closed:
            return None
        self._awake, self._closed = False, True
        errors = self._output.close()
        return errors[0] if errors else None
