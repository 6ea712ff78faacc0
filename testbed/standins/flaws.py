"""How the MuJoCo robot and its floor fall short of what the settings describe."""

from typing import NamedTuple

from testbed.standins.motors.stepper import Steppers


class Flaws(NamedTuple):
    """The defaults are a well-made robot on a hard floor. testbed.rough_robots draws rough ones."""

    seed: int = 0  # picks the noise, and each error that is given as "up to"
    balance_deg: float = 0.0  # the pitch at which the weight is over the axle

    steppers: Steppers | None = None  # in place of the gearmotors that the settings describe
    mismatch: float = 0.03  # up to: one motor is this much stronger, and the other weaker
    breakaway: float = 1.0  # friction at rest over running friction, which `deadband` gives
    gear_loss: float = 0.0  # share of the motor's torque that the gears lose
    winding_s: float = 0.0001  # L/R
    sag: float = 0.0  # share of the battery's voltage lost with both motors stalled
    vibration_g: float = 0.0  # at free speed, as the peak of a sine of the same power
    gear_ratio: float = 30.0  # sets the frequency of the vibration
    deck_hz: float | None = None  # a top deck, with the IMU and half the mass; None is rigid
    prop_deg: float | None = None  # the lean, either way, at which a prop meets the floor

    grip: float = 0.9  # the tyres' coefficient of friction
    rolling: float = 0.0  # coefficient of rolling resistance
    slope_deg: float = 0.0  # the whole floor rises in the starting direction

    gyro_bias_dps: float = 2.0  # on every axis, either way
    gyro_drift_dps: float = 0.0  # up to, on each axis, as the chip warms
    accel_offset_g: float = 0.01  # up to
    imu_scale: float = 0.02  # up to
    imu_askew_deg: float = 0.0  # up to, about each axis

    bus_hz: float = 400_000.0
    computing_s: float = 0.0003  # from a reading to the pins

    hold_deg: float | None = None  # where the owner holds it; None is within 1.5° of upright
    hold_s: float = 0.0  # how long the owner keeps hold after the motors start
