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
from robotd.sim.traits import Traits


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
