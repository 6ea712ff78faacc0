"""The robot's body."""

from typing import Annotated

from robotd.settings.fields import Section, about


class RobotSettings(Section, frozen=True):
    """What a ruler and a kitchen scale tell."""

    mass_kg: Annotated[float, about("Everything", 0.05, 50)] = 1.0
    com_height_m: Annotated[float, about("Body's centre of mass above the axle", 0.005, 1)] = 0.07
    height_m: Annotated[float, about("Top of the body above the axle", 0.02, 2)] = 0.16
    wheel_radius_m: Annotated[float, about("Half the wheel's diameter", 0.01, 0.3)] = 0.034
    track_m: Annotated[float, about("Between the middles of the tyres", 0.03, 1)] = 0.18
    imu_height_m: Annotated[float, about("IMU above the axle", -0.2, 2)] = 0.05
