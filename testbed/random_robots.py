"""Random robots of the kinds that people build, and what their owners would say of them."""

import math
import random
from typing import NamedTuple

from robotd.analysis.tuning.plant import linearise, total_delay_s
from robotd.control.model import GRAVITY, robot_model
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings

ERROR = 0.2


class Motor(NamedTuple):
    name: str
    rated_volts: float
    battery_volts: float
    rpm: float
    stall_nm: float
    radius_m: tuple[float, float]


# Typical catalogue figures; each robot's motors lie within 15% of one row.
MOTORS = (
    Motor("TT", 6, 7.4, 220, 0.078, (0.032, 0.035)),
    Motor("micro metal", 6, 7.4, 300, 0.156, (0.03, 0.045)),
    Motor("25 mm", 12, 11.8, 280, 0.35, (0.032, 0.045)),
    Motor("520", 12, 11.8, 350, 0.44, (0.032, 0.045)),
    Motor("37 mm", 12, 11.8, 330, 1.4, (0.04, 0.06)),
)
MISSTATED = (
    "robot.mass_kg", "robot.com_height_m", "robot.height_m", "robot.wheel_radius_m",
    "robot.track_m", "robot.imu_height_m", "motors.free_speed_rpm", "motors.stall_torque_nm",
    "motors.left.deadband", "motors.right.deadband",
)  # fmt: skip


class Robot(NamedTuple):
    seed: int
    motor: str
    actual: Settings
    stated: Settings


def can_balance(actual: Settings) -> bool:
    """From physics alone. After friction, the motors must be able to catch it from 10° at rest,
    and hold that lean at a standstill; and it must topple slowly against the loop's delay.
    """
    model = robot_model(actual)
    plant = linearise(model)
    usable = 1 - max(actual.motors.left.deadband, actual.motors.right.deadband)
    lean, pole = math.radians(10), plant.unstable_pole
    holding_nm = model.body_mass * GRAVITY * model.com_height * math.sin(lean)
    return (
        usable * plant.catch_angle > lean
        and usable * 2 * model.stall_torque > holding_nm
        and pole * total_delay_s(actual) < 0.2
    )


def draw(seed: int, parts: dict[str, object] | None = None) -> Robot:
    """Draws again until the robot can balance. `parts` are settings that the owner has right."""
    rng = random.Random(f"robot {seed}")
    uniform = rng.uniform
    while True:
        motor = rng.choice(MOTORS)
        com_m = 0.03 * (0.2 / 0.03) ** rng.random()
        height_m = com_m * uniform(1.6, 2.6)
        deadband = uniform(0.0, 0.15)
        unknown = {
            "motors.rotor_time_s": 0.01 * 6 ** rng.random(),
            "motors.backlash_deg": uniform(0.0, 2.0),
        }
        figures = {
            "robot.mass_kg": 0.3 * 10 ** rng.random(),
            "robot.com_height_m": com_m,
            "robot.height_m": height_m,
            "robot.wheel_radius_m": uniform(*motor.radius_m),
            "robot.track_m": uniform(0.12, 0.26),
            "robot.imu_height_m": height_m * uniform(0.1, 0.9),
            "motors.rated_volts": motor.rated_volts,
            "motors.free_speed_rpm": motor.rpm * uniform(0.85, 1.15),
            "motors.stall_torque_nm": motor.stall_nm * uniform(0.85, 1.15),
            "motors.left.deadband": deadband * uniform(0.85, 1.0),
            "motors.right.deadband": deadband * uniform(0.85, 1.0),
            "battery.volts": motor.battery_volts,
            **(parts or {}),
        }
        actual = with_values(Settings(), figures | unknown)
        if can_balance(actual):
            wrong = {key: figures[key] * uniform(1 - ERROR, 1 + ERROR) for key in MISSTATED}
            return Robot(seed, motor.name, actual, with_values(Settings(), figures | wrong))
