"""Control laws as policies on arrays, and back. This needs numpy, but not Gymnasium."""

import dataclasses
import operator
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robotd.control.law.base import Law, Observation
from robotd.control.law.cascade import make_law
from robotd.control.model import robot_model
from robotd.settings.schema import Settings

Array = NDArray[np.float32]
FIELDS = tuple(field.name for field in dataclasses.fields(Observation))
_values = operator.attrgetter(*FIELDS)


def as_array(seen: Observation) -> Array:
    return np.array(_values(seen), dtype=np.float32)


def as_efforts(action: Any) -> tuple[float, float]:
    left, right = np.asarray(action, dtype=np.float32).tolist()
    return left, right


class PolicyLaw(Law):
    """Runs a policy that was trained in `robotd/Balance-v0` as the robot's control law."""

    @abstractmethod
    def act(self, observation: Array) -> Sequence[float] | Array:
        """The environment's action for the environment's observation."""

    def step(self, seen: Observation, dt: float) -> tuple[float, float]:
        return as_efforts(self.act(as_array(seen)))


def as_policy(settings: Settings) -> Callable[[Array], Array]:
    """The law that `balance.law` names, as a policy for one episode."""
    law, dt = make_law(settings, robot_model(settings)), 1 / settings.loop.rate_hz
    law.reset()

    def policy(observation: Array) -> Array:
        efforts = law.step(Observation(*observation.tolist()), dt)
        return np.array(efforts, dtype=np.float32).clip(-1.0, 1.0)

    return policy
