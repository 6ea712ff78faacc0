"""Step 1: the chips on the I2C bus, the motor driver, and the pins."""

import contextlib
from collections.abc import Callable, Mapping
from functools import partial

from robotd.errors import ConfigError, HardwareError
from robotd.hardware.i2c import scan
from robotd.hardware.pi.kernel_counter import overlay_line
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.settings import keys, rules
from robotd.settings.drivers import drive_of
from robotd.settings.schema import BatterySettings, Settings
from robotd.setup import pins
from robotd.setup.bench import Bench
from robotd.setup.chips import find_imus, find_monitors
from robotd.setup.steps import Question, ask_all
from robotd.setup.talk.terminal import MAX_TRIES, BackError, StoppedError

_PI_VOLTS = 5.5  # at most
_PIN_HINT = (
    "Follow the wire from that pin of the board to the Pi. Header pin 1 is at the corner by the SD "
    "card, and the odd numbers run along the inner row. Type `pin 32` to learn its GPIO number."
)


def find_wiring(bench: Bench) -> None:
    ask_all(bench, QUESTIONS)


def _find_chips(bench: Bench) -> None:
    terminal, imu = bench.terminal, bench.settings.imu
    with contextlib.closing(bench.board.i2c(imu.bus)) as bus:
        answering = scan(bus)
        imus = find_imus(bus, imu, answering)
        monitors = find_monitors(bus, answering)
    if not imus:
        others = ", ".join(f"{address:#04x}" for address in answering)
        raise HardwareError(
            f"no motion sensor (IMU) answers on I2C bus {imu.bus}"
            f"{f', only something else at {others}' if others else ''}. Check its wires: VCC to "
            "header pin 1, SDA to pin 3, SCL to pin 5, and GND to pin 6."
        )
    terminal.say(f"Found the motion sensor: {imus[0].name} at address {imus[0].address:#04x}.")
    had_monitor = bench.settings.battery.monitor != "none"
    found = {"imu.chip": imus[0].setting, "imu.address": imus[0].address}
    bench.draft.update({**found, "battery.monitor": "none"})
    bench.monitor_volts = None
    for address, chip, volts in monitors:
        # Other chips live at these addresses too, and a monitor may watch the Pi's own supply.
        terminal.say(
            f"Found what may be an {chip.upper()} at {address:#04x}, reading {volts:.1f} V."
        )
        hint = "Yes if it is wired to the battery that feeds the motors, and not to the Pi's 5 V."
        question, likely = "Does it measure the motors' battery?", had_monitor or volts >= 3.0
        if terminal.confirm(question, likely, hint=hint, unknown=volts > _PI_VOLTS):
            bench.draft.update({"battery.monitor": chip, "battery.address": address})
            bench.monitor_volts = volts
            break


def _ask_driver(bench: Bench) -> None:
    terminal, notes = bench.terminal, bench.notes
    terminal.say("\nThe motor driver is the board between the Pi and the motors.")
    bench.scene.look("bridge")
    hint = "Its name is printed on the board or on its largest chip. You may type that name."
    default = notes.driver or bench.settings.motors.driver
    notes.driver = terminal.choose("Which is yours?", pins.driver_names(), default, hint=hint)
    if notes.driver == "l298n":
        terminal.say("Take the jumpers off ENA and ENB, or the motors get full power.")


def _ask_motor_pins(bench: Bench) -> None:
    """The driver becomes a setting only with its pins, which may clash until they are typed."""
    terminal, notes, settings = bench.terminal, bench.notes, bench.settings
    if notes.encoders is None:
        notes.encoders = settings.encoders.enabled
    notes.swivels = []
    values = {"motors.driver": notes.driver or settings.motors.driver, "encoders.enabled": False}
    if settings.battery.volts <= 2 * drive_of(keys.assemble(settings, values).motors).drop_volts:
        bench.draft.update({"battery.volts": BatterySettings().volts})  # it is asked for later
    terminal.say("\nEither motor may be A: setup finds left, right and forward by itself.")
    bench.scene.look("pins")
    _ask_pins(bench, values, pins.motor_labels)
    if bench.settings.motors.pwm == "hardware":
        try:
            plan_pwm(bench.board, bench.settings.motors)
        except HardwareError:
            bench.pass_on_warnings()
            terminal.say("The kernel has no PWM on these pins, so motors.pwm becomes `auto`.")
            bench.draft.update({"motors.pwm": "auto"})
    for finding in rules.warnings(bench.settings):
        if finding.keys[0].startswith("motors."):
            terminal.say(f"Note: {finding.message}")


