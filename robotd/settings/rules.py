"""What no single key can tell: settings that contradict each other, or look unwise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from robotd.errors import ConfigError
from robotd.parts.imu import IMUS, expected
from robotd.parts.law import LAWS
from robotd.parts.options import read_options
from robotd.settings import edges, power, wiring
from robotd.settings.drivers import address_of, drive_of
from robotd.settings.power import battery_limits as battery_limits
from robotd.settings.schema import ImuSettings, Settings
from robotd.settings.wiring import pins_in_use as pins_in_use

_MONITOR_ADDRESSES = range(0x40, 0x50)
_AT = {
    "imu.address": "the IMU",
    "motors.address": "the motor driver",
    "battery.address": "the battery monitor",
}
RECORDED_TICK_BYTES = 240
_RECORDER_SPARE_S = 8.0  # kept beyond recorder.seconds
_ROOMY_RECORDER_MB = 8.0


class Finding(NamedTuple):
    keys: tuple[str, ...]  # those that take part, the likeliest culprit first
    message: str


def _addresses(settings: Settings) -> Iterator[tuple[str, int, Sequence[int]]]:
    imu, usual = settings.imu, ImuSettings()
    if (imu.chip, imu.address) == (usual.chip, usual.address):  # no driver need be loaded
        yield "imu.address", imu.address, [imu.address]
    else:
        yield "imu.address", imu.address, IMUS[expected(imu)].addresses
    if addresses := drive_of(settings.motors).addresses:
        yield "motors.address", address_of(settings.motors), addresses
    if settings.battery.monitor not in ("none", "driver"):
        yield "battery.address", settings.battery.address, _MONITOR_ADDRESSES


def _shared_addresses(settings: Settings) -> Iterator[Finding]:
    owners: dict[int, str] = {}
    for key, address, _ in _addresses(settings):
        if (owner := owners.setdefault(address, key)) != key:
            yield Finding(
                (key, owner),
                f"{_AT[key]} and {_AT[owner]} are both at {address:#04x}. "
                "Run `i2cdetect` and give each its own address.",
            )


def _battery_conflicts(settings: Settings) -> Iterator[Finding]:
    battery, driver = settings.battery, settings.motors.driver
    warn, cutoff = battery.warn_volts, battery.cutoff_volts
    if cutoff is not None and cutoff >= battery.volts:
        yield Finding(
            ("battery.cutoff_volts",),
            f"{cutoff:g} V is not below battery.volts ({battery.volts:g} V), so the robot would "
            "stop at once. Lower it, or correct battery.volts.",
        )
    elif cutoff is not None and warn is not None and cutoff > warn:
        yield Finding(
            ("battery.cutoff_volts",),
            f"{cutoff:g} V is above battery.warn_volts ({warn:g} V), so the robot would stop "
            "with no warning. Lower it, or raise battery.warn_volts.",
        )
    if battery.volts <= 2 * (drop := drive_of(settings.motors).drop_volts):
        yield Finding(
            ("battery.volts",),
            f"the {driver} loses {drop:g} V of these {battery.volts:g} V, leaving too little for "
            f"the motors. Use a battery above {2 * drop:g} V, or another motor driver.",
        )


def _law_conflicts(settings: Settings) -> Iterator[Finding]:
    balance = settings.balance
    try:
        if balance.law_options is not None and not LAWS.is_file(balance.law):
            read_options(LAWS[balance.law].OPTIONS, balance.law_options)
    except ConfigError as error:
        yield Finding(("balance.law_options", "balance.law"), str(error))


def conflicts(settings: Settings) -> Iterator[Finding]:
    """Reasons to refuse the settings."""
    imu = settings.imu
    if imu.forward[1] == imu.up[1]:
        yield Finding(
            ("imu.forward", "imu.up"),
            f"imu.forward ({imu.forward}) and imu.up ({imu.up}) are not perpendicular. "
            "Name two different axes; `robotd setup` finds them.",
        )
    for key, address, usual in _addresses(settings):
        if address not in usual and int(str(address), 16) in usual:
            yield Finding(
                (key,),
                f"decimal {address} is {address:#04x}, where this chip cannot be. "
                f"`i2cdetect` prints hex: write 0x{address}.",
            )
    yield from _shared_addresses(settings)
    yield from (Finding(*found) for found in wiring.conflicts(settings))
    yield from _law_conflicts(settings)
    yield from _battery_conflicts(settings)


def warnings(settings: Settings) -> Iterator[Finding]:
    """Things worth saying about settings that are accepted."""
    yield from (Finding(*found) for found in wiring.warnings(settings))
    for key, address, usual in _addresses(settings):
        if address not in usual:
            span = " to ".join(dict.fromkeys(f"{end:#x}" for end in (min(usual), max(usual))))
            yield Finding(
                (key,),
                f"this chip answers at {span}, not at {address:#04x}. Check it with `i2cdetect`.",
            )
    robot, balance = settings.robot, settings.balance
    if robot.com_height_m > robot.height_m:
        yield Finding(
            ("robot.com_height_m", "robot.height_m"),
            f"the centre of mass ({robot.com_height_m:g} m) is above the top of the body "
            f"({robot.height_m:g} m). Measure robot.com_height_m and robot.height_m from the axle.",
        )
    for side in ("left", "right"):
        if getattr(settings.motors, side).deadband >= balance.max_duty:
            yield Finding(
                ("balance.max_duty", f"motors.{side}.deadband"),
                f"motors.{side}.deadband is not below balance.max_duty, so that wheel cannot "
                "turn. Raise the limit, or lower the dead band.",
            )
    seconds, rate_hz = settings.recorder.seconds, settings.loop.rate_hz
    ring_mb = (seconds + _RECORDER_SPARE_S) * rate_hz * RECORDED_TICK_BYTES / 1e6
    if ring_mb > _ROOMY_RECORDER_MB:
        yield Finding(
            ("recorder.seconds", "loop.rate_hz"),
            f"{seconds:g} s at {rate_hz:g} Hz keeps {ring_mb:.0f} MB of recording in memory, "
            "against 1 MB by default. On a small Pi, lower recorder.seconds; `robotd record` "
            "saves longer runs.",
        )
    yield from map(Finding._make, power.warnings(settings))
    yield from map(Finding._make, edges.warnings(settings))
