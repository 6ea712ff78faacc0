"""An accelerometer with a large offset is measured and corrected, not refused."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.cli import calibrate
from robotd.cli.main import main
from robotd.control import six_pose
from robotd.control.model import GRAVITY
from robotd.daemon.state.store import CalibrationStore
from robotd.settings.schema import Settings
from robotd.setup import simulated
from robotd.sim.simulation import Simulation
from robotd.sim.traits import Traits
from testbed.setup.person import miswired, wiring_of


def triple(low, high):
    return st.tuples(*[st.floats(low, high)] * 3)


@given(triple(-0.25, 0.25), st.floats(-0.4, 0.4), triple(0.97, 1.03), triple(-0.06, 0.06))
def test_six_careless_poses_give_the_offsets_and_scales(offset_g, z_g, scale, askew):
    offset = [GRAVITY * each for each in (*offset_g[:2], z_g)]
    means = {}
    for (axis, sign), name in six_pose.POSES.items():
        up = [sign if k == axis else askew[k] for k in range(3)]
        felt = [GRAVITY * each / math.hypot(*up) for each in up]
        means[name] = (*(f / s + o for f, s, o in zip(felt, scale, offset, strict=True)), 0, 0, 0)
        assert six_pose.pose_of(means[name]) == name
    assert six_pose.fit(means) == (pytest.approx(offset, abs=1e-3), pytest.approx(scale, abs=1e-3))


@pytest.mark.parametrize("offset", [(0.0, 0.0, 3.9), (1.0, -2.0, -3.9)])
def test_calibrate_measures_it(monkeypatch, offset):
    monkeypatch.setattr(calibrate, "draw_traits", lambda *_: Traits(accel_offset=offset))
    assert main(["calibrate", "--sim", "--gyro", "--accel"]) == 0
    found = CalibrationStore(Settings(), simulated=True).load(pytest.fail)
    assert found.accel_offset == pytest.approx(offset, abs=0.03)


@pytest.mark.parametrize("offset", [(0.0, 0.0, -3.9), (3.4, 0.0, 0.0), (0.0, 3.0, 0.0)])
def test_setup_corrects_it_and_the_robot_stands(table, monkeypatch, offset):
    traits, actual = Traits(accel_offset=offset, balance_point_deg=2.0), miswired(10)
    monkeypatch.setattr(simulated, "draw_traits", lambda *_: traits)
    assert table.run(actual) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert table.saved.balance.target_angle == pytest.approx(2.0, abs=1.3)
    found = CalibrationStore(table.saved, simulated=True).load(pytest.fail)
    assert found.accel_offset == pytest.approx(offset, abs=0.03)
    simulation = Simulation(table.saved, traits, actual=actual, calibration=found)
    assert simulation.stand() and not simulation.run(1.5).fell
