"""Closed-loop runs under pushes and driving, in both simulators, for scoring pitch."""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import msgspec
import numpy as np

from robotd.control.signals import Reading, State
from robotd.daemon.daemon import Daemon
from robotd.estimation.base import GRAVITY
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits
from testbed.standins.lockstep import MujocoBoard

LEG_S = 3.0


class Run(NamedTuple):
    """One row for each tick with a sample."""

    samples: np.ndarray
    pitch_deg: np.ndarray  # the daemon's own estimate
    true_deg: np.ndarray  # as an accelerometer at rest would show it, offset included
    balancing: np.ndarray
    bias: np.ndarray  # from the daemon's calibration


def robot(encoders: bool) -> Settings:
    return msgspec.convert({"encoders": {"enabled": encoders}}, Settings)


def simulated(settings: Settings, seed: int, seconds: float, offset: bool = False) -> Run:
    traits = draw_traits(seed)
    if not offset:
        traits = traits._replace(accel_offset=(0.0, 0.0, 0.0))
    simulation = Simulation(settings, traits)
    plant, (offset_x, _, offset_z) = simulation.plant, traits.accel_offset
    shift_deg = math.degrees(math.atan2(-offset_x, GRAVITY + offset_z))
    return _exercise(
        simulation.daemon, simulation.board.push, lambda: plant.pitch_deg + shift_deg, seed, seconds
    )


def mujoco(settings: Settings, seed: int, seconds: float, offset: bool = False) -> Run:
    board = MujocoBoard(settings, seed=seed)
    world = board.world
    if not offset:
        world.imu._bias[:3] = 0.0
    shift_deg = -math.degrees(world.imu._bias[0])
    daemon = Daemon(board, settings)
    return _exercise(daemon, world.push, lambda: world.body.pitch_deg + shift_deg, seed, seconds)


def _exercise(
    daemon: Daemon,
    push: Callable[[float], None],
    true_deg: Callable[[], float],
    seed: int,
    seconds: float,
) -> Run:
    """Stand, then every LEG_S at random: take a push, drive, drive a curve, or turn on the spot."""
    controller, read = daemon.controller, daemon.sensors.read
    rows: list[tuple[float, ...]] = []
    seen: list[tuple[float, ...]] = []
    command = (0.0, 0.0)

    def read_and_note(now: float) -> Reading:
        reading = read(now)
        if reading.imu is not None:
            seen.append((*reading.imu, true_deg()))
        return reading

    def after_tick() -> None:
        if seen:
            balancing = controller.state is State.BALANCING
            rows.append((*seen.pop(), controller.estimator.pitch_deg, balancing))
        daemon.pilot.drive(*command, daemon.pacer.now)

    daemon.sensors.read = read_and_note
    daemon.run_for(LEG_S, after_tick)
    bias = np.array(controller.attitude.bias)
    chance = random.Random(seed)

    def either_way(most: float) -> float:
        return chance.choice((-1, 1)) * chance.uniform(0.5, 1.0) * most

    for _ in range(round(seconds / LEG_S)):
        drives, turns = chance.random() < 0.5, chance.random() < 0.5
        command = (either_way(0.5) * drives, either_way(120.0) * turns)
        if not (drives and turns):
            push(either_way(0.2 if drives else 0.4))
        daemon.run_for(LEG_S, after_tick)
    table = np.array(rows)
    return Run(table[:, :6], table[:, 7], table[:, 6], table[:, 8] > 0, bias)
