"""Checks of the motor pins: the library, the PWM, and what a crash leaves behind."""

import sys
from pathlib import Path

from robotd.doctor.result import Result, from_message
from robotd.errors import HardwareError
from robotd.hardware.pi.board import PiBoard, is_original_gpio
from robotd.hardware.pi.boot_config import BootConfig
from robotd.hardware.pi.kernel_pwm import overlay_line
from robotd.hardware.pi.pin_modes import outputs_persist
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.settings.drivers import drive_of, motor_pins, pulsed_pins, standby_pins
from robotd.settings.schema import MotorsSettings

_GUARDIAN = "robotd's guardian process stops the motors. If that dies too"


def gpio_library(board: PiBoard, motors: MotorsSettings) -> Result:
    if not motor_pins(motors):
        return Result("GPIO library", "skip", f"the {drive_of(motors).title} needs none")
    try:
        board.gpio()
    except HardwareError as error:
        return from_message("GPIO library", "fail", error)
    name = "rpi-lgpio" if "lgpio" in sys.modules else "RPi.GPIO"
    return Result("GPIO library", "pass", f"{name}, which works on this model")


def pwm(board: PiBoard, motors: MotorsSettings, boot: BootConfig) -> Result:
    pulsed = pulsed_pins(motors)
    wanted = motors.pwm != "software" and all(map(board.pwm_channel, pulsed))
    if wanted and (lost := board.lost_pwm(pulsed)):
        seen = f"a program took GPIO {', '.join(map(str, lost))} from the kernel's PWM"
        fix = "Reboot, and run no other motor test before robotd."
        return Result("PWM", "fail" if motors.pwm == "hardware" else "warn", seen, fix)
    try:
        plan = plan_pwm(board, motors)
    except HardwareError as error:
        return from_message("PWM", "fail", error)
    if not plan.modulated:
        return Result("PWM", "skip", f"the {drive_of(motors).title} makes its own")
    pins = ", ".join(map(str, plan.modulated))
    kind = "the kernel's" if plan.channels else "software"
    rate = "" if drive_of(motors).steps else f" at {plan.frequency_hz:g} Hz"
    seen = f"{kind},{rate} on GPIO {pins}"
    if plan.channels and "pi5" not in boot.filters and boot.is_on("audio"):
        fix = f"Change `dtparam=audio=on` to `dtparam=audio=off` in {boot.name}, and reboot."
        return Result("PWM", "warn", f"{seen}, but analogue audio uses it too", fix)
    if plan.channels or motors.pwm == "software" or len(plan.modulated) > 2:
        return Result("PWM", "pass", seen)
    line = overlay_line(plan.modulated)
    if line is None:
        fix = "For the kernel's, move the two PWM wires to GPIO 12 and 13."
    elif line.removeprefix("dtoverlay=") in boot.overlays:
        fix = f"{boot.name} asks for the kernel's: reboot."
    else:
        fix = boot.add(line)
        if any(overlay.startswith("pwm") for overlay in boot.overlays):
            fix = f"Remove the `dtoverlay=pwm` line that is there. {fix}"
    return Result("PWM", "warn", f"{seen}, which jitters", fix)


def after_a_crash(board: PiBoard, motors: MotorsSettings, boot: BootConfig, root: Path) -> Result:
    """`strict_gpiod` frees only the pins that were claimed through the kernel's GPIO device."""
    check, runs_on = "after a crash", f"{_GUARDIAN}, they run on until `robotd motors-off`"
    if not motor_pins(motors):
        return Result(check, "pass", f"{runs_on}, as the {drive_of(motors).title} has no timeout")
    try:
        plan, gpio = plan_pwm(board, motors), board.gpio()
    except HardwareError:
        return Result(check, "skip", "mend the GPIO library and the PWM first")
    # With its two direction pins low a motor stops, but with one it only reverses.
    if plan.channels and not standby_pins(motors) and len(plan.plain) < 2 * len(plan.modulated):
        return Result(check, "pass", f"{runs_on}, as the kernel's PWM outlives every program")
    if is_original_gpio(gpio):
        fix = "Replace RPi.GPIO with `sudo apt install python3-rpi-lgpio`."
        return Result(check, "warn", f"{runs_on}, as RPi.GPIO bypasses the kernel", fix)
    if (persist := outputs_persist(root)) is None:
        return Result(check, "skip", f"{_GUARDIAN}, this kernel does not say what the pins do")
    if not persist:
        but = ", though its PWM runs on" if plan.channels else ""
        return Result(check, "pass", f"{_GUARDIAN}, the kernel lets go of the GPIO pins{but}")
    fix = boot.add("dtparam=strict_gpiod")
    if boot.is_on("strict_gpiod"):
        fix = f"{boot.name} has `strict_gpiod`, but it is not in force: reboot."
    return Result(check, "warn", runs_on, fix)
