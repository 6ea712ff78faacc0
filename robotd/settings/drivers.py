"""What the `motors` section comes to: the drive that it names, its pins and its timing."""

from typing import Any, NamedTuple

from robotd.errors import ConfigError
from robotd.parts.drive import DRIVES, Drive
from robotd.settings.schema import MotorsSettings, Settings

SIDES = ("left", "right")
KERNEL_HZ = 20_000.0  # inaudible, and below the gyro's resonance at 24 kHz
SOFTWARE_HZ = 500.0
MAX_SOFTWARE_HZ = 1000.0  # above this, late wake-ups distort the duty badly
COASTING_HZ = 500.0  # in a shorter pulse the current cannot build up, and the dead zone is huge


def drive_of(motors: MotorsSettings) -> Drive:
    """A recording may name a plug-in that is not here: it gets a drive that cannot be opened."""
    try:
        return DRIVES[motors.driver]
    except ConfigError:
        return Drive(
            motors.driver, lambda *_: DRIVES[motors.driver], lambda _: DRIVES[motors.driver]
        )


def standby_pins(motors: MotorsSettings) -> tuple[int, ...]:
    return (motors.standby,) if drive_of(motors).standby and motors.standby is not None else ()


def motor_pins(motors: MotorsSettings) -> dict[str, int]:
    """The pins that the drive really uses, by their key."""
    pins = {
        f"motors.{side}.{name}": getattr(getattr(motors, side), name)
        for side in SIDES
        for name in drive_of(motors).pins
    }
    return pins | dict(zip(["motors.standby"], standby_pins(motors), strict=False))


def pulsed_pins(motors: MotorsSettings) -> list[int]:
    keys = drive_of(motors).pulsed
    return [getattr(motor, key) for motor in (motors.left, motors.right) for key in keys]


def pwm_frequency_hz(motors: MotorsSettings, kernel: bool | None = None) -> float:
    """Unless told whether `pwm: auto` found the kernel's PWM, assumes the slower kind."""
    drive = drive_of(motors)
    kernel = motors.pwm == "hardware" if kernel is None else kernel
    hz = motors.pwm_hz or (COASTING_HZ if drive.coasts else KERNEL_HZ if kernel else SOFTWARE_HZ)
    return min(hz, drive.max_pwm_hz, hz if kernel else MAX_SOFTWARE_HZ)


def output_delay_s(settings: Settings) -> float:
    """What the drive adds between a sample and its duty, which waits for the next PWM cycle."""
    return 0.5 / pwm_frequency_hz(settings.motors)


class DriverFacts(NamedTuple):
    """The description of robotd 0.1.0, as `DRIVERS` still gives it."""

    pins: tuple[str, ...]
    has_standby: bool = True
    coasts: bool = False
    drop_volts: float = 0.0


def __getattr__(name: str) -> Any:
    if name != "DRIVERS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    drives = {driver: DRIVES[driver] for driver in DRIVES.built_in}
    return {
        driver: DriverFacts(tuple(drive.pins), bool(drive.standby), drive.coasts, drive.drop_volts)
        for driver, drive in drives.items()
    }
