"""Which board carries the stepper drivers, and on which pins."""

from robotd.setup.bench import Bench
from robotd.setup.wiring import driver

_BOARDS = {
    False: "Two small boards, such as A4988, DRV8825 or TMC2209",
    True: "Waveshare's Stepper Motor HAT",
}
_HAT_PINS: dict[str, int | tuple[int, ...] | None] = {
    "motors.left.step": 19,
    "motors.left.dir": 13,
    "motors.right.step": 18,
    "motors.right.dir": 24,
    "motors.standby": (12, 4),
}


def ask_connections(bench: Bench) -> None:
    motors = bench.settings.motors
    on_hat = {motors.left.step, motors.right.step} == {18, 19}
    hint = "The HAT plugs onto the Pi, and has a row of small switches for the microsteps."
    if bench.terminal.choose("What are the drivers on?", _BOARDS, on_hat, hint=hint) and not on_hat:
        bench.notes.pins = dict(_HAT_PINS)
    driver.ask_connections(bench)


def no_encoders(bench: Bench) -> None:
    """Their steps are counted instead."""
    bench.notes.encoders = False
    bench.draft.update({"encoders.enabled": False})
