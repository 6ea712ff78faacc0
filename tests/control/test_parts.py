import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.control import six_pose
from robotd.control.calibration import Calibration
from robotd.control.law.angle_loop import AngleLoop
from robotd.control.law.heading import HeadingLoop
from robotd.control.law.shaping import Shaper
from robotd.control.model import GRAVITY, robot_model
from robotd.settings.schema import BalanceSettings
from testbed.robots import settings_with, standing


def test_the_pid_answers_every_five_millisecond_step_with_d_from_the_gyro():
    loop = AngleLoop(BalanceSettings(kp=0.1, ki=2.0, kd=0.01))
    assert loop.effort(1.0, 0.0, 0.0, 0.005) == pytest.approx(0.1 + 0.01)
    assert loop.effort(2.0, -10.0, 0.0, 0.005) == pytest.approx(0.2 + 0.03 - 0.1)
    assert loop.terms == pytest.approx((0.2, 0.03, -0.1))


def test_the_integral_does_not_grow_while_the_output_is_at_its_limit():
    loop = AngleLoop(BalanceSettings(kp=0.2, ki=1.0, kd=0.0))
    assert {loop.effort(20.0, 0.0, 0.0, 0.005) for _ in range(400)} == {1.0}
    assert loop.effort(-1.0, 0.0, 0.0, 0.005) < 0.0


def test_damping_counts_even_when_p_alone_would_saturate():
    loop = AngleLoop(BalanceSettings(kp=0.2, ki=0.0, kd=0.01))
    assert loop.effort(10.0, -150.0, 0.0, 0.005) == pytest.approx(0.5)


def shaper(values):
    settings = settings_with(values)
    return Shaper(settings, robot_model(settings))


def test_each_motor_gets_its_own_dead_band_and_none_at_rest():
    shape = shaper({"motors.left.deadband": 0.1, "motors.right.deadband": 0.2}).duties
    assert shape(0.3, 0.0, 0.0) == pytest.approx((0.4, 0.5))
    assert shape(-0.3, 0.0, 0.0) == pytest.approx((-0.4, -0.5))
    assert shape(0.0, 0.0, 0.0) == (0.0, 0.0)


@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(-5, 5), st.sampled_from(["tb6612", "l298n"]))
def test_no_duty_passes_max_duty(effort, steer, speed, driver):
    shape = shaper({"balance.max_duty": 0.7, "motors.driver": driver}).duties
    assert all(abs(duty) <= 0.7 for duty in shape(effort, steer, speed))


def test_balance_wins_over_steering():
    settings = settings_with()
    heading = HeadingLoop(settings, robot_model(settings))
    assert max(heading.steer(120.0, 0.0, 0.05, 0.005) for _ in range(200)) == 0.05


def test_the_speed_estimate_follows_the_real_speed_without_encoders():
    simulation = standing(strength=(1.0, 1.0))
    simulation.drive(0.4, 0, 3)
    assert simulation.controller.cascade.odometry.speed == pytest.approx(
        simulation.plant.speed, abs=0.04
    )


@given(
    st.tuples(*[st.floats(-1.0, 1.0)] * 3),
    st.tuples(*[st.floats(0.87, 1.15)] * 3),
    st.floats(-12.0, 12.0),
)
def test_six_poses_give_offset_and_scale_even_when_none_is_square(offset, scale, aslant_deg):
    def seen(axis, sign):
        up = [0.0] * 3
        up[axis] = sign * math.cos(math.radians(aslant_deg))
        up[(axis + 1) % 3] = math.sin(math.radians(aslant_deg))
        return (*(GRAVITY * up[k] / scale[k] + offset[k] for k in range(3)), 0.0, 0.0, 0.0)

    means = {name: seen(*pose) for pose, name in six_pose.POSES.items()}
    assert all(six_pose.pose_of(mean) == name for name, mean in means.items())
    found_offset, found_scale = six_pose.fit(means)
    assert found_offset == pytest.approx(offset, abs=1e-4)
    calibration = Calibration(accel_offset=found_offset, accel_scale=found_scale)
    assert math.hypot(*calibration.correct(means["upright"])[:3]) == pytest.approx(GRAVITY, 1e-4)


@given(st.floats(-3, 3), st.sampled_from([1, -1]))
def test_full_effort_is_full_duty_on_a_driver_that_coasts_at_any_speed(speed, way):
    assert shaper({"motors.driver": "l298n"}).duties(way, 0.0, speed)[0] * way > 0.95
