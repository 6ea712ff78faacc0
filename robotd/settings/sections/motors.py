"""The motors, their driver and their encoders."""

from typing import Annotated, Literal

from robotd.parts.drive import DRIVES
from robotd.settings.fields import Section, about

Driver = str  # a name in DRIVES
Pin = Annotated[int, about("", 0, 27)]


class MotorSettings(Section, frozen=True):
    """One motor. Pins are BCM numbers. `robotd check` names any that the driver ignores."""

    pwm: Annotated[Pin | None, about("PWM or enable pin; `null` if it is tied high")]
    in1: Annotated[int, about("First input; high drives forward", 0, 27)]
    in2: Annotated[int, about("Second input", 0, 27)]
    invert: Annotated[bool, about("Reverse this motor")] = False
    deadband: Annotated[float, about("Duty at which the wheel turns", 0, 0.5, live=True)] = 0.04
    channel: Annotated[int, about("On an I2C board, its output: 1 for M1", 1, 8)] = 1
    step: Annotated[int, about("A stepper driver's STEP pin", 0, 27)] = 12
    dir: Annotated[int, about("A stepper driver's DIR pin", 0, 27)] = 5


class StepperSettings(Section, frozen=True):
    """Only for `driver: stepper`. Its EN pin is `motors.standby`."""

    enabled_when: Annotated[
        Literal["low", "high"], about("The level of EN that turns the coils on")
    ] = "low"
    steps_per_rev: Annotated[int, about("Full steps a turn: 200 for 1.8°", 20, 2000)] = 200
    microsteps: Annotated[
        Literal[1, 2, 4, 8, 16, 32, 64, 128, 256], about("Pulses a full step, as the driver is set")
    ] = 16
    holding_torque_nm: Annotated[float, about("One motor, at its rated current", 0.01, 20)] = 0.4
    rated_amps: Annotated[float, about("Rated current of one coil", 0.1, 10)] = 1.7
    inductance_mh: Annotated[float, about("Of one coil", 0.1, 100)] = 2.8
    driver_amps: Annotated[
        Annotated[float, about("", 0.1, 10)] | None,
        about("The current limit set on the driver; `null` for the rated current"),
    ] = 1.2
    max_rpm: Annotated[float, about("The motors never turn faster", 30, 3000)] = 600.0


class MotorsSettings(Section, frozen=True):
    """The motor driver and the two motors."""

    driver: Annotated[Driver, about("The motor driver", parts=DRIVES)] = "tb6612"
    pwm: Annotated[
        Literal["auto", "hardware", "software"],
        about("`auto` takes the kernel's PWM where the overlay is present"),
    ] = "auto"
    pwm_hz: Annotated[
        Annotated[float, about("", 50, 23000)] | None,
        about("PWM frequency; `null` picks one that suits the driver and the kind of PWM"),
    ] = None
    left: MotorSettings = MotorSettings(pwm=12, in1=5, in2=6)
    right: MotorSettings = MotorSettings(pwm=13, in1=20, in2=21, channel=2, step=13, dir=20)
    standby: Annotated[
        Pin | tuple[Pin, ...] | None,
        about("Pin, or list of pins, that enables the driver; `null` for none"),
    ] = 16
    rated_volts: Annotated[float, about("Voltage of the next two figures", 1, 60)] = 12.0
    free_speed_rpm: Annotated[float, about("No-load speed, at the wheel", 10, 5000)] = 330.0
    stall_torque_nm: Annotated[float, about("One motor, at the wheel", 0.001, 50)] = 0.44
    rotor_time_s: Annotated[
        float, about("Rotor inertia, as the bare gearmotor's spin-up time constant", 0.001, 0.5)
    ] = 0.025
    backlash_deg: Annotated[float, about("Total play at the wheel", 0, 10)] = 1.0
    address: Annotated[
        Annotated[int, about("", 0x08, 0x77)] | None,
        about("An I2C board's address, on the IMU's bus; `null` for its usual one"),
    ] = None
    options: Annotated[str | None, about("A plug-in driver's own settings, such as `limit=80`")] = (
        None
    )
    stepper: StepperSettings = StepperSettings()


class EncoderSettings(Section, frozen=True):
    """One quadrature encoder."""

    a: Annotated[int, about("Pin of channel A", 0, 27)]
    b: Annotated[int, about("Pin of channel B", 0, 27)]
    invert: Annotated[bool, about("Reverse this count")] = False


class EncodersSettings(Section, frozen=True):
    """Wheel encoders, counted by the kernel's rotary-encoder overlay or by a Balboa."""

    enabled: Annotated[bool, about("Use encoders")] = False
    counts_per_rev: Annotated[float, about("Edges per turn of the wheel", 20, 100_000)] = 1320.0
    left: EncoderSettings = EncoderSettings(a=17, b=27)
    right: EncoderSettings = EncoderSettings(a=22, b=23)
