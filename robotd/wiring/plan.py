"""Which part's terminal goes to which pin of the header."""

from typing import Literal, NamedTuple

from robotd.hardware.pi.header import PLACES, POWER
from robotd.parts.drive import DRIVES
from robotd.parts.imu import AUTO, IMUS
from robotd.settings.drivers import SIDES, address_of, drive_of, standby_pins
from robotd.settings.schema import Settings

Kind = Literal["power", "ground", "sda", "scl", "left", "right", "enable"]


class Wire(NamedTuple):
    label: str  # as printed on the part
    place: int  # on the header
    kind: Kind


class Lead(NamedTuple):
    """A wire that does not go to the Pi."""

    label: str
    to: str


class Part(NamedTuple):
    title: str
    short: str
    wires: list[Wire]
    leads: list[Lead]
    notes: list[str]


PLUS, MINUS = "battery +", "battery -"


def plan(settings: Settings) -> list[Part]:
    """The sensors, and last the motor driver."""
    imu, battery, drive = settings.imu, settings.battery, drive_of(settings.motors)
    chip = "IMU" if imu.chip == AUTO else f"IMU ({IMUS[imu.chip].title})"
    bus, notes = _bus(settings)
    supply = [Wire("VCC", 1, "power"), Wire("GND", 9, "ground")]
    facing = f"Its {imu.forward} axis points forward, and its {imu.up} axis up."
    parts = [Part(f"{chip} at {imu.address:#04x}", "IMU", supply + bus, [], [facing, *notes])]
    if battery.monitor not in ("none", "driver"):
        title = f"{battery.monitor.upper()} at {battery.address:#04x}"
        sense = Lead("VBUS" if battery.monitor == "ina226" else "VIN+ and VIN-", PLUS)
        parts.append(Part(title, "monitor", supply + bus, [sense], []))
    for side in SIDES if settings.encoders.enabled and not drive.encoders else ():
        encoder = getattr(settings.encoders, side)
        wires = [Wire("A", PLACES[encoder.a], side), Wire("B", PLACES[encoder.b], side)]
        wires += [Wire("VCC", 17, "power"), Wire("GND", 25, "ground")]
        parts.append(Part(f"{side.capitalize()} encoder", f"{side} enc.", wires, [], []))
    for name, pin, label in (
        ("LED", settings.panel.led, "+, by 330 ohm"),
        ("Button", settings.panel.button, "one side"),
    ):
        if pin is not None:
            wires = [Wire(label, PLACES[pin], "enable"), Wire("other side", 39, "ground")]
            parts.append(Part(name, name, wires, [], []))
    return [*parts, _on_bus(settings) if drive.addresses else _on_pins(settings)]


def _bus(settings: Settings) -> tuple[list[Wire], list[str]]:
    if settings.imu.bus == 1:
        return [Wire("SDA", PLACES[2], "sda"), Wire("SCL", PLACES[3], "scl")], []
    return [], [f"SDA and SCL go to the pins that config.txt gives I2C bus {settings.imu.bus}."]


def _on_bus(settings: Settings) -> Part:
    motors, drive = settings.motors, drive_of(settings.motors)
    wires = [*_bus(settings)[0], Wire("GND", 6, "ground")]
    leads = [
        Lead(drive.channels[getattr(motors, side).channel - 1], f"{side} motor")
        for side in (SIDES if drive.channels else ())
    ]
    notes = ["A board that plugs onto the header needs no wires to the Pi.", drive.hint]
    title = f"{drive.title} at {address_of(motors):#04x}"
    return Part(title, "driver", wires, [*leads, Lead("+", PLUS), Lead("-", MINUS)], notes)


def _on_pins(settings: Settings) -> Part:
    motors, drive = settings.motors, drive_of(settings.motors)
    # Either motor may be on the driver's first channel. Like setup, take the one with lower pins.
    sides: list[Kind] = list(SIDES)
    sides.sort(key=lambda s: [getattr(getattr(motors, s), key) for key in drive.pins])
    wires = [
        Wire(names[index], PLACES[getattr(getattr(motors, side), key)], side)
        for index, side in enumerate(sides)
        for key, names in drive.pins.items()
    ]
    enables = standby_pins(motors)
    wires += [Wire(drive.standby or "enable", PLACES[pin], "enable") for pin in enables]
    leads = [Lead(f"output {ab}", f"{side} motor") for ab, side in zip("AB", sides, strict=True)]
    if drive.steps:
        leads = [Lead(f"driver {ab}", lead.to) for ab, lead in zip("AB", leads, strict=True)]
    for label, source in drive.supplies or [("+", "battery")]:
        if source == "battery":
            leads.append(Lead(label, PLUS))
        else:
            wires.append(Wire(label, POWER["5 V"][0] if source == "5V" else 17, "power"))
    notes = [drive.hint]
    if tied := {*DRIVES[motors.driver].pins} - {*drive.pins}:
        names = " and ".join(dict.fromkeys(DRIVES[motors.driver].pins[tied.pop()]))
        notes.append(f"{names} must be held high, by a jumper or a pin of motors.standby.")
    if drive.standby and not enables:
        level = motors.stepper.enabled_when if drive.steps else "high"
        notes.append(f"{drive.standby} must be tied {level}.")
    wires.append(Wire("GND", 34, "ground"))
    return Part(drive.title, "driver", wires, [*leads, Lead("GND", MINUS)], notes)
