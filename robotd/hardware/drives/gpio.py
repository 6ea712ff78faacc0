"""Motor drivers whose inputs are wired to the Pi's pins."""

from functools import partial

from robotd.errors import HardwareError
from robotd.hardware.board import Board
from robotd.hardware.drives import bridges
from robotd.hardware.drives.claim import Claim
from robotd.hardware.pi.outputs import Outputs
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.parts.drive import Drive
from robotd.settings.drivers import standby_pins
from robotd.settings.schema import Settings


class GpioOutput:
    def __init__(self, bridge: type[bridges.Bridge], board: Board, settings: Settings) -> None:
        self._bridge, self._board, self._motors = bridge, board, settings.motors
        self._plan = plan = plan_pwm(board, settings.motors)
        self._standby = standby_pins(settings.motors)
        self.claim = Claim(plan.gpio_pins, plan.pwm_paths)
        self.description = (
            f"{settings.motors.driver}, {'kernel' if plan.channels else 'software'} PWM at "
            f"{plan.frequency_hz:g} Hz on GPIO {', '.join(map(str, plan.modulated))}"
        )

    def open(self) -> None:
        self._outputs = outputs = Outputs(self._board, self._plan)
        if errors := outputs.open():
            outputs.close()
            raise HardwareError(
                f"cannot take the motor pins ({self.description}): {errors[0]}. Stop any other "
                "program that uses them, and check that you are in the group `gpio`."
            ) from errors[0]
        self._left = self._bridge(outputs, self._motors.left)
        self._right = self._bridge(outputs, self._motors.right)

    def wake(self) -> None:
        self._left.wake()
        self._right.wake()
        for pin in self._standby:
            self._outputs.write(pin, 1)

    def set(self, left: float, right: float) -> None:
        self._left.set(left)
        self._right.set(right)

    def stop(self) -> list[Exception]:
        return self._outputs.all_low()

    def close(self) -> list[Exception]:
        # They hold the PWM objects, and rpi-lgpio allows no new one until those are collected.
        del self._left, self._right
        return self._outputs.close()


def _on_pins(title: str, bridge: type[bridges.Bridge], **pins: str) -> Drive:
    """Each of `pins` is the printed name for the left motor, then the right's if it differs."""
    printed = {key: (names.split()[0], names.split()[-1]) for key, names in pins.items()}
    output, twin = partial(GpioOutput, bridge), "robotd.sim.drives.gpio:GpioTwin"
    return Drive(title, output, twin, pins=printed, pulsed=bridge.MODULATED)


TB6612 = _on_pins(
    "TB6612", bridges.PwmAndTwoDirections, pwm="PWMA PWMB", in1="AIN1 BIN1", in2="AIN2 BIN2"
)._replace(standby="STBY")
L298N = _on_pins(
    "L298N", bridges.PwmAndTwoDirections, pwm="ENA ENB", in1="IN1 IN3", in2="IN2 IN4"
)._replace(action="coasts", drop_volts=2.0)
DRV8833 = _on_pins("DRV8833", bridges.TwoInputs, in1="AIN1 BIN1", in2="AIN2 BIN2")._replace(
    standby="SLP"
)
DRV8871 = _on_pins("DRV8871", bridges.TwoInputs, in1="IN1", in2="IN2")
MX1508 = _on_pins("MX1508", bridges.TwoInputs, in1="IN1 IN3", in2="IN2 IN4")
BTS7960 = _on_pins("BTS7960", bridges.TwoInputsAndEnable, pwm="R_EN+L_EN", in1="RPWM", in2="LPWM")
CYTRON = _on_pins("Cytron", bridges.PwmAndDirection, pwm="PWM1 PWM2", in1="DIR1 DIR2")._replace(
    max_pwm_hz=20_000.0
)
