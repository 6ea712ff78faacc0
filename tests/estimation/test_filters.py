"""What all three filters promise."""

import math

import numpy as np
import pytest
from filterpy.kalman import KalmanFilter as Filterpy
from hypothesis import given, settings
from hypothesis import strategies as st

from robotd.analysis.estimator_model import linear_estimator
from robotd.analysis.linear_kalman import LinearKalman
from robotd.estimation.base import AID_ENCODERS, AID_MODEL, AID_NONE, GRAVITY
from robotd.estimation.filters import make_estimator
from robotd.settings.sections.estimator import EstimatorSettings
from tests.estimation.motion import NO_BIAS, TYPES, move, ramp

every_type = pytest.mark.parametrize("kind", TYPES)


def make(kind, height_m=0.0):
    return make_estimator(EstimatorSettings(type=kind), height_m)


@every_type
@pytest.mark.parametrize(("pitch_deg", "roll_deg"), [(0, 0), (30, 20), (-90, 0), (170, -40)])
def test_it_starts_and_restarts_from_the_measured_angle(kind, pitch_deg, roll_deg):
    estimator = make(kind)
    estimator.update((5.0, 1.0, 3.0, 1.0, 2.0, 3.0), 0.15)
    bias = (0.01, 0.02, 0.03)
    sample = move(0.02, lambda t: pitch_deg + 0 * t, roll_deg=roll_deg).rows()[0][:3] + bias
    estimator.start(sample, bias)
    upright = math.cos(math.radians(pitch_deg)) * math.cos(math.radians(roll_deg))
    assert (estimator.pitch_deg, estimator.upright) == pytest.approx((pitch_deg, upright))
    assert estimator.bias == pytest.approx(bias)
    assert (estimator.rate_dps, estimator.yaw_rate_dps) == pytest.approx((0, 0), abs=1e-9)
    assert (estimator.forward_accel, estimator.up_accel) == pytest.approx((0, 0), abs=1e-6)


@every_type
@pytest.mark.parametrize("rate_dps", [90, -200])
def test_pitch_is_right_through_whole_somersaults(kind, rate_dps):
    motion = move(6, lambda t: rate_dps * np.maximum(t - 0.5, 0))
    assert np.abs(motion.error_deg(kind)).max() < 0.01
    assert motion.estimator.rate_dps == pytest.approx(rate_dps, abs=0.01)
    assert abs(motion.estimator.pitch_deg) <= 180


@every_type
def test_the_yaw_rate_is_about_the_vertical_while_leaning(kind):
    motion = move(4, lambda t: 25 + 0 * t, yaw_deg=lambda t: 100 * t)
    assert np.abs(motion.error_deg(kind)).max() < 0.01
    assert motion.estimator.yaw_rate_dps == pytest.approx(100, abs=0.01)


@every_type
def test_accelerations_are_horizontal_and_vertical_while_leaning(kind):
    estimator, (sin, cos) = make(kind), (0.6, 0.8)
    estimator.start((-GRAVITY * sin, 0.0, GRAVITY * cos, *NO_BIAS), NO_BIAS)
    forward, up = 2.0, GRAVITY - 1.0
    estimator.update((forward * cos - up * sin, 0.0, forward * sin + up * cos, *NO_BIAS), 0.001)
    assert (estimator.forward_accel, estimator.up_accel) == pytest.approx((2, -1), abs=0.01)


@pytest.mark.parametrize("kind", ["kalman", "classic"])
@pytest.mark.parametrize("dt", [0.01, 0.2])
def test_an_unknown_bias_is_learned(kind, dt):
    motion = move(20, dt=dt).add_noise()
    motion.samples[:, 3:] += np.radians([5, -5, 5])
    assert np.abs(motion.error_deg(kind, bias=None)[motion.t > 8]).max() < 0.2
    assert math.degrees(motion.estimator.bias[1]) == pytest.approx(-5, abs=0.05)


def test_complementary_closes_a_gap_with_its_time_constant():
    estimator = make_estimator(EstimatorSettings(type="complementary", time_constant_s=2.0))
    estimator.start((-1.0, 0.0, 1.0, *NO_BIAS), NO_BIAS)
    for _ in range(400):
        estimator.update((0.0, 0.0, GRAVITY, *NO_BIAS), 0.005)
    assert estimator.pitch_deg == pytest.approx(45 / math.e, rel=0.01)


