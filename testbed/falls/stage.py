"""Sets a robot up, lets a scene do its harm, and keeps the recording if it falls."""

import json
import random
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from robotd.analysis.tuning import push_limit
from robotd.errors import RobotdError
from robotd.recording.ring import TAIL_S
from robotd.settings.keys import assemble
from testbed import rough_robots
from testbed.rough_robots import RoughRobot
from testbed.trial import Trial

PATIENCE_S = 8.0
TRIES = 4
WORSE = 1.4  # each try that the robot survives makes the next one this much worse
MOST_ROBOTS = 12


class UnfitError(Exception):
    """This robot does not stand even when nothing is wrong."""


class Stage:
    """One try. A scene may change `robot`, then calls `start` or `begin`, and says what it did."""

    def __init__(self, robot: RoughRobot, seed: int, severity: float):
        self.rng = rng = random.Random(f"rough fall {seed}")
        self.severity = severity
        self.side = rng.choice((-1, 1))
        self.wheel = rng.choice((0, 1))
        self.stick = (0.0, 0.0)
        self.robot = robot.having(
            {
                "encoders.enabled": rng.random() < 0.3,
                "battery.monitor": "ina219" if rng.random() < 0.3 else "none",
            }
        )
        self._habits = random.Random(f"habits {seed}")

    def tell(self, values: dict[str, object]) -> None:
        """Change its settings file, and not the robot."""
        self.robot = self.robot._replace(stated=assemble(self.robot.stated, values))

    def build(self, values: dict[str, object]) -> None:
        """Change the robot, and not its settings file."""
        self.robot = self.robot._replace(actual=assemble(self.robot.actual, values))

    def start(self, volts_share: float = 1.0) -> None:
        """Up to the moment when the motors start."""
        self.trial = trial = Trial(self.robot)
        self.world = trial.world
        self.world.battery_volts *= volts_share
        trial.followers.append(self._steer)
        if not trial.run_until(lambda: trial.balancing, 8.0):
            raise UnfitError

    def _steer(self) -> None:
        if any(self.stick):
            self.trial.daemon.pilot.drive(*self.stick, self.trial.daemon.pacer.now)

    def begin(self) -> None:
        """Stand for a while, with what would mislead a careless reader: none of it fells it."""
        self.start()
        rng = self._habits
        if rng.random() < 0.3:
            rate = rng.uniform(0.0, 0.05)
            self.trial.board.bus_fails = lambda: rng.random() < rate
        if rng.random() < 0.3:
            self.late_ticks(rng.uniform(0.0, 0.03), 0.004)
        self.live(self.robot.flaws.hold_s + rng.uniform(1.5, 3.0))
        if rng.random() < 0.3:
            self.push(rng.uniform(0.05, 0.2))
        if rng.random() < 0.2:
            self.stick = (rng.uniform(-0.15, 0.15), rng.uniform(-40, 40))
            self.live(1.0)
            self.stick = (0.0, 0.0)
        self.live(rng.uniform(1.5, 3.0))

    def live(self, seconds: float) -> None:
        if self.trial.run_until(lambda: not self.trial.balancing, seconds):
            raise UnfitError

    def busy(self) -> None:
        """From now on its owner drives it to and fro, and nudges it once."""
        speed = self.side * self._habits.uniform(0.2, 0.4)
        for leg in range(4):
            self.trial.at(
                2.0 * leg, lambda leg=leg: setattr(self, "stick", (speed * (-1) ** leg, 0))
            )
        self.trial.at(3.0, lambda: self.push(0.2))

    def push(self, share_of_limit: float, seconds: float = 0.05) -> None:
        self.world.push(self.side * share_of_limit * push_limit(self.robot.actual), seconds)

    def late_ticks(self, share: float, late_s: float) -> None:
        trial, chance = self.trial, self._habits.random
        trial.followers.append(lambda: chance() < share and trial.stall(late_s))

    def gradually(self, seconds: float, change: Callable[[float], object]) -> None:
        """Call `change` with a share that grows to 1 over that time."""
        for step in range(1, 21):
            self.trial.at(seconds * step / 20, lambda share=step / 20: change(share))

    def falls(self) -> bool:
        """Run until it stops balancing for good, and on through the tail that the daemon saves."""
        trial = self.trial
        end_s = trial.time_s + PATIENCE_S
        while trial.run_until(lambda: not trial.balancing, end_s - trial.time_s):
            if not trial.run_until(lambda: trial.balancing, TAIL_S):
                return True
        return False


Scene = Callable[[Stage], str]


class Fall(NamedTuple):
    path: Path  # the recording
    how: str
    robot_seed: int


def stage_fall(scene: Scene, seed: int, folder: Path) -> Fall | None:
    """Tries the rough robots from `seed` on, until one stands unharmed and falls in this scene.

    None if none does. `folder` keeps the recordings and each robot's gains, so a second call costs
    nothing: empty it when the controller or `tune` has changed.
    """
    path = folder / f"{scene.__name__}-{seed}.mcap"
    note = path.with_suffix(".json")
    if not note.exists():
        folder.mkdir(parents=True, exist_ok=True)
        note.write_text(json.dumps(_first_to_fall(scene, seed, path)))
    found = json.loads(note.read_text())
    return found and Fall(path, *found)


def _first_to_fall(scene: Scene, seed: int, path: Path) -> tuple[str, int] | None:
    for number in range(seed, seed + MOST_ROBOTS):
        luck = 100 * seed + number
        try:
            robot = rough_robots.tuned(rough_robots.draw(number), path.parent / "gains")
        except RobotdError:
            continue
        try:
            control = Stage(robot, luck, 1.0)
            control.begin()
            control.busy()
            control.live(PATIENCE_S)
            for attempt in range(TRIES):
                stage = Stage(robot, luck, WORSE**attempt)
                how = scene(stage)
                if stage.falls():
                    stage.trial.save(path)
                    return how, number
        except UnfitError:
            continue
    return None
