"""The rules for the drive and its pins. Each gives the keys that take part, and a message."""

from collections.abc import Iterator
from operator import attrgetter

from robotd.errors import ConfigError
from robotd.parts.drive import DRIVES
from robotd.parts.options import read_options
from robotd.settings.catalog import KEYS
from robotd.settings.drivers import SIDES, drive_of, motor_pins
from robotd.settings.schema import Settings

Found = Iterator[tuple[tuple[str, ...], str]]

# The Pi pulls 0-8 up from power-on, and its serial console drives 14 high.
_HIGH_AT_BOOT = {*range(9), 14}
_I2C1_PINS = {2: "SDA", 3: "SCL"}
_FOR_GEARMOTORS = (
    "deadband", "rated_volts", "free_speed_rpm", "stall_torque_nm", "rotor_time_s", "backlash_deg",
)  # fmt: skip


def pins_in_use(settings: Settings) -> dict[str, int]:
    """Every motor, encoder and panel pin that is really used, by its key."""
    pins = motor_pins(settings.motors)
    if settings.encoders.enabled and not drive_of(settings.motors).encoders:
        for side in SIDES:
            encoder = getattr(settings.encoders, side)
            pins |= {f"encoders.{side}.a": encoder.a, f"encoders.{side}.b": encoder.b}
    panel = {"panel.led": settings.panel.led, "panel.button": settings.panel.button}
    return pins | {key: pin for key, pin in panel.items() if pin is not None}


def unused_by_drive(settings: Settings) -> list[str]:
    """The keys that are set, but mean nothing to this drive."""
    drive = drive_of(settings.motors)
    used = {*drive.keys, *(f"motors.{side}.{pin}" for side in SIDES for pin in drive.pins)}
    for needed, keys in (
        (drive.pins, ("motors.pwm", "motors.pwm_hz", "motors.standby")),
        (drive.addresses, ("motors.address",)),
        (drive.channels, ("motors.left.channel", "motors.right.channel")),
        (drive.options, ("motors.options",)),
    ):
        used.update(keys if needed else ())
    general = ("driver", "invert", *(() if drive.steps else _FOR_GEARMOTORS))
    offered = [
        key
        for key in KEYS
        if (key.startswith("motors.") and key.rpartition(".")[2] not in general)
        or (drive.encoders and key.startswith("encoders.") and key.endswith((".a", ".b")))
    ]
    return [key for key in offered if key not in used and attrgetter(key)(settings) is not None]


def standby_is_taken(settings: Settings) -> bool:
    """On a drive with no enable pin of its own, robotd 0.1.0 let `standby` name any pin."""
    drive, pins = drive_of(settings.motors), pins_in_use(settings)
    taken = [pin for key, pin in pins.items() if key != "motors.standby"]
    taken += _I2C1_PINS if settings.imu.bus == 1 else ()
    return bool(drive.pins) and not drive.standby and settings.motors.standby in taken


def _setting(pin_key: str) -> str:
    return pin_key.partition("[")[0]


def _pin_conflicts(settings: Settings) -> Found:
    owners: dict[int, str] = {}
    for place, pin in pins_in_use(settings).items():
        key = _setting(place)
        if settings.imu.bus == 1 and pin in _I2C1_PINS:
            yield (
                (key,),
                f"GPIO {pin} is {_I2C1_PINS[pin]} of I2C bus 1, which the IMU is on. "
                "Use another pin.",
            )
        elif owners.setdefault(pin, place) != place:
            owner = _setting(owners[pin])
            yield (
                (key, owner, "encoders.enabled", "motors.driver"),
                f"GPIO {pin} is used twice, by {owner} and {key}. Give each its own pin"
                + (", or write `standby: null`." if "motors.standby" in (key, owner) else "."),
            )


def conflicts(settings: Settings) -> Found:
    motors = settings.motors
    if motors.driver not in DRIVES:
        return  # the settings of a recording, made with a plug-in that is not here
    drive = drive_of(motors)
    if "pwm" in drive.pins and None in (motors.left.pwm, motors.right.pwm):
        side = "left" if motors.left.pwm is None else "right"
        yield (
            (f"motors.{side}.pwm",),
            "write `pwm: null` for both motors, or give both a pin."
            if drive.tied_high
            else f"the {drive.title} cannot run without {drive.pins['pwm'][side == 'right']}. "
            "Give the GPIO number that it is wired to.",
        )
    yield from _pin_conflicts(settings)
    if drive.channels:
        left, right = motors.left.channel, motors.right.channel
        if left == right or max(left, right) > len(drive.channels):
            outputs = ", ".join(f"{n} for {name}" for n, name in enumerate(drive.channels, 1))
            sides = SIDES if left > len(drive.channels) else SIDES[::-1]
            yield (
                tuple(f"motors.{side}.channel" for side in sides),
                f"give each motor its own output of the {drive.title}: {outputs}.",
            )
    if settings.battery.monitor == "driver" and not drive.battery:
        yield (
            ("battery.monitor", "motors.driver"),
            f"the {drive.title} cannot measure the battery. Write none, ina219 or ina226.",
        )
    try:
        if drive.options:
            read_options(drive.options, motors.options)
    except ConfigError as error:
        yield ("motors.options",), str(error)


def warnings(settings: Settings) -> Found:
    drive, pins = drive_of(settings.motors), motor_pins(settings.motors)
    high = {key for key, pin in pins.items() if pin in _HIGH_AT_BOOT and not drive.steps}
    risky = {key for key in high if _setting(key).endswith((".pwm", ".standby"))}
    if not (drive.standby and "motors.standby" in pins):
        # With no pin to hold the driver off, one high input drives; two high inputs brake.
        for side in SIDES:
            inputs = high & {f"motors.{side}.in1", f"motors.{side}.in2"}
            if f"motors.{side}.pwm" not in pins and len(inputs) == 1:
                risky |= inputs
    for key in sorted(risky):
        yield (
            (_setting(key),),
            f"GPIO {pins[key]} is high while the Pi boots, so a motor may run before robotd "
            "starts. Use GPIO 9-13 or 16-27, and fit a pull-down resistor.",
        )
    if drive.steps:
        from robotd.settings import steppers

        yield from steppers.warnings(settings)
    for key in unused_by_drive(settings):
        if attrgetter(key)(settings) != KEYS[key].default:
            yield (key,), f"the {drive.title} does not use this. Remove it, or check motors.driver."
    if "motors.pwm_hz" in drive.keys and (settings.motors.pwm_hz or 0.0) > drive.max_pwm_hz:
        yield (
            ("motors.pwm_hz",),
            f"the {drive.title} reaches only {drive.max_pwm_hz:g} Hz, and will run at that.",
        )
