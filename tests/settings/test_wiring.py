"""The wirings that people have, and the keys that a drive does not use."""

import pytest

from robotd.cli.main import main
from robotd.errors import ConfigError
from robotd.hardware.drives.motors import Motors
from robotd.parts.drive import DRIVES
from robotd.settings import editor, keys, reader
from robotd.settings.builds import BUILDS
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.sim.board import SimBoard
from robotd.sim.simulation import Simulation
from robotd.sim.traits import Traits


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "r.yaml").write_text(text)
        return reader.read(tmp_path / "r.yaml")

    return read


def levels_while_driving(settings, left=0.3):
    board = SimBoard(settings, Traits(), pitch_deg=90.0)
    Motors(board, settings).drive(left, 0.0)
    return board.header.coming_levels(), board.gpio().outputs


@pytest.mark.parametrize("name", DRIVES.built_in)
def test_each_name_alone_gives_a_valid_file(read, name):
    assert read(f"motors: {{driver: {name}}}").warnings == []


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("TB6612FNG", "tb6612"),
        ("L298", "l298n"),
        ("L298N", "l298n"),
        ("MDD10A", "cytron"),
        ("ibt_2", "bts7960"),
        ("Adafruit Motor HAT", "adafruit_motor_hat"),
        ("Balboa 32U4", "balboa"),
    ],
)
def test_a_driver_goes_by_the_name_printed_on_it(read, typed, name):
    assert read(f"motors: {{driver: {typed}}}").settings.motors.driver == name


def test_an_l298n_on_four_wires_has_its_inputs_pulsed_and_brakes(read):
    pins = "left: {pwm: null, in1: 17, in2: 27}, right: {pwm: null, in1: 22, in2: 23}"
    settings, _, warnings = read(f"motors: {{driver: l298n, {pins}}}")
    levels, taken = levels_while_driving(settings)
    assert (warnings, taken) == ([], {17, 27, 22, 23})
    assert (levels[17], levels[27]) == (0.3, 0.0)
    assert not drive_of(settings.motors).coasts


def test_leaving_pwm_out_is_not_silently_taken_for_a_jumper(read):
    [warning] = read("motors: {driver: l298n, left: {in1: 17, in2: 27}}").warnings
    assert "ENA is taken to be on GPIO 12" in warning
    assert "`pwm: null`" in warning


@pytest.mark.parametrize("driver", ["cytron", "mx1508", "tb6612"])
@pytest.mark.parametrize(
    ("written", "pins"),
    [
        ("22", [22]),
        ("[22]", [22]),
        ("[22, 23]", [22, 23]),
        ("22,23", [22, 23]),
        ("\n    - 22\n    - '23'\n    - 22", [22, 23]),
        ("[]", []),
    ],
)
def test_every_enable_pin_is_raised_on_any_driver(read, driver, written, pins):
    settings = read(f"motors:\n  driver: {driver}\n  standby: {written}").settings
    levels, _ = levels_while_driving(settings)
    assert [pin for pin in (16, 22, 23) if levels[pin]] == pins
    assert keys.from_dict(keys.as_dict(settings)) == settings


def test_a_driver_without_an_enable_pin_takes_none_unasked(read):
    assert 16 not in levels_while_driving(read("motors: {driver: l298n}").settings)[1]


def test_a_standby_that_used_to_be_ignored_does_not_spoil_a_file(read):
    settings, _, [warning] = read("motors: {driver: mx1508, standby: 16, left: {in1: 16, in2: 17}}")
    assert settings.motors.standby is None
    assert "motors.standby: GPIO 16 has another use" in warning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("motors: {driver: l298n, left: {pwm: null}}", "for both motors"),
        ("motors: {driver: cytron, left: {pwm: null}, right: {pwm: null}}", "without PWM1"),
        ("motors: {standby: [22, 12]}", "GPIO 12 is used twice"),
        ("motors: {standby: [22, 32]}", "not places on the header"),
        ("motors: {standby: [[22]]}", "motors.standby"),
        ("motors: {standby: [9, 10, 11, 17, 18, 19, 22, 23, 24]}", "too long"),
        ("motors: {driver: balboa, address: 14}", "write 0x14"),
        ("motors: {driver: adafruit_motor_hat, left: {channel: 2}}", "left.channel: .*4 for M4"),
        ("motors: {driver: waveshare_motor_hat, right: {channel: 3}}", "right.channel: .*2 for MB"),
        ("motors: {driver: adafruit_motor_hat, address: 0x68}", "motor driver and the IMU"),
        ("battery: {monitor: driver}", "cannot measure the battery"),
    ],
)
def test_an_impossible_wiring_is_refused_with_the_fix(read, text, words):
    with pytest.raises(ConfigError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("motors: {driver: drv8833, left: {pwm: 18}}", "motors.left.pwm"),
        ("motors: {driver: cytron, right: {in2: 18}}", "motors.right.in2"),
        ("motors: {address: 0x60}", "motors.address"),
        ("motors: {options: a=1}", "motors.options"),
        ("motors: {left: {channel: 3}}", "motors.left.channel"),
        ("motors: {driver: adafruit_motor_hat, standby: 22}", "motors.standby"),
        ("motors: {driver: balboa, pwm_hz: 500}", "motors.pwm_hz"),
        ("motors: {driver: balboa}\nencoders: {left: {a: 9}}", "encoders.left.a"),
    ],
)
def test_a_key_that_the_driver_ignores_gets_a_warning(read, text, key):
    [warning] = read(text).warnings
    assert f"{key}: the " in warning
    assert "does not use this" in warning


def test_check_shows_header_positions_and_what_is_not_used(read, capsys):
    text = "motors: {driver: drv8833, left: {pwm: 12, in1: 11, in2: 13}}\nencoders: {left: {a: 9}}"
    assert main(["check", "--config", str(read(text).path)]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "motors.left.in1 GPIO 11 header pin 23" in out
    assert "The DRV8833 does not use motors.left.pwm." in out
    assert "not used while encoders.enabled is false" in out


def test_a_new_driver_brings_its_usual_values_but_keeps_what_was_chosen():
    mine = keys.with_values(Settings(), {"battery.volts": 8.4})
    balboa = keys.with_values(mine, {"motors.driver": "balboa"})
    assert (balboa.battery.volts, balboa.battery.monitor) == (8.4, "driver")
    assert keys.with_values(balboa, {"motors.driver": "tb6612"}) == mine
    plain = keys.with_values(balboa, {"encoders.enabled": False})
    assert keys.with_values(Settings(), keys.changes(Settings(), plain)) == plain


@pytest.mark.parametrize(
    "start", ["", editor.reference_text(), "motors:\n  standby:\n  - 9\n  - 10\n"]
)
@pytest.mark.parametrize(
    "values",
    [{"motors.standby": [22, 23]}, {"motors.standby": None}, {"motors.driver": "balboa"}],
)
def test_lists_and_new_drivers_are_saved_as_they_were_meant(start, values):
    saved = editor.edited(start.encode(), "r", values)
    assert reader.parse(saved, "r") == keys.with_values(reader.parse(start, "r"), values)


@pytest.mark.parametrize("name", BUILDS)
def test_each_example_build_passes_check_and_stands(name, capsys):
    assert main(["check", "--config", str(BUILDS[name].path)]) == 0
    assert not capsys.readouterr().err
    score = Simulation(reader.parse(BUILDS[name].text, name)).run(7.0)
    assert not score.fell
    assert score.balanced_s > 4.0
    assert score.wobble_deg < 1.0
