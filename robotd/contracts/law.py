"""What every control law must do. To check yours, put this in a file that pytest collects:

from robotd.contracts.law import LawContract

class TestMyLaw(LawContract):
    law = "my_law"
"""

import math
import random
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from robotd.control.law.base import Law, Observation
from robotd.control.law.cascade import make_law
from robotd.control.model import robot_model
from robotd.control.signals import State
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits

_DT = 0.005


class LawContract:
    law: ClassVar[str]  # as in `balance.law`
    values: ClassVar[Mapping[str, object]] = {}  # other settings that it needs, by dotted key

    def settings(self) -> Settings:
        return with_values(Settings(), {"balance.law": self.law, **self.values})

    def fresh(self) -> Law:
        settings = self.settings()
        law = make_law(settings, robot_model(settings))
        law.reset()
        return law

    def test_its_options_have_a_meaning_and_a_default_within_their_bounds(self) -> None:
        for name, option in self.fresh().OPTIONS.items():
            assert name.isidentifier() and option.meaning, name
            assert option.low <= option.default <= option.high, name

    def test_it_drives_toward_the_fall(self) -> None:
        for side in (1.0, -1.0):
            law, falling = self.fresh(), Observation(pitch_deg=5 * side, rate_dps=20 * side)
            efforts = [law.step(falling, _DT) for _ in range(10)]
            assert side * sum(efforts[-1]) > 0.0

    def test_its_efforts_are_two_finite_numbers_whatever_it_sees(self) -> None:
        for left, right in _answers(self.fresh(), seed=1):
            assert math.isfinite(left) and math.isfinite(right)

    def test_after_a_reset_it_answers_as_a_new_one_does(self) -> None:
        """A replay depends on this too: no clock, and no unseeded random numbers."""
        used, new = self.fresh(), self.fresh()
        _answers(used, seed=2)
        used.reset()
        assert _answers(used, seed=3) == _answers(new, seed=3)

    def test_it_stands_the_simulated_robot_through_a_change_of_settings(self) -> None:
        settings = self.settings()
        simulation = Simulation(settings, draw_traits(0, settings.balance.target_angle))
        controller = simulation.controller
        assert simulation.stand(), controller.reason
        controller.configure(with_values(settings, {"drive.max_speed": 0.2}))
        simulation.run(3.0)
        assert controller.state is State.BALANCING, controller.reason
        assert controller.balanced_s > 2.9


def _answers(law: Law, seed: int) -> list[tuple[float, float]]:
    draw, answers = random.Random(seed).uniform, []
    for _ in range(200):
        seen = Observation(
            pitch_deg=draw(-70, 70),
            rate_dps=draw(-500, 500),
            yaw_rate_dps=draw(-500, 500),
            speed=draw(-3, 3),
            distance_m=draw(-10, 10),
            asked_speed=draw(-0.3, 0.3),
            asked_turn_dps=draw(-90, 90),
        )
        before = replace(seen)
        answers.append(law.step(seen, draw(1e-6, 0.045)))
        assert seen == before, "a law may not change its observation"
    return answers
