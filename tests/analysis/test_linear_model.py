"""The public linear model predicts what a control law sees."""

import numpy as np
import pytest

from robotd.analysis.linear_model import linear_model
from robotd.settings.schema import Settings
from testbed.robots import ENCODERS, standing


def test_it_topples_one_way_and_effort_drives_the_wheels_under_the_lean():
    model = linear_model(Settings())
    assert (np.linalg.eigvals(model.a).real > 1e-6).sum() == 1
    assert model.b[1, 0] < 0 < model.b[2, 0]
    assert 0 < model.delay_s < 0.02


def test_it_predicts_the_simulated_robots_speed_after_a_push():
    simulation, rows = standing(ENCODERS, for_s=5), []
    cascade = simulation.controller.cascade

    def note():
        seen = cascade.seen
        lean = seen.pitch_deg - seen.balance_point_deg
        rows.append((lean, seen.rate_dps, seen.speed, seen.distance_m, cascade.effort))

    simulation.board.push(0.4)
    simulation.run(0.15)
    simulation.run(0.2, note)
    a, b = linear_model(simulation.controller.settings).sampled(0.005)
    state = np.array(rows[0][:4])
    for row in rows[:-1]:
        # The pitch is taken as measured, since a prediction of it runs away.
        state[:2] = row[:2]
        state = a @ state + b[:, 0] * row[4]
    assert state[2] == pytest.approx(rows[-1][2], abs=0.05)
    assert state[3] - rows[0][3] == pytest.approx(rows[-1][3] - rows[0][3], rel=0.15)
