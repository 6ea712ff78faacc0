"""Answers as people type them."""

import contextlib
import io
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.settings.power import CELLS
from robotd.setup import pins
from robotd.setup.figures.packs import read_label
from robotd.setup.talk.quantities import LENGTH, MASS, TORQUE, Quantity, ask_quantity
from robotd.setup.talk.terminal import BadAnswerError, StoppedError, Terminal

WEIGHT = Quantity(MASS, (0.05, 50), (0.15, 6))
HEIGHT = Quantity(LENGTH, (0.005, 1), (0.02, 0.2))
STALL = Quantity(TORQUE, (0.001, 50), (0.03, 5))


@pytest.fixture
def typing(monkeypatch):
    def type_in(text):
        monkeypatch.setattr(sys, "stdin", io.StringIO(text + "\n"))
        return Terminal()

    return type_in


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (WEIGHT, "1200", 1.2), (WEIGHT, "1.2kg", 1.2), (WEIGHT, " 1,2 KG\r", 1.2),
        (WEIGHT, "1,200", 1.2), (WEIGHT, "1.200 g", 1.2), (WEIGHT, "1,200 kg", 1.2),
        (WEIGHT, "850 grams", 0.85), (WEIGHT, "2 lbs", 0.9072), (WEIGHT, "\ufeff９００", 0.9),
        (WEIGHT, "0,5\n", 0.5), (WEIGHT, "1.2\nn\n1300", 1.3), (WEIGHT, "9 kg\ny", 9.0),
        (WEIGHT, "9 kg\n\n900", 0.9),
        (HEIGHT, "7 cm", 0.07), (HEIGHT, "7\xa0cm.", 0.07), (HEIGHT, ".07m", 0.07),
        (HEIGHT, '2"', 0.0508), (HEIGHT, "2 inches", 0.0508), (HEIGHT, "70,5", 0.0705),
        (HEIGHT, "7\n", 0.07), (HEIGHT, "7\nn\ny", 0.007), (HEIGHT, "0.07\n", 0.07),
        (STALL, "4.5", 0.4413), (STALL, "0.44 Nm", 0.44), (STALL, "4,5 kgf·cm", 0.4413),
        (STALL, "62 oz-in", 0.4378),
        (HEIGHT, '6 1/4"', 0.15875), (HEIGHT, "6¼ in", 0.15875), (HEIGHT, "6-1/4”", 0.15875),
        (HEIGHT, "6 1/4", 0.15875), (HEIGHT, "7/8''", 0.02222), (HEIGHT, "6½ cm", 0.065),
        (HEIGHT, "0' 6 1/4″", 0.15875), (WEIGHT, "2 lb 3 oz", 0.9922), (WEIGHT, "1 1/2 kg", 1.5),
    ],
)  # fmt: skip
def test_a_measurement_is_understood(typing, kind, typed, value):
    assert ask_quantity(typing(typed), "It", kind, None) == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    "nonsense",
    ["", "heavy", "nan", "inf", "1e999", "-900", "0", "7 cm", "1 2", "1.2.3", "9" * 500, "\x1b[A",
     "1/0 kg", "61/4 kg", "1 kg 2 lb", "1.5 1/2 kg"],
)  # fmt: skip
def test_nonsense_is_explained_and_asked_again(typing, capsys, nonsense):
    assert ask_quantity(typing(f"{nonsense}\n900"), "It", WEIGHT, None) == pytest.approx(0.9)
    shown = capsys.readouterr().err
    assert (shown.count("It, in g > "), len(shown.splitlines())) in ((2, 3), (2, 2))
    assert "\x1b" not in shown


@given(st.text(max_size=12) | st.from_regex(r"\A[0-9.,]{1,8} ?(g|kg|oz)?\Z"))
def test_no_answer_gives_a_value_out_of_range(typing, text):
    with contextlib.suppress(StoppedError):
        assert 0.05 <= ask_quantity(typing(f"{text}\ny"), "It", WEIGHT, None) <= 50


def test_enter_gives_the_default_unrounded(typing):
    assert ask_quantity(typing(""), "It", HEIGHT, 0.0712345) == 0.0712345


def test_endless_nonsense_ends(typing):
    with pytest.raises(StoppedError, match="20 tries"):
        typing("what\n" * 100).confirm("Well?", True)


@pytest.mark.parametrize("typed", ["2", "2.", "L298N", "l298", "99\n0\ndrv\n2"])
def test_a_choice_is_made_by_number_or_by_name(typing, typed):
    assert typing(typed).choose("Which?", pins.BRIDGE_NAMES, "tb6612") == "l298n"


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("3S", ("lithium", 3, None)), ("2s lipo", ("lithium", 2, None)),
        ("3S LiPo 11.1V 2200mAh 25C", ("lithium", 3, None)), ("2S2P Li-ion", ("lithium", 2, None)),
        ("LiPo 11,1 V", ("lithium", None, 11.1)), ("2x18650", ("lithium", 2, None)),
        ("18650 × 3", ("lithium", 3, None)), ("three 18650s", ("lithium", 3, None)),
        ("2 x 18650 3.7V", ("lithium", 2, None)), ("18650", ("lithium", None, None)),
        ("3-cell lithium-ion", ("lithium", 3, None)), ("4S LiFePO4", ("lifepo4", 4, None)),
        ("6 AA NiMH", ("nimh", 6, None)), ("7.2V Ni-MH", ("nimh", None, 7.2)),
        ("NiMH 1.2V", ("nimh", None, None)), ("6 rechargeable AAs", ("nimh", 6, None)),
        ("4AA", ("alkaline", 4, None)), ("8 AA batteries", ("alkaline", 8, None)),
        ("12V SLA", ("lead", None, 12.0)), ("12 V power supply", ("other", None, 12.0)),
        ("11.1", ("auto", None, 11.1)), ("12", ("auto", None, 12.0)), ("9V", ("auto", None, 9.0)),
    ],
)  # fmt: skip
def test_a_battery_is_understood_as_its_label_reads(typed, label):
    assert read_label(typed) == label


@pytest.mark.parametrize(
    "typed", ["", "big", "3 cells", "3S 7.4V", "4 x 18650 7.4 V", "2S 3S", "0S", "99 AA", "-7.4"]
)
def test_a_label_that_is_unclear_is_refused(typed):
    with pytest.raises(BadAnswerError):
        read_label(typed)


@given(st.lists(st.sampled_from(["3", "S", "AA", "1.2", "V", " ", "x", "usb", "cells", "²", "p"])))
def test_any_label_gives_a_voltage_or_a_kind_of_cell(words):
    with contextlib.suppress(BadAnswerError):
        label = read_label("".join(words))
        assert label.volts is not None or label.chemistry in CELLS


def test_no_is_not_taken_for_ready(typing):
    with pytest.raises(StoppedError):
        typing("no\nwait").wait("Press Enter")


@pytest.mark.parametrize("typed", ["12", "GPIO12", "gpio 12", "BCM 12", "header 32"])
def test_a_pin_is_understood(typed):
    assert pins.read_pin(typed) == 12


@pytest.mark.parametrize(("typed", "hint"), [("32", "is GPIO 12"), ("pin 12", "is GPIO 18")])
def test_a_place_on_the_header_is_translated_but_not_guessed(typed, hint):
    with pytest.raises(BadAnswerError, match=hint):
        pins.read_pin(typed)
