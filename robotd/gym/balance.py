"""The simulated robot, with the daemon's own loop, and an agent in the place of the control law."""

import math
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from greenlet import getcurrent, greenlet

from robotd.analysis.policy import FIELDS, Array, as_array, as_efforts
from robotd.control.law.base import Law, Observation
from robotd.control.model import robot_model
from robotd.control.signals import State
from robotd.errors import RobotdError
from robotd.settings.keys import with_values
from robotd.settings.reader import load
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits

_LARGEST = {"pitch_deg": 180.0, "balance_point_deg": 45.0, "speed": 100.0, "asked_speed": 5.0}
_OPTIONS = ("speed", "turn_dps", "push_ns")
# Each of these errors, alone, cuts a step's reward from 1 to a half.
_HALVING_DEG, _HALVING_SPEED, _HALVING_DPS = 10.0, 0.3, 90.0


class _Agent(Law):
    """Leaves the tick in the middle, and takes it up again with the agent's action."""

    def step(self, seen: Observation, dt: float) -> tuple[float, float]:
        efforts: tuple[float, float] = getcurrent().parent.switch(seen)
        return efforts


class BalanceEnv(gymnasium.Env[Array, Array]):
    """One step is one tick. docs/gymnasium.md describes observations, actions and rewards."""

    def __init__(self, config: Path | str | Settings | None = None) -> None:
        given = config if isinstance(config, Settings) else load(Path(config) if config else None)
        self.settings = given
        self._settings = with_values(given, {"balance.law": "cascade", "balance.auto_arm": True})
        high = np.array([_LARGEST.get(name, 1e4) for name in FIELDS], dtype=np.float32)
        self.observation_space = gymnasium.spaces.Box(-high, high)
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (2,), np.float32)
        self._loop: Any = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """A seed gives the robot that `robotd sim --seed` gives."""
        super().reset(seed=seed)
        if unknown := set(options or ()) - set(_OPTIONS):
            raise ValueError(f"there is no option {unknown.pop()!r}. Choose from {_OPTIONS}.")
        self.close()
        speed, turn, push = (float((options or {}).get(name, 0.0)) for name in _OPTIONS)
        self._asked, settings = (speed, turn), self._settings
        robot = int(self.np_random.integers(2**31)) if seed is None else seed
        traits = draw_traits(robot, settings.balance.target_angle)
        self.simulation = simulation = Simulation(settings, traits)
        if not simulation.stand():
            raise RobotdError(
                f"the simulated robot never armed: {simulation.controller.reason} Try these "
                "settings with `robotd sim`."
            )
        simulation.plant.hand = None  # even for an agent that never moves the wheels
        if push:
            simulation.board.push(push)
        simulation.controller.cascade.law = _Agent(settings, robot_model(settings))
        simulation.controller.cascade.reset()
        self._loop = greenlet(lambda: simulation.run_until(self._has_stopped, math.inf))
        self._loop.switch()
        return as_array(simulation.controller.cascade.seen), {}

    def _has_stopped(self) -> bool:
        daemon = self.simulation.daemon
        if any(self._asked):
            daemon.pilot.drive(*self._asked, daemon.pacer.now)
        return daemon.controller.state is not State.BALANCING

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        if self._loop is None:
            raise gymnasium.error.ResetNeeded("call `reset` before `step`.")
        if self._loop:
            self._loop.parent = getcurrent()
            self._loop.switch(as_efforts(action))
        controller = self.simulation.controller
        seen = controller.cascade.seen
        if not self._loop:
            return as_array(seen), 0.0, True, False, {"reason": controller.reason}
        cost = (
            ((seen.pitch_deg - seen.balance_point_deg) / _HALVING_DEG) ** 2
            + ((seen.speed - seen.asked_speed) / _HALVING_SPEED) ** 2
            + ((seen.yaw_rate_dps - seen.asked_turn_dps) / _HALVING_DPS) ** 2
        )
        return as_array(seen), 1.0 / (1.0 + cost), False, False, {}

    def close(self) -> None:
        if self._loop:
            self._loop.parent = getcurrent()
            self._loop.throw()  # unwinds the tick, through the daemon's stop path
        self._loop = None
