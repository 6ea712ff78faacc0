"""How far getting up may take the robot. When it may try is tested with the supervisor."""

import pytest

from robotd.control.guards.rising import Rising
from tests.control.guards.poses import DT, pose


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("before_m", "travel_m", "speed", "strays"),
    [
        (0.0, 0.75, 0.0, False), (0.0, 0.85, 0.0, True),
        (0.0, 0.35, 1.0, False), (0.0, 0.45, 1.0, True), (0.0, 0.85, -0.5, False),
        (0.3, 0.55, 0.0, True), (-0.3, 1.05, 0.0, False),
    ],
)  # fmt: skip
def test_the_bound_counts_earlier_tries_and_the_way_that_it_would_coast(
    way, before_m, travel_m, speed, strays
):
    rising = Rising(False)
    rising.ended(way * before_m, "too low", final=False)
    assert rising.strays(way * travel_m, way * speed) is strays


@pytest.mark.parametrize(("speed", "again"), [(0.4, True), (0.6, False), (-1.0, True)])
def test_it_does_not_try_again_if_it_coasts_far(speed, again):
    rising = Rising(True)
    rising.ended(0.2, "too low", final=False, speed=speed)
    assert rising.wanted is again


def test_once_it_has_stood_its_travel_counts_from_there():
    rising = Rising(True)
    rising.ended(0.39, "", final=False)
    rising.stood(3.0)
    assert not rising.strays(0.75, 0.0) and not rising.strays(-0.75, 0.0)


def test_an_interrupted_order_leaves_it_to_wait_as_long_as_if_unasked():
    rising = Rising(True)
    rising.renew(asked=True)
    rising.interrupted()
    assert not rising.due(pose(35.0), True, 1.4, DT)
    assert rising.due(pose(35.0), True, 1.6, DT)
