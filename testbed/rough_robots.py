"""Random robots with every flaw of cheap parts at once, for MuJoCo."""

import hashlib
import json
import random
from pathlib import Path
from typing import NamedTuple

from robotd.analysis.tuning import tune
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from testbed import random_robots
from testbed.standins.flaws import Flaws

CARPET = 0.04


class RoughRobot(NamedTuple):
    seed: int
    motor: str
    actual: Settings
    stated: Settings  # what its owner would write down
    flaws: Flaws

    def having(self, values: dict[str, object]) -> "RoughRobot":
        """With settings changed on the robot and in its file alike."""
        return self._replace(
            actual=with_values(self.actual, values), stated=with_values(self.stated, values)
        )

    def flawed(self, **flaws: float | None) -> "RoughRobot":
        return self._replace(flaws=self.flaws._replace(**flaws))


def draw_flaws(seed: int) -> Flaws:
    """The ranges are engineering estimates, not measurements. Half of the floors are carpet."""
    rng = random.Random(f"flaws {seed}")
    uniform = rng.uniform
    balance_deg = uniform(-3, 3)
    return Flaws(
        seed=seed,
        balance_deg=balance_deg,
        breakaway=uniform(1.2, 1.8),
        gear_loss=uniform(0.1, 0.3),
        winding_s=uniform(0.0003, 0.0012),
        sag=uniform(0.05, 0.25),
        vibration_g=uniform(0.2, 1.0),
        gear_ratio=uniform(20, 50),
        deck_hz=uniform(20, 60),
        grip=uniform(0.5, 1.0),
        rolling=rng.choice((0.0, CARPET)),
        gyro_bias_dps=uniform(0, 5),
        gyro_drift_dps=1.0,
        accel_offset_g=0.05,
        imu_scale=0.03,
        imu_askew_deg=2.0,
        bus_hz=rng.choice((100_000.0, 400_000.0)),
        computing_s=uniform(0.0001, 0.0006),
        hold_deg=balance_deg + uniform(-1, 1),
        hold_s=uniform(0.2, 1.5),
    )


def draw(seed: int) -> RoughRobot:
    """Of every five seeds in a row, two have an L298N. None has encoders: see `having`."""
    driver = "l298n" if seed % 5 in (1, 3) else "tb6612"
    return RoughRobot(*random_robots.draw(seed, {"motors.driver": driver}), draw_flaws(seed))


def reference(seed: int = 0) -> RoughRobot:
    """The robot of the default settings, truly stated, with the flaws of that seed."""
    return RoughRobot(seed, "520", Settings(), Settings(), draw_flaws(seed))


def tuned(robot: RoughRobot, cache: Path | None = None) -> RoughRobot:
    """After `robotd tune --write` on the stated figures. A refusal raises RobotdError.

    Gains are kept in the folder `cache`, by the stated figures alone: empty it if `tune` changes.
    """
    name = hashlib.sha256(repr(robot.stated).encode()).hexdigest()[:16]
    path = cache and cache / f"{name}.json"
    if path and path.exists():
        gains = json.loads(path.read_text())
    else:
        gains = tune(robot.stated).gains
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(gains))
    return robot._replace(stated=with_values(robot.stated, gains))
