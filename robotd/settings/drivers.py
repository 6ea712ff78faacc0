"""What the `motors` section comes to: the drive that it names, its pins and its timing."""

from typing import Any, Final, NamedTuple

from robotd.errors import ConfigError
from robotd.parts.drive import DRIVES, Drive
from robotd.settings.schema import MotorsSettings, Settings

SIDES: Final = ("left", "right")
KERNEL_HZ = 20_000.0  # inaudible, and below the gyro's resonance at 24 kHz
SOFTWARE_HZ = 500.0
MAX_SOFTWARE_HZ = 1000.0  # above this, late wake-ups distort the duty badly
COASTING_HZ = 500.0  # in a shorter pulse the current cannot build up, and the dead zone is huge


def drive_of(motors: MotorsSettings) -> Drive:
    """A recording may name a plug-in that is not here: it gets a drive that cannot be opened."""
    try:
        drive = DRIVES[motors.driver]
    except ConfigError:
        return Drive(
            motors.driver, lambda *_: DRIVES[motors.driver], lambda _: DRIVES[motors.driver]
        )
    return (motors.left.pwm is None and motors.right.pwm is None and drive.tied_high) or drive


def address_of(motors: MotorsSettings) -> int:
    return motors.address or drive_of(motors).addresses[0]


def standby_pins(motors: MotorsSettings) -> tuple[int, ...]:
    if motors.standby is None or not drive_of(motors).pins:
        return ()
    return (motors.standby,) if isinstance(motors.standby, int) else motors.standby


def motor_pins(motors: MotorsSettings) -> dict[str, int]:
    """The pins that the drive really uses, by their key. A second enable is `motors.standby[1]`."""
    pins = {
        f"motors.{side}.{name}": pin
        for side in SIDES
        for name in drive_of(motors).pins
        if (pin := getattr(getattr(motors, side), name)) is not None
    }
    for index, pin in enumerate(standby_pins(motors)):
        pins[f"motors.standby[{index}]" if index else "motors.standby"] = pin
    return pins


def pulsed_pins(motors: MotorsSettings) -> list[int]:
    keys = drive_of(motors).pulsed
    return [getattr(motor, key) for motor in (motors.left, motors.right) for key in keys]


def pwm_frequency_hz(motors: MotorsSettings, kernel: bool | None = None) -> float:
    """Unless told whether `pwm: auto` found the kernel's PWM, assumes the slower kind."""
    drive = drive_of(motors)
    if not drive.pins:  # a board that makes its own
        asked_hz = motors.pwm_hz if "motors.pwm_hz" in drive.keys else None
        return min(asked_hz or KERNEL_HZ, drive.max_pwm_hz)
    kernel = motors.pwm == "hardware" if kernel is None else kernel
    hz = motors.pwm_hz or (COASTING_HZ if drive.coasts else KERNEL_HZ if kernel else SOFTWARE_HZ)
    return min(hz, drive.max_pwm_hz, hz if kernel else MAX_SOFTWARE_HZ)


def bus_time_s(motors: MotorsSettings, bus_hz: float = 400_000.0) -> float:
    """For how long the drive has the I2C bus in a usual tick."""
    return 10 * drive_of(motors).bus_bytes / bus_hz  # 9 bits a byte, and the gaps


def output_delay_s(settings: Settings) -> float:
    """What the drive adds between a sample and its duty, which waits for the next PWM cycle."""
    return bus_time_s(settings.motors) + 0.5 / pwm_frequency_hz(settings.motors)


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
        if drive.pins and not drive.steps
    }
