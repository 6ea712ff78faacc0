"""Setup on a stepper robot, whose microsteps and EN level the settings may have wrong."""

import pytest

from robotd.settings.keys import with_values
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from testbed.setup.person import wiring_of

HAT = {
    "motors.left.step": 18,
    "motors.left.dir": 24,
    "motors.right.step": 19,
    "motors.right.dir": 13,
    "motors.standby": [12, 4],
    "motors.stepper.enabled_when": "high",
}


def robot(values):
    return with_values(Settings(), {"motors.driver": "stepper", **values})


@pytest.mark.parametrize(("microsteps", "reversed_side"), [(1, "left"), (8, "right"), (32, "left")])
def test_the_gyro_finds_the_microsteps_and_the_directions(table, microsteps, reversed_side):
    actual = robot(
        {"motors.stepper.microsteps": microsteps, f"motors.{reversed_side}.invert": True}
    )
    assert table.run(actual, {"Which motors": "17HS19", "current limit": "1400 mA"}) == 0
    stepper = table.saved.motors.stepper
    assert (stepper.microsteps, stepper.holding_torque_nm) == (microsteps, 0.59)
    assert stepper.driver_amps == 1.4
    assert wiring_of(table.saved) == wiring_of(actual)
    assert read(table.config).warnings == []


def test_a_hat_that_needs_en_high_is_found(table, monkeypatch):
    # Until that is found, what setup takes for off leaves the coils on.
    monkeypatch.setattr("robotd.sim.board.SimBoard.powered", False)
    assert table.run(robot(HAT), {"drivers on": "Waveshare"}) == 0
    assert table.saved.motors.stepper.enabled_when == "high"
    assert wiring_of(table.saved) == wiring_of(robot(HAT))
    assert [table.board.header.levels[pin] for pin in (12, 4)] == [0, 0]