@pytest.mark.parametrize("bias", [None, (0.0, 0.02, 0.0)])
def test_classic_matches_the_matrix_filter_and_filterpy_step_for_step(bias):
    rows = move(3, lambda t: 30 * np.sin(2 * t), np.sin).add_noise(5).rows()
    classic = make("classic")
    classic.start(rows[0], bias)
    x = [classic.pitch_deg, math.degrees(bias[1]) if bias else 0.0]
    p = np.zeros((2, 2)) if bias else np.diag([100.0, 25.0])
    matrix = LinearKalman(a=np.eye(2), b=[[0], [0]], c=[[1, 0]], q=np.eye(2), r=0.03, x=x, p=p)
    theirs = Filterpy(dim_x=2, dim_z=1, dim_u=1)
    theirs.x, theirs.P = np.array(x).reshape(2, 1), p.copy()
    theirs.H, theirs.R = np.array([[1.0, 0.0]]), np.array([[0.03]])

    for row, dt in zip(rows, np.random.default_rng(0).uniform(0.001, 0.05, 300), strict=True):
        rate, angle = math.degrees(row[4]), math.degrees(math.atan2(-row[0], row[2]))
        matrix.a = theirs.F = np.array([[1, -dt], [0, 1]])
        matrix.b = theirs.B = np.array([[dt], [0]])
        matrix.q = theirs.Q = np.diag([0.001, 0.003]) * dt
        matrix.predict(rate)
        matrix.correct(angle)
        theirs.predict(u=np.array([[rate]]))
        theirs.update(angle)
        ours = classic.update(row, dt), math.degrees(classic.bias[1])
        for state, covariance in ((matrix.x, matrix.p), (theirs.x.ravel(), theirs.P)):
            assert ours == pytest.approx(tuple(state), abs=1e-9)
            assert classic.covariance == pytest.approx(tuple(covariance.flat[[0, 1, 3]]), abs=1e-12)
        assert classic.rate_dps == pytest.approx(rate - matrix.x[1])


@pytest.mark.parametrize(
    ("kind", "aid"),
    [*((kind, AID_NONE) for kind in TYPES), ("kalman", AID_MODEL), ("kalman", AID_ENCODERS)],
)
def test_the_linear_model_answers_each_input_as_the_settled_filter_does(kind, aid):
    dt, height_m = 0.02, 0.1
    a, b, c, d = linear_estimator(EstimatorSettings(type=kind), height_m, dt, aid)
    settled = make(kind, height_m)
    settled.start((0.0, 0.0, GRAVITY, *NO_BIAS), NO_BIAS)
    for _ in range(5000):
        settled.update((0.0, 0.0, GRAVITY, *NO_BIAS), dt, 0.0, aid)
    t = np.arange(400) * dt
    wave = 1e-4 * (ramp(t, 0, 1) + np.sin(2 * t))

    for channel in np.eye(3):
        estimator, x, real, linear = make(kind, height_m), np.zeros(len(a)), [], []
        vars(estimator).update(vars(settled))
        for u in np.outer(wave, channel):
            gy, ax, speed = u.tolist()
            estimator.update((ax, 0.0, GRAVITY, 0.0, gy, 0.0), dt, speed, aid)
            real.append(np.radians([estimator.pitch_deg, estimator.rate_dps]))
            linear.append(c @ x + d @ u)
            x = a @ x + b @ u
        # `kalman` corrects in steps, where the model spreads the same over the ticks.
        share = 0.2 if kind == "kalman" else 1e-3
        miss = np.linalg.norm(np.subtract(real, linear), axis=0)
        assert (miss <= share * np.linalg.norm(real, axis=0) + 1e-15).all()


def plain(value):
    return all(map(plain, value)) if type(value) is tuple else type(value) in (float, int, bool)


reading = st.one_of(st.floats(-40, 40), st.floats(-1e30, 1e30), st.just(0.0))
steps = st.lists(
    st.tuples(
        st.tuples(*[reading] * 6),
        st.one_of(st.floats(0, 0.25), st.just(3600.0)),
        reading,
        st.sampled_from([AID_NONE, AID_MODEL, AID_ENCODERS]),
    ),
    min_size=1,
    max_size=8,
)


@every_type
@settings(max_examples=30)
@given(steps)
def test_any_samples_give_finite_outputs_and_a_snapshot_continues_bit_for_bit(kind, steps):
    estimator, copy = make(kind, 0.05), make(kind)
    estimator.start(steps[0][0])
    for step in steps * 5:
        assert all(map(plain, vars(estimator).values()))
        vars(copy).update(vars(estimator))
        assert abs(estimator.update(*step)) <= 180
        copy.update(*step)
        assert vars(copy) == vars(estimator)
        outputs = [value for value in vars(estimator).values() if type(value) is float]
        assert all(map(math.isfinite, (*outputs, *estimator.bias)))
        assert abs(estimator.upright) <= 1 + 1e-9
