"""Getting up and sitting down in MuJoCo, on rough robots that find one or the other hard."""

import math

import pytest

from robotd.control.signals import POWERED, Action, State
from robotd.settings.keys import with_values
from testbed import rough_robots
from testbed.trial import Trial

KEYS = (
    "balance.kp",
    "balance.ki",
    "balance.kd",
    "speed.kp",
    "speed.ki",
    "heading.kp",
    "heading.kd",
)
GAINS = {  # by seed, from `robotd tune`, which takes too long to run here
    5: (0.249, 1.13, 0.0107, 9.39, 7.73, 0.0272, 0.00248),
    20: (0.124, 0.561, 0.00378, 10.0, 6.96, 0.0135, 0.000945),
    50: (0.0471, 0.212, 0.00228, 9.12, 8.2, 0.0121, 0.000503),
    68: (0.0579, 0.266, 0.0036, 9.36, 8.38, 0.0053, 0.00022),
    70: (0.0807, 0.392, 0.00482, 7.79, 6.89, 0.0128, 0.000532),
    81: (0.163, 0.734, 0.0102, 8.89, 7.98, 0.022, 0.00206),
    99: (0.102, 0.459, 0.00463, 8.19, 7.37, 0.0115, 0.000498),
}


def getting_up(seed, prop_deg, side=1):
    robot = rough_robots.draw(seed).flawed(prop_deg=prop_deg)
    gains = dict(zip(KEYS, GAINS[seed], strict=True))
    trial = Trial(robot._replace(stated=with_values(robot.stated, gains)))
    trial.world.lay(side)
    trial.run_until(lambda: trial.controller.state is not State.CALIBRATING, 5)
    trial.daemon.pilot.act(Action.GET_UP)
    return trial


def furthest_m(trial, seconds):
    seen = []
    trial.run(seconds, lambda: seen.append(math.hypot(*trial.body.position_m[:2])))
    return max(seen)


@pytest.mark.parametrize(("seed", "prop_deg", "side"), [(5, 16, 1), (81, 15, -1)])
def test_from_a_slight_lean_it_runs_up_no_faster_than_the_swing_undoes(seed, prop_deg, side):
    trial = getting_up(seed, prop_deg, side)
    assert furthest_m(trial, 4) < 1.0
    assert trial.controller.balanced_s > 2.5


def test_a_light_tall_robot_on_strong_motors_is_caught():
    trial = getting_up(68, 37)
    assert furthest_m(trial, 4) < 1.0
    assert trial.controller.balanced_s > 2.5


def test_after_a_swing_that_fails_it_does_not_coast_away():
    trial = getting_up(70, 35, -1)
    assert furthest_m(trial, 5) < 1.0


@pytest.mark.parametrize(("seed", "prop_deg"), [(20, 28), (50, 37), (99, 20)])
def test_with_sticky_gears_it_sits_at_under_half_the_speed_of_a_fall(seed, prop_deg):
    def landing_dps(action):
        trial, rates = getting_up(seed, prop_deg), []
        body = trial.body
        assert trial.run_until(lambda: trial.controller.balanced_s > 3, 6)
        trial.daemon.pilot.act(action)
        assert trial.run_until(
            lambda: rates.append(abs(body.rate_dps)) or abs(body.pitch_deg) > prop_deg - 1, 5
        )
        trial.run(1)
        assert trial.controller.state not in POWERED and abs(body.pitch_deg) > prop_deg - 2
        return max(rates[-4:])

    assert landing_dps(Action.SIT) < 0.5 * landing_dps(Action.DISARM)
