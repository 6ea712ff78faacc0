"""Which motor driver it is, and how it is connected. All that is said comes from its `Drive`."""

import contextlib
import re

from robotd.errors import HardwareError
from robotd.hardware.drives.motors import plan_claim
from robotd.hardware.drives.sensing import open_battery
from robotd.hardware.i2c import scan
from robotd.parts.drive import DRIVES, Drive
from robotd.settings import keys, rules
from robotd.settings.drivers import SIDES
from robotd.settings.schema import BatterySettings, Settings
from robotd.settings.text.scalars import BadValueError, read_value
from robotd.settings.wiring import unused_by_drive
from robotd.setup import pins
from robotd.setup.bench import Bench
from robotd.setup.talk.terminal import BadAnswerError
from robotd.setup.wiring.pin_list import ask_pins

_ALL_CALL = 0x70  # every PCA9685 also answers here


def ask_driver(bench: Bench) -> None:
    terminal, notes, names = bench.terminal, bench.notes, pins.driver_names()
    terminal.say("\nThe motor driver is the board between the Pi and the motors.")
    default = notes.driver or bench.settings.motors.driver
    if not notes.driver and bench.settings.motors == Settings().motors:
        strangers = _strangers(bench)
        for name in names:
            if (usual := [*DRIVES[name].addresses[:1]]) and usual[0] in strangers:
                terminal.say(f"Something answers at {usual[0]:#04x}, as the {names[name]} does.")
                default = name
                break
    bench.scene.look("bridge")
    hint = "Its name is printed on the board or on its largest chip. You may type that name."
    notes.driver = terminal.choose(
        "Which is yours?",
        {name: _listed(DRIVES[name]) for name in names},
        default,
        hint=hint,
        recognise=_as_printed,
    )
    if DRIVES[notes.driver].hint:
        terminal.say(DRIVES[notes.driver].hint.replace("`pwm: null`", "then answer none"))


def _listed(drive: Drive) -> str:
    """With the other names that somebody might be looking for."""
    stem = drive.title.lower()[:4]
    others = [alias for alias in drive.aliases if stem not in alias.lower()][:2]
    return f"{drive.title} (or {', '.join(others)})" if others else drive.title


def _as_printed(text: str) -> str | None:
    try:
        return str(read_value(keys.describe("motors.driver"), text))
    except BadValueError:
        return None


def _strangers(bench: Bench) -> list[int]:
    """The addresses on the bus that are neither the IMU's nor the monitor's."""
    imu, battery = bench.settings.imu, bench.settings.battery
    known = {imu.address, battery.address if battery.monitor.startswith("ina") else None}
    with contextlib.closing(bench.board.i2c(imu.bus)) as bus:
        return [address for address in scan(bus) if address not in known]


def ask_connections(bench: Bench) -> None:
    """The driver becomes a setting only with its pins, which may clash until they are typed."""
    notes, settings = bench.notes, bench.settings
    if notes.encoders is None:
        notes.encoders = settings.encoders.enabled
    notes.swivels = []
    name = notes.driver or settings.motors.driver
    drive = DRIVES[name]
    values: dict[str, object] = {"motors.driver": name, "encoders.enabled": False}
    if settings.battery.volts <= 2 * drive.drop_volts:
        values["battery.volts"] = BatterySettings().volts  # it is asked for later
    if drive.battery and settings.battery.monitor == "none":
        values["battery.monitor"] = "driver"
    if drive.addresses:
        values["motors.address"] = _find_board(bench, drive)
    if drive.channels:
        values |= _ask_outputs(bench, drive)
    if drive.pins:
        bench.terminal.say("\nEither motor may be A: setup finds left, right and forward itself.")
        if drive.tied_high and drive.coasts:
            enables = " and ".join(drive.pins["pwm"])
            bench.terminal.say(f"If {enables} have jumpers or go to 5 V, give them the pin `none`.")
        bench.scene.look("pins")
        # The second time round, a sleep pin that nobody raises may be why no wheel turned.
        enable = "motor pins" in notes.prompted
        ask_pins(bench, values, lambda proposed: pins.motor_labels(proposed, with_enable=enable))
    else:
        bench.draft.update(values)
    _settle(bench)


def _find_board(bench: Bench, drive: Drive) -> int | None:
    """None for its usual address."""
    found = [address for address in _strangers(bench) if address in drive.addresses]
    found = [address for address in found if address != _ALL_CALL] or found
    if not found:
        raise HardwareError(
            f"no {drive.title} answers on I2C bus {bench.settings.imu.bus}; it is usually at "
            f"{drive.addresses[0]:#04x}. Check that it is seated and switched on, or type `back` "
            "to choose another motor driver."
        )
    address = found[0]
    if len(found) > 1:
        hint = "It has the lowest of its addresses unless its address pads are soldered."
        options = {each: f"{each:#04x}" for each in found}
        stated = bench.settings.motors.address or address
        address = bench.terminal.choose("Which address is it at?", options, stated, hint=hint)
    bench.terminal.say(f"Found the {drive.title} at address {address:#04x}.")
    return None if address == drive.addresses[0] else address


def _ask_outputs(bench: Bench, drive: Drive) -> dict[str, object]:
    names, motors = drive.channels, bench.settings.motors
    numbers = {
        word: number for number, name in enumerate(names, 1) for word in (name.lower(), str(number))
    }
    present = [motors.left.channel, motors.right.channel]
    if max(present) > len(names) or present[0] == present[1]:
        present = [1, 2]

    def read(text: str) -> list[int]:
        chosen = [numbers.get(word, 0) for word in re.findall(r"\b(?!and\b)\w+", text.lower())]
        if len(chosen) != 2 or len(set(chosen) - {0}) != 2:
            raise BadAnswerError(f"Type two of {', '.join(names)}.")
        return present if set(chosen) == set(present) else chosen

    chosen = present
    if len(names) > 2:
        bench.scene.look("outputs")
        offered = " ".join(names[number - 1] for number in sorted(present))
        hint = f"The terminals are marked {', '.join(names)}. Setup finds left and right itself."
        chosen = bench.terminal.ask("Which two outputs have a motor?", read, offered, hint=hint)
    return {f"motors.{side}.channel": number for side, number in zip(SIDES, chosen, strict=True)}


def _settle(bench: Bench) -> None:
    """Drop what was another driver's, and pass on what is unwise."""
    usual = keys.flatten(keys.defaults_for(bench.settings))
    bench.draft.update({key: usual[key] for key in unused_by_drive(bench.settings)})
    if bench.settings.motors.pwm == "hardware":
        try:
            plan_claim(bench.board, bench.settings)
        except HardwareError:
            bench.pass_on_warnings()
            bench.terminal.say("The kernel has no PWM on these pins, so motors.pwm becomes `auto`.")
            bench.draft.update({"motors.pwm": "auto"})
    if bench.settings.battery.monitor == "driver":
        with contextlib.closing(bench.board.i2c(bench.settings.imu.bus)) as bus:
            reader = open_battery(bench.board, bus, bench.settings)
            reader.poll(bench.board.clock.now())
            bench.monitor_volts = reader.volts
    for finding in rules.warnings(bench.settings):
        if finding.keys[0].startswith("motors."):
            bench.terminal.say(f"Note: {finding.message}")
