"""What differs between two robots built from the same parts."""

import math
import random
from typing import NamedTuple

from robotd.sim.build import GRAVITY


class Traits(NamedTuple):
    """The defaults are a flawless robot with a noisy sensor."""

    seed: int = 0
    balance_point_deg: float = 0.0  # the true pitch at which the weight is over the axle
    strength: tuple[float, float] = (1.0, 1.0)  # left, right: scales torque and free speed
    slope_deg: float = 0.0  # the floor rises in the starting direction
    gyro_bias_dps: tuple[float, float, float] = (0.0, 0.0, 0.0)  # in the robot's axes
    accel_offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  # m/s², in the robot's axes
    noise: float = 1.0  # times the datasheet's
    chip_id: int = 0x68
    vibration_g: float = 0.0  # at the motors' free speed; cheap ones give 0.2 to 1
    prop_deg: float | None = None  # the lean, either way, at which a prop meets the floor
    winding_s: float = 0.0  # L/R; at 0 the current follows the pins at once
    breakaway: float = 1.0  # friction at rest over running friction, which `deadband` gives
    gear_loss: float = 0.0  # the share of a motor's torque that its gears lose
    sag: float = 0.04  # the share of the battery's voltage lost with both motors stalled
    pwm_at_once: bool = False  # a stepper's new pulse rate does not wait for the cycle's end


def draw_traits(seed: int, target_angle: float = 0.0) -> Traits:
    """A typical robot: as its sensor sees it, it balances up to 3° from `target_angle`."""
    spread = random.Random(f"traits {seed}").uniform
    offset = (spread(-0.25, 0.25), spread(-0.25, 0.25), spread(-0.6, 0.6))
    return Traits(
        seed=seed,
        balance_point_deg=target_angle + spread(-3, 3) + math.degrees(offset[0] / GRAVITY),
        strength=(spread(0.96, 1.04), spread(0.96, 1.04)),
        gyro_bias_dps=(spread(-5, 5), spread(-5, 5), spread(-5, 5)),
        accel_offset=offset,
    )


def roughen(traits: Traits) -> Traits:
    """With the flaws of cheap motors and batteries. The ranges are estimates, not measurements."""
    spread = random.Random(f"rough {traits.seed}").uniform
    return traits._replace(
        vibration_g=spread(0.2, 1.0),
        winding_s=spread(0.0003, 0.0012),
        breakaway=spread(1.2, 1.8),
        gear_loss=spread(0.1, 0.3),
        sag=spread(0.05, 0.25),
    )
