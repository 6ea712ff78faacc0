"""Balancing and driving."""

from typing import Annotated

from robotd.parts.law import LAWS
from robotd.settings.fields import Section, about


class BalanceSettings(Section, frozen=True):
    """The angle PID, and when it runs."""

    target_angle: Annotated[float, about("Pitch to hold, °, forward", -30, 30, live=True)] = 0.0
    kp: Annotated[float, about("Duty per °", 0, 10, live=True)] = 0.12
    ki: Annotated[float, about("Duty per °·s", 0, 100, live=True)] = 0.6
    kd: Annotated[float, about("Duty per °/s", 0, 1, live=True)] = 0.004
    max_duty: Annotated[float, about("Most duty a motor gets", 0.05, 1, live=True)] = 1.0
    arm_angle: Annotated[float, about("Arms within this of the target, °", 1, 15, live=True)] = 5.0
    arm_hold_s: Annotated[float, about("How long it is held there first", 0, 10, live=True)] = 0.3
    fall_angle: Annotated[float, about("Motors are cut past this, °", 20, 70, live=True)] = 45.0
    saturation_s: Annotated[float, about("Longest time at full duty", 0.2, 10, live=True)] = 1.5
    auto_arm: Annotated[bool, about("`false` starts disarmed, until `robotd arm`")] = True
    law: Annotated[str, about("The control law", parts=LAWS)] = "cascade"
    law_options: Annotated[
        str | None, about("Another law's own settings, such as `gain=2 lag_s=0.1`")
    ] = None
    auto_get_up: Annotated[
        bool, about("Gets up from its prop unasked, at start and after a fall")
    ] = False


class SpeedSettings(Section, frozen=True):
    """The outer loop: leans the robot to hold its place. Both gains 0: the angle PID alone."""

    kp: Annotated[float, about("Lean per speed error, ° per m/s", 0, 200, live=True)] = 17.0
    ki: Annotated[float, about("Lean per position error, ° per m", 0, 200, live=True)] = 16.0
    max_lean: Annotated[float, about("Most lean it asks for, °", 1, 40, live=True)] = 25.0
    learn_s: Annotated[
        float, about("Time to learn the balance point; 0 for never", 0, 600, live=True)
    ] = 5.0


class HeadingSettings(Section, frozen=True):
    """Heading hold, from the gyro. Both gains 0: off."""

    kp: Annotated[float, about("Duty difference per °", 0, 1, live=True)] = 0.01
    kd: Annotated[float, about("Duty difference per °/s", 0, 0.1, live=True)] = 0.0005


class DriveSettings(Section, frozen=True):
    """Limits on driving commands."""

    max_speed: Annotated[
        float, about("m/s; never more than half the motors' free speed", 0, 5, live=True)
    ] = 0.5
    max_accel: Annotated[float, about("m/s²", 0.05, 5, live=True)] = 0.6
    max_turn_dps: Annotated[float, about("°/s", 0, 360, live=True)] = 120.0
