"""Checks of the chips, and of the loop that reads them. They need the hardware to themselves."""

import contextlib
import math
import statistics
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from robotd.control.calibration import Calibration
from robotd.control.controller import Controller
from robotd.control.model import GRAVITY
from robotd.control.signals import Command, Fault, ImuSample
from robotd.control.six_pose import SOUND_WITHIN_G
from robotd.daemon.pacer import Pacer
from robotd.doctor.result import Result, from_message
from robotd.doctor.steppers import pulse_rate
from robotd.errors import HardwareError
from robotd.estimation.stillness import MAX_BIAS_DPS, OFFSET_GRAVITY_RANGE_G
from robotd.hardware.board import Board
from robotd.hardware.drives.sensing import open_encoders
from robotd.hardware.i2c import scan
from robotd.hardware.sensors import Sensors
from robotd.settings.drivers import address_of, bus_time_s, drive_of
from robotd.settings.power import battery_limits
from robotd.settings.schema import Settings

_LISTEN_S = 2.0
# Several times the datasheet's 0.05 °/s and 4 mg at the usual low-pass.
_NOISY_DPS, _NOISY_G = 0.4, 0.025
_SHORT_WIRES = "Keep the IMU's wires short, firm, and away from the motors'."


class _Heard(NamedTuple):
    samples: list[ImuSample]
    fault: Fault | None
    volts: float | None
    loop: dict[str, float]
    work_s: float  # of a typical tick
    reading_s: float


def check_parts(
    board: Board, settings: Settings, calibration: Calibration | None = None, bus_hz: float = 400e3
) -> Iterator[Result]:
    """`bus_hz` is the least speed that the bus really runs at."""
    answers, found = _bus(board, settings)
    yield answers
    if found and drive_of(settings.motors).addresses:
        yield _motor_board(found, settings)
    if settings.encoders.enabled:
        yield _encoders(board, settings)
    if drive_of(settings.motors).steps:
        yield pulse_rate(board, settings)
    if answers.status == "fail":
        return
    try:
        sensors = Sensors(board, settings)
    except HardwareError as error:
        yield from_message("IMU", "fail", error)
        return
    with contextlib.closing(sensors):
        yield _identity(sensors)
        heard = _listen(board, sensors, settings)
    if heard.fault or len(heard.samples) < 2:
        silence = f"it gave {len(heard.samples)} readings. {_SHORT_WIRES}"
        yield from_message("readings", "fail", heard.fault.reason if heard.fault else silence)
        return
    yield _readings(list(map((calibration or Calibration()).correct, heard.samples)))
    yield transfers(sensors.errors, len(heard.samples))
    yield battery(heard.volts, settings)
    yield _bus_time(heard.reading_s, motors_s := bus_time_s(settings.motors, bus_hz), settings)
    yield loop_rate(heard.loop, settings.loop.rate_hz, heard.work_s + motors_s)


def _bus(board: Board, settings: Settings) -> tuple[Result, list[int]]:
    try:
        with contextlib.closing(board.i2c(settings.imu.bus)) as bus:
            found = scan(bus)
    except HardwareError as error:
        return from_message("on the bus", "fail", error), []
    if found:
        return Result(
            "on the bus", "pass", ", ".join(f"{address:#04x}" for address in found)
        ), found
    fix = "Check the IMU's wires: VCC to header pin 1, SDA to 3, SCL to 5, and GND to 6."
    return Result("on the bus", "fail", f"nothing answers on bus {settings.imu.bus}", fix), []


def _motor_board(found: list[int], settings: Settings) -> Result:
    drive, address = drive_of(settings.motors), address_of(settings.motors)
    if address in found:
        return Result("motor driver", "pass", f"the {drive.title}'s address {address:#04x} answers")
    fix = "Check that it is seated and switched on. `robotd setup` finds its address."
    return Result("motor driver", "fail", f"no {drive.title} answers at {address:#04x}", fix)


def _encoders(board: Board, settings: Settings) -> Result:
    known, drive = len(board.warnings), drive_of(settings.motors)
    counter = f"the {drive.title}" if drive.encoders else "the kernel"
    try:
        with contextlib.closing(open_encoders(board, settings)) as encoders:
            if encoders.read() is not None:
                return Result("encoders", "pass", f"{counter} has a counter for each")
    except HardwareError as error:
        return from_message("encoders", "fail", error)
    why = board.warnings[-1] if len(board.warnings) > known else f"{counter} gives no counts"
    return from_message("encoders", "fail", why.removeprefix("Carrying on without encoders: "))


def _identity(sensors: Sensors) -> Result:
    chip = sensors.chip
    seen = f"{chip.name} at {chip.address:#04x}"
    if not chip.recognised:
        fix = f"It is used as an {chip.part.title}: replace it if a check fails."
        return Result("IMU", "warn", seen, fix)
    if chip.part.caution:
        return Result("IMU", "warn", seen, chip.part.caution)
    return Result("IMU", "pass", seen)


