"""The limits that protect the battery and the motors."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.control.guards.battery import Battery
from robotd.settings import power
from robotd.settings.keys import from_dict, with_values


def warnings_of(settings):
    return " ".join(message for _, message in power.warnings(settings))


@pytest.mark.parametrize("chemistry", ["auto", "lithium"])
@given(cells=st.integers(1, 6), each=st.floats(3.6, 4.2))
def test_lithium_is_never_taken_below_3_2_volts_a_cell(chemistry, cells, each):
    battery = {"volts": cells * each, "chemistry": chemistry, "monitor": "ina219"}
    settings = from_dict({"battery": battery, "motors": {"rated_volts": 24}})
    warn, cutoff = power.battery_limits(settings)
    assert 3.2 * cells - 1e-9 <= cutoff < warn < settings.battery.volts
    assert not warnings_of(settings)


@pytest.mark.parametrize(
    ("battery", "limits"),
    [
        ({"volts": 11.1}, (10.2, 9.6)),
        ({"volts": 7.4}, (6.8, 6.4)),
        ({"volts": 6.0}, (5.1, 4.68)),
        ({"volts": 7.2, "chemistry": "nimh"}, (6.6, 6.0)),
        ({"volts": 6.0, "chemistry": "alkaline"}, (4.6, 4.0)),
        ({"volts": 12.8, "chemistry": "lifepo4"}, (12.0, 11.2)),
        ({"volts": 12.0, "chemistry": "lead"}, (11.52, 10.8)),
        ({"volts": 12.0, "chemistry": "other"}, (10.2, 9.36)),
        ({"volts": 11.1, "cutoff_volts": 9.9}, (10.2, 9.9)),
    ],
)
def test_the_limits_suit_the_cells(battery, limits):
    assert power.battery_limits(from_dict({"battery": battery})) == pytest.approx(limits)


def test_a_file_with_only_the_labels_voltage_stops_a_3s_pack_in_time():
    battery = Battery(from_dict({"battery": {"volts": 11.1, "monitor": "ina219"}}))
    for _ in range(300):
        battery.update(9.55, 0.01)
    assert battery.fault.code == "battery_low"


def test_a_cut_off_that_harms_the_cells_is_obeyed_with_a_warning():
    settings = from_dict({"battery": {"volts": 11.1, "cutoff_volts": 8.7}})
    assert power.battery_limits(settings)[1] == 8.7
    assert "2.90 V for each of 3 lithium cells" in warnings_of(settings)


@pytest.mark.parametrize(
    ("driver", "rated", "volts", "duty"),
    [
        ("tb6612", 6, 11.1, 0.57),
        ("l298n", 6, 11.1, 0.67),
        ("tb6612", 6, 7.4, 1.0),
        ("tb6612", 12, 11.1, 1.0),
    ],
)
def test_motors_fed_well_above_their_rating_are_warned_of_until_limited(driver, rated, volts, duty):
    motors = {"driver": driver, "rated_volts": rated}
    settings = from_dict({"motors": motors, "battery": {"volts": volts}})
    assert power.safe_duty(settings) == duty
    assert (f"max_duty to {duty}" in warnings_of(settings)) == (duty < 1)
    assert not warnings_of(with_values(settings, {"balance.max_duty": duty}))
