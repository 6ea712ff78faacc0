"""`robotd wiring`."""

import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest

from robotd.cli.main import main
from robotd.hardware.pi.header import NAMES, PLACES
from robotd.parts.drive import DRIVES
from robotd.settings.keys import from_dict
from robotd.settings.wiring import pins_in_use
from robotd.wiring import svg, text
from robotd.wiring.plan import plan

ROOT = Path(__file__).parents[2]
EVERYTHING = {
    "encoders": {"enabled": True},
    "battery": {"monitor": "ina226"},
    "panel": {"led": 24, "button": 25},
}


def test_the_header_is_a_pis():
    assert sorted(NAMES) == list(range(1, 41))
    known = {1: "3.3 V", 2: "5 V", 3: "GPIO 2", 12: "GPIO 18", 32: "GPIO 12", 39: "ground"}
    assert known.items() <= NAMES.items()


@pytest.mark.parametrize("name", DRIVES.built_in)
def test_every_pin_in_use_is_drawn_and_no_other(name):
    settings = from_dict({"motors": {"driver": name}, **EVERYTHING})
    places = {wire.place for part in plan(settings) for wire in part.wires}
    pins = {2, 3, *pins_in_use(settings).values()}
    assert places & set(PLACES) == {PLACES[pin] for pin in pins}
    drawn = text.draw(settings)
    assert all(f"[{place:>2}]" in drawn for place in places)
    assert max(map(len, drawn.splitlines())) <= 80
    words = set(ElementTree.fromstring(svg.draw(settings)).itertext())
    assert {f"GPIO {pin}" for pin in pins} <= words


def test_swapping_the_sides_moves_the_motors_and_no_wire():
    first, second = {"pwm": 12, "in1": 5, "in2": 6}, {"pwm": 13, "in1": 20, "in2": 21}
    usual = plan(from_dict({}))[-1]
    swapped = plan(from_dict({"motors": {"left": second, "right": first}}))[-1]
    assert [wire[:2] for wire in swapped.wires] == [wire[:2] for wire in usual.wires]
    assert (usual.leads[0].to, swapped.leads[0].to) == ("left motor", "right motor")


def test_another_bus_is_not_drawn_on_the_pins_of_bus_1():
    drawn = text.draw(from_dict({"imu": {"bus": 3}}))
    assert "[ 3]" not in drawn
    assert "I2C bus 3" in drawn


def test_the_command_prints_the_wiring_and_saves_the_picture(tmp_path, capsys):
    assert main(["wiring", "--out", str(tmp_path / "w.svg")]) == 0
    assert "PWMA          header pin 32  GPIO 12" in capsys.readouterr().out
    assert "STBY" in ElementTree.parse(tmp_path / "w.svg").getroot().itertext()


def test_a_bad_name_for_the_picture_overwrites_nothing(tmp_path, capsys):
    (mine := tmp_path / "robotd.yaml").write_text("version: 1")
    assert main(["wiring", "--out", str(mine)]) == 2
    assert main(["wiring", "--out", str(mine / "w.svg")]) == 1
    assert "cannot write" in capsys.readouterr().err
    assert mine.read_text() == "version: 1"


def test_the_parts_table_and_the_pictures_in_the_docs_are_current():
    for path, content in runpy.run_path(str(ROOT / "scripts/parts-doc"))["files"]().items():
        assert path.read_text(encoding="utf-8") == content, "run scripts/parts-doc"
