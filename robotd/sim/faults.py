"""Faults to stage on a simulated board, by name."""

from collections.abc import Callable
from functools import partial

from robotd.errors import UsageError
from robotd.settings.drivers import motor_pins
from robotd.sim.board import SimBoard


def clear_faults(board: SimBoard) -> None:
    """Remove every lasting cause. A chip that was reset stays so until its driver restarts it."""
    board.bus.failure_rate = board.bus.stuck_s = board.bus.block_next_s = 0.0
    board.bus.lost = board.bus.sda_low = board.imu.frozen = board.imu.zeros = False
    board.header.broken.clear()
    vars(board.imu.sensor).pop("measure", None)
    for counter in board.counters.values():
        counter.unplugged = counter.vanished = False


def stick_axis(board: SimBoard, axis: int, value: float | None = None) -> None:
    """One axis of the IMU, numbered as in an ImuSample, keeps `value`, or else its present one."""
    sensor = board.imu.sensor
    measure, (triad, index) = sensor.measure, divmod(axis, 3)
    kept = measure(0.0)[triad][index] if value is None else value

    def spoilt(since_s: float) -> tuple[list[float], list[float]]:
        both = measure(since_s)
        both[triad][index] = kept
        return both

    sensor.measure = spoilt  # type: ignore[method-assign]


def _motor_pins(board: SimBoard) -> list[int]:
    if pins := list(motor_pins(board.actual.motors).values()):
        return pins
    raise UsageError(
        "this fault needs a motor driver on the Pi's pins. For one on I2C, use bus-lost."
    )


def _break_all_pins(board: SimBoard) -> None:
    board.header.broken.update(_motor_pins(board))


def _break_one_pin(board: SimBoard) -> None:
    """The left motor's PWM pin, or its first input on a bridge that has none."""
    board.header.broken.add(_motor_pins(board)[0])


def _spoil_encoder(how: str, board: SimBoard) -> None:
    if not board.counters:
        raise UsageError("this fault needs a robot with encoders. Set encoders.enabled to true.")
    setattr(board.counters["left"], how, True)


FAULTS: dict[str, Callable[[SimBoard], None]] = {
    "i2c-errors": lambda board: setattr(board.bus, "failure_rate", 0.1),
    "bus-lost": lambda board: setattr(board.bus, "lost", True),
    "sda-low": lambda board: setattr(board.bus, "sda_low", True),
    "bus-stuck": lambda board: setattr(board.bus, "stuck_s", 0.02),  # the timeout that robotd sets
    "bus-blocked": lambda board: setattr(board.bus, "block_next_s", 1.0),  # the kernel's default
    "imu-frozen": lambda board: setattr(board.imu, "frozen", True),
    "imu-zero": lambda board: setattr(board.imu, "zeros", True),
    "gyro-stuck": lambda board: stick_axis(board, 4, 0.0),
    "brown-out": lambda board: board.imu.reset(),
    "brown-out-awake": lambda board: board.imu.reset(awake=True),
    "gpio-error": _break_all_pins,
    "gpio-pin-error": _break_one_pin,
    "encoder-unplugged": partial(_spoil_encoder, "unplugged"),
    "encoder-vanished": partial(_spoil_encoder, "vanished"),
}
