"""The simulated robot's masses and motors, worked out from its measurements.

The controller has a model of its own, with other guesses. Sharing it would hide its mistakes.
"""

import math
from typing import NamedTuple

from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

GRAVITY = 9.80665
_WHEEL_KG_PER_M2 = 10.5
_MOST_IN_A_WHEEL = 0.12  # of the whole mass
_GYRATION = 0.73  # of a wheel's radius: the tyre outweighs the hub


class Build(NamedTuple):
    """In SI. Motor figures are for one motor, at the wheel, at full duty."""

    mass: float
    body_mass: float
    com_height: float
    body_inertia: float  # in pitch, about the body's centre of mass
    yaw_inertia: float  # with the wheels rolling
    wheel_inertia: float
    rotor_inertia: float
    radius: float
    track: float
    supply_volts: float
    stall_torque: float
    free_speed: float  # rad/s


def build(settings: Settings) -> Build:
    """A solid box, about as deep as a wheel, between two discs."""
    robot, motors = settings.robot, settings.motors
    radius, track = robot.wheel_radius_m, robot.track_m
    wheel = min(_WHEEL_KG_PER_M2 * math.pi * radius**2, _MOST_IN_A_WHEEL * robot.mass_kg)
    box = robot.mass_kg - 2 * wheel
    deep, wide, tall = 2 * radius, 0.8 * track, max(robot.height_m, robot.com_height_m)
    volts = settings.battery.volts - drive_of(motors).drop_volts
    torque_per_volt = motors.stall_torque_nm / motors.rated_volts
    speed_per_volt = math.radians(6 * motors.free_speed_rpm) / motors.rated_volts
    return Build(
        mass=robot.mass_kg,
        body_mass=box,
        com_height=robot.com_height_m,
        body_inertia=box * (deep**2 + tall**2) / 12,
        yaw_inertia=box * (deep**2 + wide**2) / 12 + wheel * (1 + _GYRATION**2) * track**2 / 2,
        wheel_inertia=wheel * (_GYRATION * radius) ** 2,
        rotor_inertia=motors.rotor_time_s * torque_per_volt / speed_per_volt,
        radius=radius,
        track=track,
        supply_volts=volts,
        stall_torque=torque_per_volt * volts,
        free_speed=speed_per_volt * volts,
    )
