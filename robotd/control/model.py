"""The robot as its settings describe it: the quantities that control and `tune` work from."""

import math
from typing import NamedTuple

from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

GRAVITY = 9.80665


class RobotModel(NamedTuple):
    """SI throughout. Motor figures are for one motor, at the wheel, at `battery.volts`."""

    mass: float
    body_mass: float
    com_height: float
    body_inertia: float  # in pitch, about the body's centre of mass
    yaw_inertia: float  # wheels included, rotors not
    wheel_inertia: float
    rotor_inertia: float
    radius: float
    track: float
    supply_volts: float  # what reaches a motor at full duty
    stall_torque: float
    free_speed: float  # rad/s

    @property
    def top_speed(self) -> float:
        return self.free_speed * self.radius

    @property
    def rolling_mass(self) -> float:
        """The mass that resists a horizontal force at the axle, with all that spins."""
        return self.mass + 2 * (self.wheel_inertia + self.rotor_inertia) / self.radius**2

    @property
    def coupling(self) -> float:
        """Horizontal momentum per pitch rate, kg·m. Pitching also turns the rotors."""
        return self.body_mass * self.com_height - 2 * self.rotor_inertia / self.radius

    @property
    def lean_per_accel(self) -> float:
        """The lean, in rad, that goes with a steady 1 m/s²."""
        moment = self.body_mass * self.com_height
        return (self.coupling + self.radius * self.rolling_mass) / (moment * GRAVITY)


def robot_model(settings: Settings) -> RobotModel:
    """Fill in what a ruler cannot tell from what such robots are usually like."""
    robot, motors = settings.robot, settings.motors
    radius = robot.wheel_radius_m
    # A 68 mm hobby wheel weighs about 40 g, and its mass grows with its area.
    wheel_mass = min(0.04 * (radius / 0.034) ** 2, 0.12 * robot.mass_kg)
    wheel_inertia = 0.5 * wheel_mass * radius**2
    body_mass = robot.mass_kg - 2 * wheel_mass
    depth = 0.4 * robot.track_m
    height = max(robot.height_m, robot.com_height_m)
    half_track = robot.track_m / 2
    supply_volts = settings.battery.volts - drive_of(motors).drop_volts
    rated_speed = motors.free_speed_rpm * math.tau / 60
    model = RobotModel(
        mass=robot.mass_kg,
        body_mass=body_mass,
        com_height=robot.com_height_m,
        body_inertia=body_mass * (height**2 + depth**2) / 12,
        yaw_inertia=body_mass * ((0.8 * robot.track_m) ** 2 + depth**2) / 12
        + 2 * (wheel_mass + wheel_inertia / radius**2) * half_track**2,
        wheel_inertia=wheel_inertia,
        rotor_inertia=motors.rotor_time_s * motors.stall_torque_nm / rated_speed,
        radius=radius,
        track=robot.track_m,
        supply_volts=supply_volts,
        stall_torque=motors.stall_torque_nm * supply_volts / motors.rated_volts,
        free_speed=rated_speed * supply_volts / motors.rated_volts,
    )
    if not drive_of(motors).steps:
        return model
    from robotd.settings.steppers import curve

    motor = curve(settings)
    return model._replace(
        rotor_inertia=motor.rotor_kg_m2, stall_torque=motor.torque_nm, free_speed=motor.top_speed
    )
