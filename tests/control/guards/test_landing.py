import pytest
from pytest import approx

from robotd.control.guards.landing import Landing, Sign
from tests.control.guards.poses import DT, pose, seconds_until, setting_down


def first_sign(held, most_s=3.0):
    landing, signs = Landing(), []

    def step(time_s):
        estimate = held(time_s)
        signs.append(landing.sign(estimate, estimate.pitch_deg, DT))
        return signs[-1]

    return seconds_until(step, most_s), signs[-1]


@pytest.mark.parametrize("offset", [0.0, 4.0, -4.0])
def test_a_touch_counts_half_a_second_after_the_bump_whatever_the_offset(offset):
    found = first_sign(lambda t: pose(up=offset + setting_down(t)))
    assert found == (approx(0.97, abs=0.05), Sign.SET_DOWN)


@pytest.mark.parametrize(
    "up",
    [
        lambda t: max(0.0, setting_down(t)),  # a knock, with no lowering before it
        lambda t: -setting_down(t),  # picked up
        lambda t: min(1.2, setting_down(t)),  # stopped by the hand
        lambda t: min(0.0, setting_down(t)) + (30 * (t - 0.4) if 0.4 < t < 0.5 else 0.0),
        lambda t: min(0.0, setting_down(t)) + max(0.0, setting_down(t - 1.3)),  # long after
    ],
)
def test_other_movements_are_no_touch(up):
    assert first_sign(lambda t: pose(up=up(t))) == (None, None)


@pytest.mark.parametrize(("restless_s", "sign"), [(1.7, Sign.SET_DOWN), (2.2, None)])
def test_a_touch_is_forgotten_if_the_robot_does_not_come_to_rest(restless_s, sign):
    found = first_sign(lambda t: pose(0.0, -40.0 * (t < restless_s), up=setting_down(t)), 4)
    assert found[1] is sign


@pytest.mark.parametrize(
    ("steady_s", "pitch", "rate", "sign"),
    [
        (0.6, 3.0, 26.0, Sign.LET_GO), (0.6, -0.01, -26.0, Sign.LET_GO), (0.4, 3.0, 26.0, None),
        (0.6, 3.0, 24.0, None), (0.6, 3.0, -26.0, None),
    ],
)  # fmt: skip
def test_it_is_let_go_if_it_was_steady_and_now_tips_away(steady_s, pitch, rate, sign):
    assert first_sign(lambda t: pose() if t < steady_s else pose(pitch, rate))[1] is sign


@pytest.mark.parametrize(("bob", "sign"), [(0.5, Sign.WAITED), (1.2, None), (-1.2, None)])
def test_waiting_counts_only_while_it_does_not_bob(bob, sign):
    assert first_sign(lambda t: pose(up=bob * (2.0 < t < 2.1)), 5.2)[1] is sign


def test_let_go_as_it_touches_down_it_need_not_have_been_steady():
    found = first_sign(lambda t: pose(3.0, 40.0 * (t > 0.5), up=setting_down(t)))
    assert found == (approx(0.62, abs=0.04), Sign.LET_GO)
