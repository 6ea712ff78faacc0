"""Stages one fall of a known cause, on a random robot that would otherwise stand."""

import random
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from robotd.analysis.tuning import push_limit
from robotd.control.signals import State
from robotd.recording.ring import TAIL_S
from robotd.settings.keys import assemble
from robotd.settings.schema import Settings
from robotd.sim.faults import FAULTS
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits

_PATIENCE_S = 8.0
_TRIES = 6
_WORSE = 1.35  # each try that the robot survives makes the next one this much worse


class Stage:
    """One try. A scene changes the robot or its settings, and calls `start` or `begin`."""

    def __init__(self, stated: Settings, actual: Settings, seed: int, severity: float) -> None:
        self.rng = rng = random.Random(f"fall {seed}")
        self.severity = severity
        self.side = rng.choice((-1, 1))
        self.traits = draw_traits(seed)
        self.stated, self.actual = stated, actual
        self.each_tick: Callable[[], None] = lambda: None
        self.both({"encoders.enabled": rng.random() < 0.3})
        self.both({"battery.monitor": "ina219" if rng.random() < 0.3 else "none"})

    def both(self, values: dict[str, object]) -> None:
        self.stated, self.actual = assemble(self.stated, values), assemble(self.actual, values)

    def start(self, volts_share: float = 1.0) -> None:
        self.simulation = Simulation(self.stated, self.traits, actual=self.actual)
        self.board = self.simulation.board
        self.board.battery_volts *= volts_share
        self.simulation.stand()

    def begin(self) -> None:
        """Stand for a while, with what would mislead a careless reader: none of it fells it."""
        rng = self.rng
        self.start()
        simulation = self.simulation
        if rng.random() < 0.3:
            self.board.bus.failure_rate = rng.uniform(0.0, 0.05)
        if rng.random() < 0.3:
            self.each_tick = simulation.late_ticks(rng.uniform(0.0, 0.03), 0.004)
        simulation.run(rng.uniform(1.5, 3.0), self.each_tick)
        if rng.random() < 0.3:
            self.nudge()
        if rng.random() < 0.2:
            simulation.drive(rng.uniform(-0.15, 0.15), rng.uniform(-40, 40), 1.0)
        simulation.run(rng.uniform(1.5, 3.0), self.each_tick)
        if any(e.state is not State.BALANCING for e in self.changes()[1:]) or not self.changes():
            raise UnfitError

    def nudge(self) -> None:
        self.board.push(self.side * self.rng.uniform(0.05, 0.2) * push_limit(self.actual))

    def changes(self) -> list:
        events = [e for e in self.simulation.daemon.recorder.events if e.kind == "state"]
        first = next((i for i, e in enumerate(events) if e.state is State.BALANCING), len(events))
        return events[first:]

    def retune(self, values: dict[str, float]) -> None:
        """Half are set while it stands, and half are in the file from the start."""
        if self.rng.random() < 0.5:
            self.begin()
            self.simulation.controller.configure(assemble(self.stated, values))
        else:
            self.stated = assemble(self.stated, values)
            self.start()

    def scale(self, factor: float, *keys: str) -> None:
        limits = {"balance.kp": 10, "balance.ki": 100, "balance.kd": 1}
        self.retune(
            {key: min(attrgetter(key)(self.stated) * factor, limits.get(key, 200)) for key in keys}
        )

    def falls(self) -> bool:
        """Run until it stops balancing for good, and on through the tail that the daemon saves."""
        simulation = self.simulation
        end_s = self.board.time_s + _PATIENCE_S
        down_s = None
        while self.board.time_s < (end_s if down_s is None else down_s + TAIL_S):
            simulation.run(0.1, self.each_tick)
            if simulation.controller.state is State.BALANCING:
                down_s = None
            elif down_s is None:
                down_s = self.board.time_s
        return down_s is not None and bool(self.changes())


class UnfitError(Exception):
    """This robot does not stand even when nothing is wrong."""


def _push(stage: Stage) -> str:
    duration_s = stage.rng.choice((0.02, 0.05, 0.1, 0.2))
    share = stage.rng.uniform(0.6, 2.0) * stage.severity
    stage.begin()
    stage.board.push(stage.side * share * push_limit(stage.actual), duration_s)
    return f"over {duration_s} s"


def _fast_oscillation(stage: Stage) -> str:
    keys = stage.rng.choice((("balance.kp",), ("balance.kp", "balance.ki", "balance.kd")))
    stage.scale(stage.rng.uniform(3, 8) * stage.severity, *keys)
    return f"raised {', '.join(keys)}"


