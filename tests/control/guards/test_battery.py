"""The battery's compensation, warning and cut-off, on made-up voltages."""

import math

import pytest
from pytest import approx

from robotd.control.guards.battery import Battery
from robotd.settings.drivers import drive_of
from testbed.robots import settings_with
from tests.control.guards.poses import DT, seconds_until

LIMITS = {"battery.volts": 12.0, "battery.warn_volts": 10.5, "battery.cutoff_volts": 10.0}


def pack(more=None):
    return Battery(settings_with(LIMITS | (more or {})))


def seconds_to(battery, volts, changed, most_s=7.0):
    """With the voltage there at once, since a gap in the readings ends the smoothing."""
    battery.update(None, DT)
    return seconds_until(lambda _: battery.update(volts, DT) or changed(), most_s)


def test_before_any_reading_nothing_is_assumed():
    battery = pack()
    assert (battery.volts, battery.boost, battery.fault, battery.warning) == (None, 1.0, None, "")


@pytest.mark.parametrize("reading", [None, -0.1, 100.0, math.nan, math.inf])
def test_a_reading_that_no_battery_gives_ends_the_compensation(reading):
    battery = pack()
    battery.update(11.0, DT)
    battery.update(reading, DT)
    assert (battery.volts, battery.boost) == (None, 1.0)


def test_the_first_reading_is_taken_as_it_is_and_later_ones_are_smoothed():
    battery = pack()
    battery.update(12.0, DT)
    assert battery.volts == 12.0
    battery.update(10.0, 0.3)
    assert battery.volts == approx(11.0)


@pytest.mark.parametrize(("volts", "boost"), [(10.0, 1.2), (15.0, 0.8), (0.0, 1.5), (99.0, 0.5)])
def test_the_duty_makes_up_for_the_voltage_within_limits(volts, boost):
    battery = pack()
    battery.update(volts, DT)
    assert battery.boost == approx(boost)


def test_the_volts_that_the_driver_loses_are_allowed_for():
    l298n = {"motors.driver": "l298n"}
    battery, lost = pack(l298n), drive_of(settings_with(l298n).motors).drop_volts
    battery.update(10.0, DT)
    assert lost and battery.boost == approx((12.0 - lost) / (10.0 - lost))


def test_it_warns_after_two_seconds_and_until_the_voltage_has_clearly_recovered():
    battery = pack()
    assert seconds_to(battery, 10.4, lambda: battery.warning) == approx(2.0, abs=0.02)
    assert "below 10.5 V" in battery.warning and not battery.fault
    assert seconds_to(battery, 10.8, lambda: not battery.warning) == approx(2.0, abs=0.02)
    assert not seconds_to(battery, 10.6, lambda: battery.warning)
    assert seconds_to(battery, 10.4, lambda: battery.warning)
    assert not seconds_to(battery, 10.6, lambda: not battery.warning)


def test_it_cuts_off_after_two_seconds_and_a_rested_pack_does_not_undo_that():
    battery = pack()
    assert seconds_to(battery, 9.9, lambda: battery.fault) == approx(2.0, abs=0.02)
    assert battery.fault.code == "battery_low"
    assert "fell to 9.9 V, below the cut-off of 10.0 V" in battery.fault.reason
    assert seconds_to(battery, 10.9, lambda: not battery.fault) == approx(2.0, abs=0.02)
    assert not seconds_to(battery, 10.1, lambda: battery.fault)
    assert seconds_to(battery, 9.9, lambda: battery.fault) == approx(2.0, abs=0.02)
    assert not seconds_to(battery, 10.7, lambda: not battery.fault)


def test_sags_do_not_add_up():
    battery = pack()
    for _ in range(3):
        assert not seconds_to(battery, 9.0, lambda: battery.fault or battery.warning, 1.9)
        assert not seconds_to(battery, 12.0, lambda: battery.fault or battery.warning, 0.1)


def test_a_cut_off_stands_when_the_monitor_goes_silent():
    battery = pack()
    assert seconds_to(battery, 0.0, lambda: battery.fault)
    assert not seconds_to(battery, None, lambda: not battery.fault)


def test_new_limits_apply_at_once():
    battery = pack()
    battery.configure(settings_with(LIMITS | {"battery.cutoff_volts": 10.4}))
    assert seconds_to(battery, 10.2, lambda: battery.fault)
