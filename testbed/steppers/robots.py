"""Random robots on NEMA 17 steppers, with a rough robot's other flaws, for MuJoCo."""

import math
import random

from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from testbed.random_robots import ERROR
from testbed.rough_robots import RoughRobot, draw_flaws
from testbed.standins.mjcf import GRAVITY
from testbed.standins.motors.stepper import Steppers

# Typical catalogue figures: holding torque with both coils on, then as in Steppers.
MOTORS = {
    "34 mm": (0.28, 1.3, 2.4, 0.0028, 3.4e-6),
    "40 mm": (0.40, 1.7, 1.5, 0.0028, 5.4e-6),
    "48 mm": (0.52, 1.7, 1.8, 0.0032, 6.8e-6),
    "40 mm, many turns": (0.42, 1.2, 3.3, 0.0065, 5.4e-6),
}
WIRING = {"motors.driver": "stepper", "motors.pwm": "hardware", "motors.standby": 16}
MISSTATED = ("torque_nm", "ohms", "henries")


def can_balance(actual: Settings, steppers: Steppers) -> bool:
    """From physics alone: the motors can accelerate it as a lean of 15° asks."""
    robot = actual.robot
    needed_nm = robot.mass_kg * GRAVITY * math.tan(math.radians(15)) * robot.wheel_radius_m
    return 2 * steppers.torque_nm > needed_nm


def described(steppers: Steppers) -> dict[str, object]:
    """As settings. The ratings are those at the current that the drivers are set to."""
    return {
        "motors.stepper.microsteps": steppers.microsteps,
        "motors.stepper.holding_torque_nm": math.sqrt(2) * steppers.torque_nm,
        "motors.stepper.rated_amps": steppers.amps,
        "motors.stepper.driver_amps": None,
        "motors.stepper.inductance_mh": 1000 * steppers.henries,
    }


def draw(seed: int, pwm_at_once: bool = False) -> RoughRobot:
    """Its true motors are its `flaws.steppers`.

    The owner has the wheels within 2% and the microsteps right, and the rest within 20%.
    """
    rng = random.Random(f"stepper robot {seed}")
    uniform = rng.uniform
    while True:
        name = rng.choice(list(MOTORS))
        holding_nm, amps, ohms, henries, rotor_kg_m2 = MOTORS[name]
        current = uniform(0.6, 1.0)  # of its rating, as the driver is set
        steppers = Steppers(
            holding_nm * current / math.sqrt(2), amps * current, ohms, henries, rotor_kg_m2,
            microsteps=rng.choice((8, 16)), pwm_at_once=pwm_at_once,
        )  # fmt: skip
        com_m = 0.04 * 4 ** rng.random()
        height_m = com_m * uniform(1.6, 2.6)
        ruler = {"robot.wheel_radius_m": uniform(0.03, 0.055)}
        figures = {
            "robot.mass_kg": 0.7 * (3 / 0.7) ** rng.random(),
            "robot.com_height_m": com_m,
            "robot.height_m": height_m,
            "robot.track_m": uniform(0.15, 0.26),
            "robot.imu_height_m": height_m * uniform(0.1, 0.9),
        }
        base = with_values(Settings(), WIRING | {"battery.volts": rng.choice((11.8, 15.6))})
        actual = with_values(base, figures | ruler | described(steppers))
        if can_balance(actual, steppers):
            break

    def misstate(values: dict[str, float], error: float) -> dict[str, float]:
        return {key: value * uniform(1 - error, 1 + error) for key, value in values.items()}

    stated = with_values(base, misstate(figures, ERROR) | misstate(ruler, 0.02))
    told = misstate({key: getattr(steppers, key) for key in MISSTATED}, ERROR)
    stated = with_values(stated, described(steppers._replace(**told)))
    flaws = draw_flaws(seed)._replace(steppers=steppers, gear_ratio=50.0)
    return RoughRobot(seed, name, actual, stated, flaws)
