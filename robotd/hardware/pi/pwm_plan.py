"""Which pins carry PWM, of which kind and at what frequency. Planning changes no pin."""

from robotd.errors import HardwareError
from robotd.hardware.board import Board, PwmChannel
from robotd.hardware.pi.kernel_pwm import overlay_line
from robotd.hardware.pi.outputs import PinPlan
from robotd.settings.drivers import COASTING_HZ as COASTING_HZ
from robotd.settings.drivers import KERNEL_HZ as KERNEL_HZ
from robotd.settings.drivers import MAX_SOFTWARE_HZ as MAX_SOFTWARE_HZ
from robotd.settings.drivers import SOFTWARE_HZ as SOFTWARE_HZ
from robotd.settings.drivers import (
    drive_of,
    motor_pins,
    pulsed_pins,
    pwm_frequency_hz,
    standby_pins,
)
from robotd.settings.schema import MotorsSettings


def plan_pwm(board: Board, motors: MotorsSettings) -> PinPlan:
    modulated = pulsed_pins(motors)
    plain = [pin for pin in motor_pins(motors).values() if pin not in modulated]
    plain.sort(key=lambda pin: pin not in standby_pins(motors))
    channels = {} if motors.pwm == "software" else _kernel_channels(board, modulated)
    # A Board written for robotd 0.1.0 has no `lost_pwm`.
    lost: list[int] = getattr(board, "lost_pwm", lambda _: [])(modulated) if channels else []
    if lost:
        message = (
            f"GPIO {' and '.join(map(str, lost))} lost the kernel's PWM when a program, such as a "
            "motor test, took the pins. Reboot to get it back."
        )
        if motors.pwm == "hardware":
            raise HardwareError(message)
        channels = {}
        if message not in board.warnings:
            board.warnings.append(message)
    if motors.pwm == "hardware" and not channels:
        raise HardwareError(_no_kernel_pwm(motors, modulated))

    frequency_hz = pwm_frequency_hz(motors, bool(channels))
    if (motors.pwm_hz or 0.0) > frequency_hz and not drive_of(motors).steps:
        limited = f"A {motors.driver} cannot take" if channels else "Software PWM cannot make"
        board.warnings.append(
            f"{limited} motors.pwm_hz {motors.pwm_hz:g}, so it runs at {frequency_hz:g} Hz."
            + ("" if channels else " For more, use the kernel's PWM: see docs/wiring.md.")
        )
    return PinPlan(plain, modulated, channels, frequency_hz, standby_pins(motors))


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
        remedy = "Move motors.left.{0} and motors.right.{0} to GPIO 12 and 13".format(
            *drive_of(motors).pulsed
        )
    return (
        f"motors.pwm is `hardware`, but the kernel has no PWM channel for each of GPIO "
        f"{', '.join(map(str, pins))}. {remedy}; or set motors.pwm to `auto`."
    )
