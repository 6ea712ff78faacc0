"""The daemon's own loop and drivers on the simulated robot, as fast as the CPU allows."""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

from robotd.control.calibration import Calibration
from robotd.control.signals import State
from robotd.daemon.daemon import Daemon
from robotd.settings.schema import Settings
from robotd.sim.attendant import Attendant
from robotd.sim.board import SimBoard
from robotd.sim.traits import Traits, draw_traits

SETTLING_S = 2.0  # of balancing, left out of the wobble
_LYING_DEG = 85.0


class Score(NamedTuple):
    """From the simulator's true state."""

    fell: bool  # it went past `balance.fall_angle`, or never stood
    wobble_deg: float  # RMS of pitch about its mean while balancing
    drift_m: float  # the furthest it got from where it began to balance
    peak_tilt_deg: float
    balanced_s: float


class Simulation:
    """`settings` is what the daemon is told; `actual` is how the robot is really built.

    It starts in a hand that lets go when the motors start, or `lying` on its face or its
    front prop. With `on_its_back`, it lies the other way.
    """

    def __init__(
        self,
        settings: Settings,
        traits: Traits | None = None,
        *,
        actual: Settings | None = None,
        calibration: Calibration | None = None,
        lying: bool = False,
        on_its_back: bool = False,
    ) -> None:
        target_deg = settings.balance.target_angle
        self.traits = traits = traits or draw_traits(0, target_deg)
        rest_deg = (traits.prop_deg or _LYING_DEG) * (-1 if on_its_back else 1)
        self.board = SimBoard(actual or settings, traits, rest_deg if lying else target_deg)
        self.plant = self.board.plant
        self.attendant = Attendant(self.board, target_deg)
        if not lying:
            self.attendant.stand_up()
        self.daemon = Daemon(self.board, settings, calibration)
        self.controller = self.daemon.controller
        self._target = math.radians(target_deg)
        self._fall = math.radians(settings.balance.fall_angle)
        self._began_s: float | None = None
        self._fell = False
        self.restart_score()
        self._watch_gate()

    def _watch_gate(self) -> None:
        """What a second thread does in the real process."""
        now = self.board.clock.now()
        wait_s = self.daemon.gate.watch(now) - now
        self.board.at(self.board.time_s + wait_s + 1e-9, self._watch_gate)

    def restart_score(self) -> None:
        """Measure wobble, drift and peak tilt from here on."""
        self._origin = (self.plant.x, self.plant.y)
        self._count = 0
        self._sum = self._squares = self._drift_m = self._peak = self._balanced_s = 0.0

    def run(self, seconds: float, each_tick: Callable[[], None] | None = None) -> Score:
        def between() -> None:
            self._observe()
            if each_tick is not None:
                each_tick()

        self.daemon.running = True
        self.daemon.run_for(seconds, between if each_tick else self._observe)
        return self.score()

    def run_until(self, done: Callable[[], bool], most_s: float) -> bool:
        """Run until `done()` holds after a tick. False if it did not in time."""

        def check() -> None:
            self.daemon.running = not done()

        self.run(most_s, check)
        return not self.daemon.running

    def stand(self, most_s: float = 10.0) -> bool:
        """Run until the robot balances."""
        return self.run_until(lambda: self.controller.state is State.BALANCING, most_s)

    def drive(self, speed: float, turn_dps: float, seconds: float) -> Score:
        """Keep renewing a driving command, then withdraw it, as `robotd drive` does."""
        daemon = self.daemon
        self.run(seconds, lambda: daemon.pilot.drive(speed, turn_dps, daemon.pacer.now))
        daemon.pilot.drive(0.0, 0.0, daemon.pacer.now)
        return self.score()

    def stall(self, seconds: float) -> None:
        """Hold the loop up between two ticks, as a busy machine would."""
        self.board.clock.sleep_until(self.daemon.pacer.deadline + seconds)

    def late_ticks(self, share: float, late_s: float) -> Callable[[], None]:
        """An `each_tick` that makes a random share of the ticks late."""
        chance = random.Random(f"late {self.traits.seed}").random
        return lambda: self.stall(late_s) if chance() < share else None

    def _observe(self) -> None:
        plant = self.plant
        balancing = self.controller.supervisor.state is State.BALANCING
        if self._began_s is None:
            if not balancing:
                return
            self._began_s = self.daemon.pacer.now
            self.restart_score()
        tilt = plant.pitch - self._target
        if abs(tilt) > self._peak:
            self._peak = abs(tilt)
            self._fell |= self._peak > self._fall
        drift_m = math.hypot(plant.x - self._origin[0], plant.y - self._origin[1])
        if drift_m > self._drift_m:
            self._drift_m = drift_m
        if balancing:
            self._balanced_s += self.daemon.pacer.period_s
            if self.daemon.pacer.now > self._began_s + SETTLING_S:
                self._count += 1
                self._sum += tilt
                self._squares += tilt * tilt

    def score(self) -> Score:
        count = max(self._count, 1)
        variance = max(0.0, self._squares / count - (self._sum / count) ** 2)
        return Score(
            fell=self._fell or self._began_s is None,
            wobble_deg=math.degrees(math.sqrt(variance)),
            drift_m=self._drift_m,
            peak_tilt_deg=math.degrees(self._peak),
            balanced_s=self._balanced_s,
        )
