"""What the settings of a stepper robot come to: its torque curve, its top speed, and its rules."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from robotd.settings.drivers import SIDES, standby_pins
from robotd.settings.schema import BalanceSettings, MotorsSettings, Settings

Found = Iterator[tuple[tuple[str, ...], str]]

KERNEL_HZ = 100_000.0
# A thread makes each edge. lgpio refuses more than 10 kHz, and RPi.GPIO falls behind well before.
SOFTWARE_HZ, MOST_SOFTWARE_HZ = 4000.0, 10_000.0
_ROTOR_KG_M2_PER_NM = 1.3e-5  # NEMA 17 rotors grow with their holding torque
_PULLED_UP_AT_BOOT = range(9)


class Curve(NamedTuple):
    """One motor. Speeds are in rad/s."""

    torque_nm: float  # the most that it gives at a crawl
    corner_speed: float  # here the battery can just reverse the coils' current in time
    motor_speed: float  # the most that is asked of the motor
    pulse_speed: float  # the most that the pulses allow
    rotor_kg_m2: float

    @property
    def top_speed(self) -> float:
        return min(self.motor_speed, self.pulse_speed)


def curve(settings: Settings) -> Curve:
    stepper = settings.motors.stepper
    amps = stepper.driver_amps or stepper.rated_amps
    teeth = stepper.steps_per_rev / 4
    corner_speed = settings.battery.volts / (teeth * amps * stepper.inductance_mh / 1000)
    return Curve(
        # Holding torque is stated with both coils fully on, which microstepping never does.
        torque_nm=stepper.holding_torque_nm * amps / stepper.rated_amps / math.sqrt(2),
        corner_speed=corner_speed,
        motor_speed=min(stepper.max_rpm * math.tau / 60, 1.5 * corner_speed),
        pulse_speed=most_pulses_hz(settings.motors) * microstep_rad(settings.motors),
        rotor_kg_m2=_ROTOR_KG_M2_PER_NM * stepper.holding_torque_nm,
    )


def microstep_rad(motors: MotorsSettings) -> float:
    return math.tau / (motors.stepper.steps_per_rev * motors.stepper.microsteps)


def on_kernel_pwm(motors: MotorsSettings) -> bool:
    """`auto` counts on it for the pins that have it on every Pi, until a board says otherwise."""
    pins = {motors.left.step, motors.right.step}
    usable = bool(pins & {12, 18} and pins & {13, 19})
    return motors.pwm == "hardware" or (motors.pwm == "auto" and usable)


def most_pulses_hz(motors: MotorsSettings) -> float:
    if on_kernel_pwm(motors):
        return motors.pwm_hz or KERNEL_HZ
    return min(motors.pwm_hz or SOFTWARE_HZ, MOST_SOFTWARE_HZ)


def top_pulses_hz(settings: Settings) -> float:
    """At a duty of 1."""
    return curve(settings).top_speed / microstep_rad(settings.motors)


def pulse_cap(settings: Settings) -> tuple[str, str] | None:
    """If the pulse rate holds the speed below the motors' own: by how much, and the remedy."""
    motors, found, radius = settings.motors, curve(settings), settings.robot.wheel_radius_m
    if found.pulse_speed >= found.motor_speed:
        return None
    if not on_kernel_pwm(motors):
        remedy = "Use the kernel's PWM, with STEP on GPIO 12 and 13, or set"
    else:
        remedy = "Remove motors.pwm_hz, or set" if motors.pwm_hz else "Set"
    return (
        f"at most {most_pulses_hz(motors):.0f} pulses a second cap the speed at "
        f"{found.pulse_speed * radius:.2f} m/s, of the {found.motor_speed * radius:.2f} m/s that "
        "the motors can reach",
        f"{remedy} the motor drivers to fewer microsteps. See docs/steppers.md.",
    )


def warnings(settings: Settings) -> Found:
    motors, stepper = settings.motors, settings.motors.stepper
    if settings.encoders.enabled:
        yield (
            ("encoders.enabled", "motors.driver"),
            "robotd counts a stepper's steps, and has no use for encoders. Write `enabled: false`.",
        )
    if not standby_pins(motors):
        yield (
            ("motors.standby",),
            "without a pin for EN, the coils stay on while the robot lies still, which heats the "
            "motors and drains the battery. Wire EN to GPIO 6, and name it here.",
        )
    for pin in standby_pins(motors):
        if stepper.enabled_when == "low" and pin not in _PULLED_UP_AT_BOOT:
            yield (
                ("motors.standby",),
                f"GPIO {pin} is low while the Pi boots, so the coils are on until robotd starts. "
                "Use GPIO 4 to 8, or fit a 10 kΩ resistor from EN to 3.3 V.",
            )
    for side in SIDES:
        if getattr(motors, side).step in (14, 15) and motors.pwm != "hardware":
            yield (
                (f"motors.{side}.step",),
                "the Pi's serial console uses this pin, and would step the motor. Use another.",
            )
    if (stepper.driver_amps or 0.0) > stepper.rated_amps:
        yield (
            ("motors.stepper.driver_amps", "motors.stepper.rated_amps"),
            f"this is above the motors' {stepper.rated_amps:g} A, and will overheat them. Turn the "
            "current down on both motor drivers.",
        )
    usual, balance = BalanceSettings(), settings.balance
    if (balance.kp, balance.kd) == (usual.kp, usual.kd):
        yield (
            ("balance.kp",),
            "these gains are for gearmotors, and too strong for steppers. Remove them, or run "
            "`robotd tune --write`.",
        )