def _ask_encoders(bench: Bench) -> None:
    terminal, notes = bench.terminal, bench.notes
    terminal.say()
    bench.scene.look("encoders")
    hint = "A motor with an encoder has six wires, not two, and a small board on its back."
    question = "Wheel encoders are optional. Are any wired to the Pi?"
    notes.encoders = terminal.confirm(question, bool(notes.encoders), hint=hint, unknown=False)
    bench.reminders.pop("encoders", None)
    bench.draft.update({"encoders.enabled": False})


def _ask_encoder_pins(bench: Bench) -> None:
    _ask_pins(bench, {"encoders.enabled": True}, pins.encoder_labels)
    _check_counters(bench)


def _ask_pins(
    bench: Bench, values: Mapping[str, object], labelled: Callable[[Settings], dict[str, str]]
) -> None:
    terminal, typed = bench.terminal, bench.notes.pins
    proposed = keys.assemble(bench.settings, values)
    labels, present = labelled(proposed), keys.flatten(proposed)
    for _ in range(MAX_TRIES):
        chosen = {key: typed.get(key, present[key]) for key in labels}
        for key, label in labels.items():
            terminal.say(f"  {label:<20}{pins.describe_pin(chosen[key])}")
        try:
            keys.with_values(bench.settings, {**values, **chosen})
        except ConfigError as error:
            terminal.say(f"That cannot work: {_in_labels(str(error), labels)}")
        else:
            hint = f"No lets you type your own pins. {_PIN_HINT}"
            if terminal.confirm("Is that how you wired it?", True, hint=hint):
                bench.draft.update({**values, **chosen})
                typed.clear()
                return
        _type_pins(bench, labels, chosen)
    raise StoppedError(f"no usable pins in {MAX_TRIES} tries")


def _type_pins(bench: Bench, labels: dict[str, str], shown: Mapping[str, object]) -> None:
    terminal, typed, order, index = bench.terminal, bench.notes.pins, list(labels), 0
    terminal.say("Type each GPIO number, not the place on the header.")
    while index < len(order):
        key = order[index]
        optional = key == "motors.standby"
        try:
            typed[key] = terminal.ask(
                f"  {labels[key]}{', or none' * optional}",
                partial(pins.read_pin, optional=optional),
                str(typed.get(key, shown[key])).lower(),
                hint=_PIN_HINT,
            )
            index += 1
        except BackError:
            if not index:
                raise
            index -= 1


def _in_labels(message: str, labels: dict[str, str]) -> str:
    for key, label in labels.items():
        message = message.replace(f"{key}: ", "").replace(key, label.replace(",", "'s"))
    return message.replace("write `standby: null`", "answer none")


def _check_counters(bench: Bench) -> None:
    encoders = bench.settings.encoders
    try:
        for encoder in (encoders.left, encoders.right):
            bench.board.counter(encoder.a).close()
    except HardwareError as error:
        bench.terminal.say(
            f"Carrying on without them for now: {error}. The end of setup says how to add them."
        )
        bench.draft.update({"encoders.enabled": False})
        lines = "".join(f"\n  {overlay_line(e.a, e.b)}" for e in (encoders.left, encoders.right))
        bench.reminders["encoders"] = (
            "To use the encoders, add these lines to /boot/firmware/config.txt, reboot, and run "
            f"`robotd setup` again:{lines}"
        )


QUESTIONS = (
    Question("chips", _find_chips),
    Question("driver", _ask_driver),
    Question("motor pins", _ask_motor_pins),
    Question("encoders", _ask_encoders),
    Question("encoder pins", _ask_encoder_pins, lambda bench: bool(bench.notes.encoders)),
)
