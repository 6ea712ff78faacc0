"""What setup found, for the person to check."""

from collections.abc import Collection, Iterable

from robotd.settings import power
from robotd.settings.drivers import SIDES, drive_of
from robotd.settings.schema import Settings
from robotd.setup.figures.form import as_measured
from robotd.setup.pins import connection

Row = tuple[str, str]


def summary(settings: Settings, guessed: Collection[str] = ()) -> str:
    imu, motors = settings.imu, settings.motors
    rows = [
        ("Sensor", f"at {imu.address:#04x}, {imu.forward} forward, {imu.up} up"),
        ("Driver", drive_of(motors).title),
        *((f"{side.title()} motor", _motor(settings, side)) for side in SIDES),
        motor_row(settings, guessed),
        ("Encoders", _encoders(settings)),
        ("Battery", _battery(settings)),
        *body_rows(settings, guessed),
        ("Balances at", f"{settings.balance.target_angle:+.1f}°"),
    ]
    return table(rows + [("", "* estimated")] * bool(guessed))


def motor_row(settings: Settings, guessed: Collection[str] = ()) -> Row:
    def show(name: str, unit: str) -> str:
        return f"{getattr(settings.motors, name):g} {unit}{'*' * (f'motors.{name}' in guessed)}"

    if drive_of(settings.motors).steps:
        stepper = settings.motors.stepper
        return "Motors", (
            f"{stepper.holding_torque_nm:g} N·m at {stepper.rated_amps:g} A, run at "
            f"{stepper.driver_amps or stepper.rated_amps:g} A in 1/{stepper.microsteps} steps"
        )
    limit = settings.balance.max_duty
    return "Motors", (
        f"{show('rated_volts', 'V')}, {show('free_speed_rpm', 'rpm')}, "
        f"{show('stall_torque_nm', 'N·m')} at stall" + f"; limited to {limit:.0%}" * (limit < 1)
    )


def body_rows(settings: Settings, guessed: Collection[str] = ()) -> list[Row]:
    def show(name: str, unit: str = "mm") -> str:
        key = f"robot.{name}"
        return f"{1000 * as_measured(settings, key):.0f} {unit}{'*' * (key in guessed)}"

    heights = (
        f"top {show('height_m')}, sensor {show('imu_height_m')}, "
        f"centre of mass {show('com_height_m')}"
    )
    return [
        ("Weight", show("mass_kg", "g")),
        ("Wheels", f"{show('wheel_radius_m')} across, {show('track_m')} apart"),
        ("Above axle", heights),
    ]


def table(rows: Iterable[Row], indent: int = 4) -> str:
    return "\n".join(f"{'':{indent}}{name:<13}{text}" for name, text in rows)


def _battery(settings: Settings) -> str:
    battery, pack = settings.battery, power.pack_of(settings.battery)
    what = f"{battery.volts:g} V" + (f", {pack.name}" if pack else "")
    cutoff = power.battery_limits(settings)[1]
    if battery.monitor == "none":
        return f"{what}; no monitor, so no cut-off"
    return f"{what}; the motors stop below {cutoff:.1f} V"


def _motor(settings: Settings, side: str) -> str:
    motor = getattr(settings.motors, side)
    where: str = connection(settings, side) + ", reversed" * motor.invert
    if drive_of(settings.motors).steps:
        return where
    return f"{where}; starts to turn at {motor.deadband:.0%}"


def _encoders(settings: Settings) -> str:
    encoders = settings.encoders
    if not encoders.enabled:
        return "none"
    on_board = drive_of(settings.motors).encoders
    sides = "; ".join(
        f"{side} {'built in' if on_board else f'GPIO {encoder.a}, {encoder.b}'}"
        + ", reversed" * encoder.invert
        for side, encoder in (("left", encoders.left), ("right", encoders.right))
    )
    return f"{sides}\n{'':17}{encoders.counts_per_rev:g} counts a turn"
