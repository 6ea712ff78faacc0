"""Motor drivers whose inputs are wired to the Pi's pins."""

from functools import partial
from typing import Any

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


def _on_pins(
    title: str,
    bridge: type[bridges.Bridge],
    printed: str,
    tied_high: type[bridges.Bridge] | None = None,
    **facts: Any,
) -> Drive:
    """`printed` names each pin, as in "in1=IN1/IN3": on the left motor, and on the right."""
    names = {key: name.split("/") for key, name in (pin.split("=") for pin in printed.split())}
    pins = {key: (both[0], both[-1]) for key, both in names.items()}
    facts.setdefault("usual", {} if "standby" in facts else {"motors.standby": None})
    twin = "robotd.sim.drives.gpio:GpioTwin"
    drive = Drive(
        title, partial(GpioOutput, bridge), twin, pins=pins, pulsed=bridge.MODULATED, **facts
    )
    if tied_high is None:
        return drive
    on_inputs = drive._replace(
        output=partial(GpioOutput, tied_high),
        action="brakes",
        pins={key: pins[key] for key in tied_high.MODULATED},
        pulsed=tied_high.MODULATED,
    )
    return drive._replace(tied_high=on_inputs)


TB6612 = _on_pins(
    "TB6612",
    bridges.PwmAndTwoDirections,
    "pwm=PWMA/PWMB in1=AIN1/BIN1 in2=AIN2/BIN2",
    bridges.TwoInputs,
    aliases=("TB6612FNG",),
    standby="STBY",
    supplies=(("VCC", "3V3"), ("VM", "battery")),
)
L298N = _on_pins(
    "L298N",
    bridges.PwmAndTwoDirections,
    "pwm=ENA/ENB in1=IN1/IN3 in2=IN2/IN4",
    bridges.TwoInputsAndEnable,
    aliases=("L298", "L298P", "L298HN"),
    hint="Never wire the Pi to a pin that still has its jumper: that carries 5 V.",
    action="coasts",
    drop_volts=2.0,
    supplies=(("+12V", "battery"),),
)
L293D = _on_pins(
    "L293D",
    bridges.PwmAndTwoDirections,
    "pwm=EN1/EN2 in1=IN1/IN3 in2=IN2/IN4",
    bridges.TwoInputsAndEnable,
    aliases=("L293DNE", "SN754410"),
    hint="It passes only 0.6 A a motor.",
    action="coasts",
    drop_volts=2.6,
    max_pwm_hz=5000.0,
    supplies=(("VCC1", "5V"), ("VCC2", "battery")),
)
DRV8833 = _on_pins(
    "DRV8833",
    bridges.TwoInputs,
    "in1=AIN1/BIN1 in2=AIN2/BIN2",
    hint="On some boards SLP is printed EEP or STBY. It takes at most 10.8 V.",
    standby="SLP",
    supplies=(("VM", "battery"),),
)
DRV8835 = _on_pins(
    "DRV8835",
    bridges.PwmAndDirection,
    "pwm=AENBL/BENBL in1=APHASE/BPHASE",
    hint="MODE must be high, as it is on Pololu's kit for the Pi. With MODE low, choose drv8833.",
    usual={"motors.standby": None, "motors.right.in1": 6},
    supplies=(("VCC", "3V3"), ("MODE", "3V3"), ("VIN", "battery")),
)
DRV8871 = _on_pins(
    "DRV8871",
    bridges.TwoInputs,
    "in1=IN1 in2=IN2",
    hint="Each motor needs a board of its own.",
    supplies=(("VM", "battery"),),
)
MX1508 = _on_pins(
    "MX1508",
    bridges.TwoInputs,
    "in1=IN1/IN3 in2=IN2/IN4",
    aliases=("MX1616", "TC1508", "TC1508A"),
    hint='It is often sold as a "mini L298N". It takes at most 10 V.',
    supplies=(("+", "battery"),),
)
BTS7960 = _on_pins(
    "BTS7960",
    bridges.TwoInputsAndEnable,
    "pwm=R_EN+L_EN in1=RPWM in2=LPWM",
    bridges.TwoInputsAndEnable,
    aliases=("IBT-2", "BTS7960B", "BTN7960", "BTN7971"),
    hint="Each motor needs a board of its own. Join its R_EN and L_EN.",
    supplies=(("VCC", "3V3"), ("B+", "battery")),
)
CYTRON = _on_pins(
    "Cytron",
    bridges.PwmAndDirection,
    "pwm=PWM1/PWM2 in1=DIR1/DIR2",
    aliases=("MDD10A", "MDD20A", "MD10C", "MD13S", "MD20A", "HAT-MDD10", "Cytron MDD10A"),
    hint="Any driver with PWM and DIR inputs fits. Name its sleep pins, if any, in motors.standby.",
    max_pwm_hz=20_000.0,
    supplies=(("B+", "battery"),),
)