def _listen(board: Board, sensors: Sensors, settings: Settings) -> _Heard:
    """The daemon's tick, with nothing to take the duties."""
    controller, pacer = Controller(settings, None), Pacer(board.clock, settings.loop.rate_hz)
    samples, work_s, reading_s, fault, volts = [], [], [], None, None
    end = pacer.now + _LISTEN_S
    while pacer.now < end and fault is None:
        dt = pacer.wait()
        reading = sensors.read(pacer.now)
        reading_s.append(board.clock.now() - pacer.now)
        controller.step(reading, Command(), dt)
        work_s.append(board.clock.now() - pacer.now)
        fault, volts = reading.fault, reading.volts
        if reading.imu is not None:
            samples.append(reading.imu)
    typical_s = map(statistics.median, (work_s, reading_s))
    return _Heard(samples, fault, volts, pacer.report(), *typical_s)


def _readings(samples: list[ImuSample]) -> Result:
    axes = list(zip(*samples, strict=True))
    means, spreads = list(map(statistics.fmean, axes)), list(map(statistics.pstdev, axes))
    force_g, bias_dps = math.hypot(*means[:3]) / GRAVITY, math.degrees(max(map(abs, means[3:])))
    noise_g, noise_dps = max(spreads[:3]) / GRAVITY, math.degrees(max(spreads[3:]))
    seen = (
        f"gravity {force_g:.2f} g, gyro offset {bias_dps:.1f} °/s, "
        f"noise {noise_dps:.2f} °/s and {noise_g * 1000:.0f} mg"
    )
    if noise_dps > _NOISY_DPS or noise_g > _NOISY_G:
        fix = "Lay the robot down, and run this again. If it was still, check the IMU's supply."
        return Result("readings", "warn", seen, fix)
    least_g, most_g = OFFSET_GRAVITY_RANGE_G
    if not least_g <= force_g <= most_g or bias_dps > MAX_BIAS_DPS:
        fix = f"A sound chip reads 1 g and under {MAX_BIAS_DPS:g} °/s at rest: replace the IMU."
        return Result("readings", "fail", seen, fix)
    if abs(force_g - 1) > SOUND_WITHIN_G:
        fix = "The accelerometer has a large offset: `robotd calibrate --accel` corrects it."
        return Result("readings", "warn", seen, fix)
    return Result("readings", "pass", seen)


def _bus_time(reading_s: float, motors_s: float, settings: Settings) -> Result:
    """The motors' share is worked out, since doctor drives none."""
    tick_s = 1 / settings.loop.rate_hz
    seen = f"{reading_s * 1000:.1f} ms to read the sensors"
    if motors_s:
        seen += f" and up to {motors_s * 1000:.1f} ms for the motor driver"
    seen += f", of each {tick_s * 1000:.1f} ms"
    if reading_s + motors_s > tick_s / 2:
        fix = "Run I2C at 400 kHz, or lower loop.rate_hz and run `robotd tune --write`."
        return Result("bus time", "warn", seen, fix)
    return Result("bus time", "pass", seen)


def transfers(errors: int, ticks: int) -> Result:
    seen = f"{errors} in {ticks} ticks"
    if errors > ticks / 1000:
        return Result("I2C errors", "warn", seen, _SHORT_WIRES)
    return Result("I2C errors", "pass", seen)


def battery(volts: float | None, settings: Settings) -> Result:
    stated = settings.battery
    warn, cutoff = battery_limits(settings)
    if volts is None and stated.monitor == "none":
        seen = f"there is no monitor, so nothing stops it going flat. Charge it at {warn:.1f} V"
        return Result("battery", "skip", seen)
    if volts is None:
        where = f" at {stated.address:#04x}" * (stated.monitor != "driver")
        seen = f"the {stated.monitor}{where} does not answer"
        return Result("battery", "fail", seen, "Check its wires, and battery.address.")
    if volts < cutoff:
        seen = f"{volts:.1f} V, below the cut-off of {cutoff:.1f} V"
        return Result("battery", "fail", seen, "Switch it on, or charge it.")
    if volts < warn:
        return Result("battery", "warn", f"{volts:.1f} V, below {warn:.1f} V", "Charge it soon.")
    if volts > 1.25 * stated.volts:
        seen = f"{volts:.1f} V, but battery.volts is {stated.volts:g}"
        return Result("battery", "warn", seen, "Correct that, and run `robotd tune --write`.")
    return Result("battery", "pass", f"{volts:.1f} V; the motors stop below {cutoff:.1f} V")


def loop_rate(loop: Mapping[str, float], wanted_hz: float, work_s: float | None = None) -> Result:
    seen = f"{loop['rate_hz']:.0f} of {wanted_hz:g} Hz, {loop['overruns']:.0f} ticks missed"
    if work_s is not None:
        seen += f", {work_s * 1000:.1f} ms of work in each {1000 / wanted_hz:.1f} ms"
    fix = (
        "Run I2C at 400 kHz and close other programs, or lower loop.rate_hz and run "
        "`robotd tune --write`."
    )
    if loop["rate_hz"] < 0.9 * wanted_hz:
        return Result("loop rate", "fail", seen, fix)
    # Balancing adds the cascade, the pins and the recorder to what was timed here.
    if loop["overruns"] > loop["ticks"] / 100 or (work_s or 0.0) * wanted_hz > 0.6:
        return Result("loop rate", "warn", seen, fix)
    return Result("loop rate", "pass", seen)
