"""The daemon on a MuJoCo robot in lock-step, with what a test or a benchmark does to it.

trial = Trial(rough_robots.tuned(rough_robots.draw(7)))
trial.stand() and trial.stays_up(5)
trial.world.add(Kerb(0.3))
trial.drive(0.3, 0, 4)
trial.outcome()
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from pathlib import Path

from robotd.control.calibration import Calibration
from robotd.control.signals import State
from robotd.daemon.daemon import Daemon
from robotd.sim.recorded import record_simulation, write_recording
from testbed.rough_robots import RoughRobot
from testbed.standins.lockstep import MujocoBoard
from testbed.standins.outcome import FALLEN_DEG, Outcome

EachTick = Callable[[], object] | None


class Trial:
    """It starts in the owner's hand. `world.lay(side)` puts it on its prop instead."""

    def __init__(self, robot: RoughRobot, calibration: Calibration | None = None):
        self.robot = robot
        self.board = MujocoBoard(robot.actual, **robot.flaws._asdict())
        self.world = self.board.world
        self.body = self.world.body
        self.daemon = Daemon(self.board, robot.stated, calibration)
        self.controller = self.daemon.controller
        self.followers: list[Callable[[], object]] = []  # called after every tick of every run
        self._watch_gate()

    def _watch_gate(self) -> None:
        """What a second thread does in the real process."""
        self.board.clock.at(self.daemon.gate.watch(self.time_s) + 1e-9, self._watch_gate)

    @property
    def time_s(self) -> float:
        return self.world.now_s

    @property
    def balancing(self) -> bool:
        return self.controller.state is State.BALANCING

    @property
    def down(self) -> bool:
        return abs(self.body.pitch_deg) > FALLEN_DEG

    def run_until(
        self, done: Callable[[], bool], most_s: float, each_tick: EachTick = None
    ) -> bool:
        """Run until `done()` holds after a tick. False if it did not in time."""
        daemon, calls = self.daemon, [*self.followers, *filter(None, [each_tick])]

        def between() -> None:
            for call in calls:
                call()
            daemon.running = not done()

        daemon.running = True
        daemon.run_for(most_s, between)
        return not daemon.running

    def run(self, seconds: float, each_tick: EachTick = None) -> Outcome:
        self.run_until(lambda: False, seconds, each_tick)
        return self.outcome()

    def stand(self, most_s: float = 10.0) -> bool:
        """Run until the owner has let go of a robot that balances."""
        return self.run_until(lambda: self.balancing and not self.world.held, most_s)

    def stays_up(self, seconds: float, each_tick: EachTick = None) -> bool:
        """Ends early if it falls. A stop from which it catches itself in time is no fall."""
        return not self.run_until(lambda: self.down, seconds, each_tick) and self.balancing

    def drive(
        self, speed: float, turn_dps: float, seconds: float, each_tick: EachTick = None
    ) -> bool:
        """Hold the stick, in m/s and °/s, and then let go of it. True if the robot stays up."""
        pilot, pacer = self.daemon.pilot, self.daemon.pacer

        def steer() -> None:
            pilot.drive(speed, turn_dps, pacer.now)
            if each_tick:
                each_tick()

        up = self.stays_up(seconds, steer)
        pilot.drive(0.0, 0.0, pacer.now)
        return up

    def push(self, impulse_ns: float) -> None:
        self.world.push(impulse_ns)

    def at(self, after_s: float, callback: Callable[[], object]) -> None:
        self.board.clock.at(self.time_s + after_s, callback)

    def bus_gaps(self, gap_s: float, every_s: float = math.inf) -> None:
        """Nothing on the bus answers for `gap_s`, from now and again every `every_s`."""
        start_s = self.time_s
        self.board.bus_fails = lambda: (self.time_s - start_s) % every_s < gap_s

    def stall(self, seconds: float) -> None:
        """Hold the loop up between two ticks, as a busy machine would."""
        self.board.clock.sleep_until(self.daemon.pacer.deadline + seconds)

    def outcome(self) -> Outcome:
        """Since the owner let go, or since `world.restart_outcome()`."""
        return self.world.outcome()

    def save(self, path: Path) -> Path:
        """Write what the flight recorder holds now, as after a fall."""
        return write_recording(self, path)

    @contextlib.contextmanager
    def recording(self, path: Path) -> Iterator[None]:
        """Write what the flight recorder holds, and every tick run inside the block."""
        with record_simulation(self, path) as follow:
            self.followers.append(follow)
            try:
                yield
            finally:
                self.followers.remove(follow)
