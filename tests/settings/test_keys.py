"""Settings by dotted key, as `set`, `status` and recordings use them."""

import math
import subprocess
import sys

import pytest

from robotd.errors import ConfigError
from robotd.settings import keys
from robotd.settings.schema import Settings


def test_values_may_be_typed_or_text_from_a_command_line():
    typed = {
        "balance.kd": 0.001,
        "imu.address": 0x69,
        "imu.forward": "-x",
        "motors.left.invert": True,
        "motors.standby": None,
    }
    text = dict(zip(typed, ["1e-3", "0x69", "-x", "TRUE", "null"], strict=True))
    assert keys.differences(Settings(), keys.with_values(Settings(), text)) == typed
    assert keys.with_values(Settings(), typed) == keys.with_values(Settings(), text)


@pytest.mark.parametrize(
    "value", [math.nan, math.inf, 10**5000, True, None, [1], {}, "", -1], ids=lambda v: type(v)
)
def test_a_gain_takes_only_a_number_in_range(value):
    with pytest.raises(ConfigError, match=r"^balance\.kp: .*Write a number"):
        keys.with_values(Settings(), {"balance.kp": value})


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("balance.kpp", "mean balance.kp"),
        ("balanse.kp", "mean balance.kp"),
        ("kp", "balance.kp or speed.kp"),
        ("motors.left", "is a section"),
    ],
)
def test_a_mistyped_key_is_answered_with_the_nearest(name, advice):
    with pytest.raises(ConfigError, match=advice):
        keys.with_values(Settings(), {name: 1})


def test_rules_between_keys_apply_to_the_changes_together():
    with pytest.raises(ConfigError, match=r"^motors\.left\.in1: GPIO 6"):
        keys.with_values(Settings(), {"motors.left.in1": 6})
    swapped = keys.with_values(Settings(), {"motors.left.in1": 6, "motors.left.in2": 5})
    assert (swapped.motors.left.in1, swapped.motors.left.in2) == (6, 5)


def test_settings_survive_a_trip_through_dicts():
    settings = keys.from_dict({"motors": {"left": {"invert": True}}, "imu": None})
    assert keys.differences(Settings(), settings) == {"motors.left.invert": True}
    assert keys.from_dict(keys.as_dict(settings)) == settings
    assert keys.with_values(Settings(), keys.flatten(settings)) == settings


def test_gains_are_live_and_pins_are_not():
    assert keys.is_live("balance.kp")
    assert keys.is_live("battery.warn_volts")
    assert not keys.is_live("motors.left.pwm")
    assert not keys.is_live("nonsense")


def test_keys_work_without_loading_yaml():
    code = "import sys, robotd.settings.keys; print('robotd.settings.text.pyyaml' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
