"""Step 1: the chips on the I2C bus, the bridge, and the pins."""

import contextlib
from functools import partial

from robotd.errors import ConfigError, HardwareError
from robotd.hardware.i2c import scan
from robotd.hardware.pi.kernel_counter import overlay_line
from robotd.hardware.pi.pwm_plan import plan_pwm
from robotd.settings import keys, rules
from robotd.settings.drivers import DRIVERS
from robotd.settings.schema import BatterySettings
from robotd.setup import pins
from robotd.setup.bench import Bench
from robotd.setup.chips import find_imus, find_monitors
from robotd.setup.talk.terminal import MAX_TRIES, StoppedError


def find_wiring(bench: Bench) -> None:
    _find_chips(bench)
    _ask_bridge(bench)
    for finding in rules.warnings(bench.settings):
        if finding.keys[0].startswith("motors."):
            bench.terminal.say(f"Note: {finding.message}")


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
    bench.draft.update({"imu.address": imus[0].address, "battery.monitor": "none"})
    bench.monitor_volts = None
    for address, chip, volts in monitors:
        # Other chips live at these addresses too, and a monitor may watch the Pi's own supply.
        terminal.say(
            f"Found what may be an {chip.upper()} at {address:#04x}, reading {volts:.1f} V."
        )
        if terminal.confirm("Does it measure the motors' battery?", had_monitor or volts >= 3.0):
            bench.draft.update({"battery.monitor": chip, "battery.address": address})
            bench.monitor_volts = volts
            break


def _ask_bridge(bench: Bench) -> None:
    terminal, had_encoders = bench.terminal, bench.settings.encoders.enabled
    terminal.say("\nThe motor driver is the board between the Pi and the motors.")
    bench.scene.look("bridge")
    driver = terminal.choose("Which is yours?", pins.BRIDGE_NAMES, bench.settings.motors.driver)
    if driver == "l298n":
        terminal.say("Take the jumpers off ENA and ENB, or the motors get full power.")
    terminal.say("\nEither motor may be A: setup finds left, right and forward by itself.")
    bench.scene.look("pins")
    if bench.settings.battery.volts <= 2 * DRIVERS[driver].drop_volts:
        bench.draft.update({"battery.volts": BatterySettings().volts})  # it is asked for later
    _ask_pins(bench, {"motors.driver": driver, "encoders.enabled": False})
    if bench.settings.motors.pwm == "hardware":
        try:
            plan_pwm(bench.board, bench.settings.motors)
        except HardwareError:
            terminal.say("The kernel has no PWM on these pins, so motors.pwm becomes `auto`.")
            bench.draft.update({"motors.pwm": "auto"})

    terminal.say()
    bench.scene.look("encoders")
    bench.reminders.pop("encoders", None)
    if terminal.confirm("Wheel encoders are optional. Are any wired to the Pi?", had_encoders):
        _ask_pins(bench, {"encoders.enabled": True})
        _check_counters(bench)


def _ask_pins(bench: Bench, values: dict[str, object]) -> None:
    """The encoders' pins if `values` turns them on, and otherwise the bridge's."""
    terminal = bench.terminal
    labelled = pins.encoder_labels if values["encoders.enabled"] else pins.motor_labels
    proposed = keys.assemble(bench.settings, values)
    labels, present = labelled(proposed), keys.flatten(proposed)
    chosen = {key: present[key] for key in labels}
    for _ in range(MAX_TRIES):
        for key, label in labels.items():
            terminal.say(f"  {label:<20}{pins.describe_pin(chosen[key])}")
        try:
            keys.with_values(bench.settings, values | chosen)
        except ConfigError as error:
            terminal.say(f"That cannot work: {_in_labels(str(error), labels)}")
        else:
            if terminal.confirm("Is that how you wired it?", True):
                bench.draft.update(values | chosen)
                return
        terminal.say("Type each GPIO number, not the place on the header.")
        for key, label in labels.items():
            optional = key == "motors.standby"
            chosen[key] = terminal.ask(
                f"  {label}{', or none' * optional}",
                partial(pins.read_pin, optional=optional),
                str(chosen[key]).lower(),
            )
    raise StoppedError(f"no usable pins in {MAX_TRIES} tries")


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
