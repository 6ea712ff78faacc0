"""Every check, in the order in which a fault is best mended."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from robotd.daemon.state.lock import own_hardware
from robotd.daemon.state.store import CalibrationStore
from robotd.doctor.machine import Machine
from robotd.doctor.parts import check_parts
from robotd.doctor.result import Result, as_data, from_message
from robotd.doctor.running import check_daemon
from robotd.errors import ConfigError, RobotdError
from robotd.hardware.pi.board import PiBoard
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.sim.board import SimBoard
from robotd.sim.traits import draw_traits


def findings(config: Path | None = None) -> dict[str, Any]:
    """For the dashboard, which has no devices of its own. It can take seconds."""
    return as_data(examine(config, simulated=False, hands_off=True))


def examine(
    config: Path | None, *, simulated: bool, root: Path = Path("/"), hands_off: bool = False
) -> Iterator[Result]:
    """With `hands_off`, no device is opened, and the hardware stays free for the daemon."""
    settings, results = _settings(config)
    yield from results
    if simulated:
        yield Result("board", "pass", "the simulated robot, in simulated time")
        yield from check_parts(SimBoard(settings, draw_traits(0), 85.0), settings)
        return
    board = PiBoard(root)
    machine = Machine(board, settings, root)
    yield machine.board()
    if hands_off:
        if board.model:
            yield from (machine.power(), machine.i2c_speed(), machine.pwm())
        absent = "the daemon does not answer. Run `robotd doctor` in a terminal."
        yield from check_daemon(RobotdError(absent), board)
        return
    checks = [machine.real_time]
    if board.model:
        checks = [
            machine.power, machine.i2c, machine.i2c_speed, machine.permissions,
            machine.gpio_library, machine.pwm, machine.released_pins, machine.real_time,
        ]  # fmt: skip
    results = [check() for check in checks]
    yield from results
    if any(result.check == "I2C" and result.status == "fail" for result in results):
        yield Result("parts", "skip", "they cannot be reached until I2C is on")
        return
    try:
        yield from _parts_or_daemon(board, settings, machine.least_bus_hz)
    except OSError as error:
        fix = "Run `sudo adduser $USER robotd`, and log in again."
        yield Result("parts", "fail", f"{error.filename}: {error.strerror}", fix)


def _settings(config: Path | None) -> tuple[Settings, list[Result]]:
    try:
        loaded = read(config)
    except ConfigError as error:
        fix = "Mend that, or run `robotd setup`. The checks below use the defaults."
        return Settings(), [Result("settings", "fail", str(error).removesuffix("."), fix)]
    if loaded.path is None:
        seen = "there is no file, so these are the reference robot's"
        return loaded.settings, [Result("settings", "warn", seen, "Run `robotd setup`.")]
    warnings = [from_message("settings", "warn", warning) for warning in loaded.warnings]
    return loaded.settings, warnings or [Result("settings", "pass", str(loaded.path))]


def _parts_or_daemon(board: PiBoard, settings: Settings, bus_hz: float) -> Iterator[Result]:
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(own_hardware("robotd doctor"))
        except RobotdError as busy:
            yield from check_daemon(busy, board)
        else:
            yield from check_parts(board, settings, CalibrationStore(settings).peek(), bus_hz)
