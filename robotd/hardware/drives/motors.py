"""Both motors, on any bridge."""

import math

from robotd.errors import HardwareError
from robotd.hardware.board import Board
from robotd.hardware.drives.bridges import BRIDGES, Bridge
from robotd.hardware.pi.outputs import Outputs
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.settings.drivers import motor_pins
from robotd.settings.schema import Settings


class Motors:
    """Everything is off until the first `drive`."""

    def __init__(self, board: Board, settings: Settings) -> None:
        motors = settings.motors
        plan = plan_pwm(board, motors)
        self._outputs = outputs = Outputs(board, plan)
        self.gpio_pins = plan.gpio_pins
        self.pwm_paths = plan.pwm_paths
        kind = "software" if outputs.software else "kernel"
        self.description = (
            f"{motors.driver}, {kind} PWM at {plan.frequency_hz:g} Hz on GPIO "
            f"{', '.join(map(str, plan.modulated))}"
        )
        self._standby = motor_pins(motors).get("motors.standby")
        self._left_sign = -1.0 if motors.left.invert else 1.0
        self._right_sign = -1.0 if motors.right.invert else 1.0
        self._awake = False
        if errors := outputs.open():
            outputs.close()
            raise HardwareError(
                f"cannot take the motor pins ({self.description}): {errors[0]}. Stop any other "
                "program that uses them, and check that you are in the group `gpio`."
            ) from errors[0]
        bridge = BRIDGES[motors.driver]
        self._bridges: tuple[Bridge, ...] = (
            bridge(outputs, motors.left),
            bridge(outputs, motors.right),
        )

    def drive(self, left: float, right: float) -> None:
        """Apply duties from -1 to 1, positive forward. Call it on every tick.

        With slow PWM, a reversal from a much larger duty rests at 0 until that duty has ended,
        and takes effect at a later call. A duty that is not finite raises ValueError and a pin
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
            left_bridge, right_bridge = self._bridges
            left_bridge.set(left * self._left_sign)
            right_bridge.set(right * self._right_sign)
        except Exception as error:
            self.off()
            raise HardwareError(
                f"a motor pin could not be written: {error}. Check that no other program uses "
                "the motor pins."
            ) from error
        if not self._awake:
            self.off()  # another thread stopped the motors during this call, and it wins

    def _wake(self) -> None:
        if not self._bridges:
            raise RuntimeError("the motors are closed")
        self._awake = True
        for bridge in self._bridges:
            bridge.wake()
        if self._standby is not None:
            self._outputs.write(self._standby, 1)

    def off(self) -> Exception | None:
        """Write every pin low, and return the first error. Safe from any thread; takes no lock."""
        self._awake = False
        errors = self._outputs.all_low() if self._bridges else []
        if self._awake:  # a `drive` woke the bridges between those writes
            self._awake = False
            errors = self._outputs.all_low()
            self._awake = False
        return errors[0] if errors else None

    def close(self) -> Exception | None:
        """Stop, and release the pins driven low. Returns the first error."""
        if not self._bridges:
            return None
        self._awake = False
        self._bridges = ()
        errors = self._outputs.close()
        return errors[0] if errors else None
