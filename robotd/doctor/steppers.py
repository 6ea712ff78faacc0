"""Whether the pulses can keep up with the steppers."""

from robotd.doctor.result import Result
from robotd.errors import HardwareError
from robotd.hardware.board import Board
from robotd.hardware.drives.stepper import fit
from robotd.settings.schema import Settings
from robotd.settings.steppers import curve, pulse_cap, top_pulses_hz


def pulse_rate(board: Board, settings: Settings) -> Result:
    try:
        settings = fit(board, settings)
    except HardwareError:
        return Result("pulse rate", "skip", "mend the PWM first")
    if cap := pulse_cap(settings):
        return Result("pulse rate", "warn", *cap)
    speed = curve(settings).top_speed * settings.robot.wheel_radius_m
    seen = f"{top_pulses_hz(settings):.0f} a second give the motors' full {speed:.2f} m/s"
    return Result("pulse rate", "pass", seen)
