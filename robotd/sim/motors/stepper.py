"""A stepper motor on a STEP/DIR driver. Its torque comes from how far it lags, so it can stall."""

import math
from typing import NamedTuple

from robotd.sim.build import Build
from robotd.sim.motors.gearmotor import Gearmotor

_DAMPING_S = 0.0007  # the motor's damping over its stiffness
_FRICTION = 0.03  # of its torque: bearings, and losses in the iron


class StepperFigures(NamedTuple):
    """One motor, with its wheel on its shaft."""

    torque_nm: float = 0.3  # the most that it gives at a crawl, at the driver's current
    corner_rpm: float = 500.0  # the speed at which 71% of that is left, at the usual voltage
    steps_per_rev: int = 200
    microsteps: int = 16
    rotor_kg_m2: float = 5.4e-6


class PulseTrain:
    """PWM, with a pulse at the start of each cycle.

    A change takes effect at the cycle's end, or `at_once`, which ends a cycle that is then overdue.
    """

    def __init__(self, at_once: bool) -> None:
        self.rate_hz = 0.0
        self._at_once = at_once
        self._period_s = self._age_s = 0.0

    def count(self, step_s: float, hz: float, pulsing: bool) -> int:
        """The pulses in the next step, with PWM set to `hz` and a duty above zero if `pulsing`."""
        if not hz:
            self.rate_hz = self._period_s = self._age_s = 0.0
            return 0
        if self._at_once:
            self._period_s, self.rate_hz = 1.0 / hz, hz * pulsing
        left_s = step_s - max(self._period_s - self._age_s, 0.0)
        if left_s <= 0.0:
            self._age_s += step_s
            return 0
        self._period_s, self.rate_hz = 1.0 / hz, hz * pulsing
        cycles, self._age_s = divmod(left_s, self._period_s)
        return (1 + int(cycles)) * pulsing


class Stepper(Gearmotor):
    """The driver sets `conduction` to 1 while the coils are on, and calls `command`."""

    def __init__(self, model: Build, figures: StepperFigures) -> None:
        super().__init__(model, 0.0, 0.0, 1.0)
        self.figures = figures
        self.supply = 1.0  # the battery's voltage over its usual one
        self._teeth = figures.steps_per_rev / 4
        self._microstep = math.tau / (figures.steps_per_rev * figures.microsteps)
        self._field = self._next_field = self._field_speed = 0.0  # in rad of the wheel

    @property
    def slipped_steps(self) -> int:
        """Full steps by which the wheel is behind its pulses. They are lost four at a time."""
        return 4 * round(self._teeth * (self._next_field - self.wheel_angle) / math.tau)

    def command(self, microsteps: int, rate_hz: float) -> None:
        """The pulses of the next step, and their rate, both negative for backward."""
        self._field = self._next_field
        self._next_field += microsteps * self._microstep
        self._field_speed = rate_hz * self._microstep

    def mesh(self, step_s: float, wheel_speed: float, give: float) -> float:
        figures, speed = self.figures, self.speed
        corner = math.radians(6 * figures.corner_rpm) * self.supply
        most = self.conduction * figures.torque_nm / math.hypot(1.0, speed / corner)
        slip = self._teeth * (self._field_speed - speed)
        lag = self._teeth * (self._field - self.wheel_angle) + _DAMPING_S * slip
        if swept := 0.5 * step_s * slip:
            most *= math.sin(swept) / swept  # a field that races past averages out
        # The damping is taken at the step's end, which keeps a light wheel stable.
        damping = max(most * math.cos(lag), 0.0) * self._teeth * _DAMPING_S
        inertia = figures.rotor_kg_m2 + step_s * damping
        momentum = inertia * speed + wheel_speed / give + step_s * most * math.sin(lag)
        friction = math.inf if self.jammed else step_s * _FRICTION * figures.torque_nm
        momentum = math.copysign(max(abs(momentum) - friction, 0.0), momentum)
        self._next_speed = momentum / (inertia + 1.0 / give)
        self.impulse = (self._next_speed - wheel_speed) / give
        return self.impulse