def _slow_oscillation(stage: Stage) -> str:
    factor = stage.rng.uniform(2.5, 5) * stage.severity
    keys = stage.rng.choice(
        (("balance.kp",), ("balance.kp", "balance.kd"), ("speed.ki",), ("speed.kp", "speed.ki"))
    )
    lower = keys[0] == "balance.kp"
    stage.scale(1 / factor if lower else factor, *keys)
    return f"{'lowered' if lower else 'raised'} {', '.join(keys)}"


def _balance_point(stage: Stage) -> str:
    rng = stage.rng
    how = rng.choice(("weight off centre", "no speed loop", "wrong target"))
    low, high = (2, 5) if how == "no speed loop" else (7, 14)
    off_deg = stage.side * min(29.0, rng.uniform(low, high) * stage.severity)
    if how == "wrong target":
        stage.retune({"balance.target_angle": off_deg})
        return how
    if how == "no speed loop":
        stage.both({"speed.kp": 0.0, "speed.ki": 0.0})
    stage.traits = stage.traits._replace(balance_point_deg=off_deg)
    stage.start()
    return how


def _wrong_sign(stage: Stage) -> str:
    left, right = {"motors.left.invert": True}, {"motors.right.invert": True}
    how = stage.rng.choice(("both motors", "left motor", "right motor", "IMU backwards"))
    wrong = {"both motors": left | right, "left motor": left, "right motor": right}
    stage.actual = assemble(stage.actual, wrong.get(how, {"imu.forward": "-x"}))
    stage.start()
    return how


def _bus_errors(stage: Stage) -> str:
    how = stage.rng.choice(("bus-lost", "bus-stuck", "bus-blocked", "scattered", "scattered"))
    rate = 1 - stage.rng.uniform(0.2, 0.6) / stage.severity
    stage.begin()
    if how == "scattered":
        stage.board.bus.failure_rate = rate
    else:
        FAULTS[how](stage.board)
    return how


def _late_loop(stage: Stage) -> str:
    rng = stage.rng
    how = rng.choice(("one stall", "many short stalls", "always late"))
    stage.begin()
    simulation = stage.simulation
    if how == "one stall":
        simulation.stall(rng.uniform(0.16, 0.8) * stage.severity)
    elif how == "many short stalls":
        late_s = min(0.14, rng.uniform(0.05, 0.1) * stage.severity)
        stage.each_tick = simulation.late_ticks(rng.uniform(0.02, 0.1) * stage.severity, late_s)
    else:
        late_s = min(0.038, rng.uniform(0.015, 0.03) * stage.severity)
        stage.each_tick = simulation.late_ticks(rng.uniform(0.5, 1.0) * stage.severity, late_s)
    return how


def _low_battery(stage: Stage) -> str:
    rng = stage.rng
    monitor = rng.choice(("ina219", "none"))
    stage.both({"battery.monitor": monitor})
    share = rng.uniform(0.4, 0.7) / stage.severity
    how = rng.choice(("flat from the start", "fading", "fading"))
    if how == "fading":
        stage.begin()
        board, over_s = stage.board, rng.uniform(1.0, 5.0)
        for step in range(1, 21):
            volts = stage.actual.battery.volts * (1 - (1 - share) * step / 20)
            board.at(
                board.time_s + over_s * step / 20,
                lambda volts=volts: setattr(board, "battery_volts", volts),
            )
    else:
        stage.start(share)
    return f"{how}, {'no' if monitor == 'none' else 'with a'} monitor"


SCENES = {
    "push": _push,
    "fast_oscillation": _fast_oscillation,
    "slow_oscillation": _slow_oscillation,
    "balance_point": _balance_point,
    "wrong_sign": _wrong_sign,
    "bus_errors": _bus_errors,
    "late_loop": _late_loop,
    "low_battery": _low_battery,
}


class Fall(NamedTuple):
    how: str
    simulation: Simulation


def stage_fall(cause: str, stated: Settings, actual: Settings, seed: int) -> Fall | None:
    """None if the robot falls with nothing wrong, or cannot be felled this way."""
    try:
        Stage(stated, actual, seed, 1.0).begin()
        for attempt in range(_TRIES):
            stage = Stage(stated, actual, seed, _WORSE**attempt)
            how = SCENES[cause](stage)
            if stage.falls():
                return Fall(how, stage.simulation)
    except UnfitError:
        pass
    return None
