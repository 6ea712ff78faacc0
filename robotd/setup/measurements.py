"""Step 5: what a label, a ruler and a kitchen scale tell."""

import math

from robotd.control.model import robot_model
from robotd.settings import keys, rules
from robotd.settings.drivers import DRIVERS
from robotd.settings.schema import Settings
from robotd.setup.bench import Bench
from robotd.setup.presets import PRESETS, Preset
from robotd.setup.talk import quantities
from robotd.setup.talk.quantities import LENGTH, MASS, Quantity, ask_quantity

_OTHER = "other"


def body_share(settings: Settings) -> float:
    """The robot is balanced with its wheels on, which draws its centre towards the axle."""
    model = robot_model(settings)
    return model.body_mass / model.mass


def as_measured(settings: Settings, key: str) -> float:
    """A setting in the form in which it is asked for."""
    value = keys.flatten(settings)[key]
    assert isinstance(value, float)
    factors = {"robot.wheel_radius_m": 2.0, "robot.com_height_m": body_share(settings)}
    return value * factors.get(key, 1.0)


def take_measurements(bench: Bench) -> None:
    # The reference robot's figures are not offered: Enter would accept another robot's body.
    known = bench.measured or bench.draft.old.robot != Settings().robot
    form = _Form(bench, bench.settings if known else None)
    preset = _ask_motors(bench, form)
    _ask_battery(bench, form)
    _ask_body(bench, form)
    if bench.settings.encoders.enabled:
        _ask_counts(bench, form, preset)
    bench.measured = True


class _Form:
    def __init__(self, bench: Bench, known: Settings | None) -> None:
        self.known = known
        self._bench = bench

    def ask(self, key: str, question: str, kind: Quantity, hint: float | None = None) -> float:
        bench = self._bench
        default = bench.scene.measure(key)
        if default is None:
            default = hint or (as_measured(self.known, key) if self.known else None)
        return ask_quantity(bench.terminal, question, kind, default)

    def put(self, key: str, value: float) -> None:
        self._bench.draft.update({key: float(f"{value:.4g}")})

    def fill(self, key: str, question: str, kind: Quantity, hint: float | None = None) -> float:
        value = self.ask(key, question, kind, hint)
        self.put(key, value)
        return value


def _bounds(key: str, factor: float = 1.0) -> tuple[float, float]:
    described = keys.describe(key)
    assert described.low is not None and described.high is not None
    return factor * described.low, factor * described.high


def _ask_motors(bench: Bench, form: _Form) -> Preset | None:
    options: dict[Preset | str, str] = {preset: preset.label for preset in PRESETS}
    options[_OTHER] = "Another: type three figures from its shop page"
    default = None
    if form.known or bench.scene.simulated:
        present = {
            key: bench.scene.measure(key) or as_measured(bench.settings, key)
            for key in PRESETS[0].values
        }
        default = next((preset for preset in PRESETS if preset.values == present), _OTHER)
    bench.scene.look("motors")
    choice = bench.terminal.choose("Which motors do you have?", options, default)
    if isinstance(choice, Preset):
        bench.draft.update(choice.values)
        return choice
    for key, question, units, usual in (
        ("motors.rated_volts", "Rated voltage", quantities.VOLTS, (3, 24)),
        ("motors.free_speed_rpm", "No-load speed at the wheel", quantities.SPEED, (60, 1200)),
        ("motors.stall_torque_nm", "Stall (not rated) torque", quantities.TORQUE, (0.03, 5)),
    ):
        form.fill(key, question, Quantity(units, _bounds(key), usual))
    return None


def _ask_battery(bench: Bench, form: _Form) -> None:
    terminal, old = bench.terminal, bench.settings
    terminal.say("\nTwo lithium cells give about 7.8 V, three 11.8 V, and four AA cells 5.6 V.")
    drop_volts = DRIVERS[old.motors.driver].drop_volts
    low, high = _bounds("battery.volts")
    hint = bench.monitor_volts and round(bench.monitor_volts, 1)
    usual = (0.8 * hint, 1.2 * hint) if hint and hint > low else (4.0, 26.0)
    kind = Quantity(quantities.VOLTS, (max(low, 2 * drop_volts + 0.1), high), usual)
    if hint and form.known and abs(hint / old.battery.volts - 1) < 0.15:
        hint = None  # today's charge is no reason to move the cut-off
    volts = form.ask("battery.volts", "The motors' battery", kind, hint)
    warn, cutoff = rules.battery_limits(old)
    limits_set = (old.battery.warn_volts, old.battery.cutoff_volts) != (None, None)
    if limits_set and (volts <= max(warn, cutoff) or volts > 1.25 * old.battery.volts):
        terminal.say("The low-battery limits were for another battery, and now follow this one.")
        bench.draft.update({"battery.warn_volts": None, "battery.cutoff_volts": None})
    form.put("battery.volts", volts)
    if volts - drop_volts > 1.5 * old.motors.rated_volts:
        terminal.say(
            f"Note: that is a lot for {old.motors.rated_volts:g} V motors. They will wear quickly."
        )


def _ask_body(bench: Bench, form: _Form) -> None:
    say = bench.terminal.say
    say("\nNow weigh and measure. Within 10% will do. You may type `7 cm` or `1.2 kg`.")
    key = "robot.mass_kg"
    form.fill(key, "Weight, with the battery", Quantity(MASS, _bounds(key), (0.15, 6)))
    key = "robot.wheel_radius_m"
    diameter = Quantity(LENGTH, _bounds(key, 2), (0.03, 0.2))
    form.put(key, form.ask(key, "Wheel diameter", diameter) / 2)
    key = "robot.track_m"
    form.fill(key, "Between the middles of the tyres", Quantity(LENGTH, _bounds(key), (0.07, 0.5)))
    key = "robot.height_m"
    top = form.fill(key, "From the axle to the top", Quantity(LENGTH, _bounds(key), (0.05, 0.6)))
    key = "robot.imu_height_m"
    sensor = Quantity(LENGTH, (_bounds(key)[0], top), (-0.05, top))
    form.fill(key, "From the axle up to the motion sensor", sensor)

    say("Last, the centre of mass: lay the robot across a pencil, until it see-saws.")
    key, share = "robot.com_height_m", body_share(bench.settings)
    low, high = _bounds(key, share)
    centre = Quantity(LENGTH, (low, min(high, top * share)), (0.12 * top, 0.8 * top))
    form.put(key, form.ask(key, "From the axle to the pencil", centre) / share)


def _ask_counts(bench: Bench, form: _Form, preset: Preset | None) -> None:
    key, robot = "encoders.counts_per_rev", bench.settings.robot
    usual = _bounds(key)
    hint = preset.counts_per_rev if preset else None
    note = ""
    if bench.wheel_counts_per_yaw:
        # Swivelling about one wheel by 1 rad rolls the other by the track.
        felt = bench.wheel_counts_per_yaw * math.tau * robot.wheel_radius_m / robot.track_m
        usual = (0.65 * felt, 1.35 * felt)
        note = f" The twitches suggest roughly {float(f'{felt:.2g}'):g}."
        stated = (hint, bench.settings.encoders.counts_per_rev)
        hint = next((n for n in stated if n and usual[0] < n < usual[1]), round(felt))
    bench.terminal.say(f"\nAn encoder counts 4 × its pulses per motor turn × the gear ratio.{note}")
    kind = Quantity(quantities.COUNTS, _bounds(key), usual)
    form.fill(key, "One turn of the wheel", kind, hint)
