"""Which pins carry PWM, of which kind and at what frequency. Planning changes no pin."""

from robotd.errors import HardwareError
from robotd.hardware.board import Board, PwmChannel
from robotd.hardware.drives.bridges import BRIDGES
from robotd.hardware.pi.kernel_pwm import overlay_line
from robotd.hardware.pi.outputs import PinPlan
from robotd.settings.drivers import DRIVERS, motor_pins
from robotd.settings.schema import MotorsSettings

KERNEL_HZ = 20_000.0  # inaudible, and below the gyro's resonance at 24 kHz
SOFTWARE_HZ = 500.0
MAX_SOFTWARE_HZ = 1000.0  # above this, late wake-ups distort the duty badly
_BRIDGE_LIMITS_HZ = {"cytron": 20_000.0}
COASTING_HZ = 500.0  # in a shorter pulse the current cannot build up, and the dead zone is huge


def plan_pwm(board: Board, motors: MotorsSettings) -> PinPlan:
    keys = BRIDGES[motors.driver].MODULATED
    modulated = [getattr(motor, key) for motor in (motors.left, motors.right) for key in keys]
    plain = [pin for pin in motor_pins(motors).values() if pin not in modulated]
    plain.sort(key=lambda pin: pin != motors.standby)
    channels = {} if motors.pwm == "software" else _kernel_channels(board, modulated)
    if motors.pwm == "hardware" and not channels:
        raise HardwareError(_no_kernel_pwm(motors, modulated))

    usual_hz = KERNEL_HZ if channels else SOFTWARE_HZ
    frequency_hz = motors.pwm_hz or (COASTING_HZ if DRIVERS[motors.driver].coasts else usual_hz)
    if not channels and frequency_hz > MAX_SOFTWARE_HZ:
        board.warnings.append(
            f"Software PWM cannot make motors.pwm_hz {frequency_hz:g}, so it runs at "
            f"{MAX_SOFTWARE_HZ:g} Hz. For more, use the kernel's PWM: see docs/wiring.md."
        )
        frequency_hz = MAX_SOFTWARE_HZ
    if frequency_hz > (limit_hz := _BRIDGE_LIMITS_HZ.get(motors.driver, frequency_hz)):
        board.warnings.append(
            f"A {motors.driver} takes at most {limit_hz:g} Hz, so PWM runs at that."
        )
        frequency_hz = limit_hz
    return PinPlan(plain, modulated, channels, frequency_hz)


def _kernel_channels(board: Board, pins: list[int]) -> dict[int, PwmChannel]:
    """A channel of its own for every pin, or nothing."""
    found = {pin: channel for pin in pins if (channel := board.pwm_channel(pin))}
    return found if len({channel.path for channel in found.values()}) == len(pins) else {}


def _no_kernel_pwm(motors: MotorsSettings, pins: list[int]) -> str:
    if len(pins) > 2:
        remedy = f"A {motors.driver} needs four channels, which only a Pi 5 has"
    elif line := overlay_line(pins):
        remedy = f"In /boot/firmware/config.txt, add `{line}` and turn `dtparam=audio` off; reboot"
    else:
        remedy = "Move motors.left.pwm and motors.right.pwm to GPIO 12 and 13"
    return (
        f"motors.pwm is `hardware`, but the kernel has no PWM channel for each of GPIO "
        f"{', '.join(map(str, pins))}. {remedy}; or set motors.pwm to `auto`."
    )
