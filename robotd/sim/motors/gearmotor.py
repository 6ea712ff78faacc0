"""A brushed DC gearmotor, seen from the wheel: back-EMF, rotor inertia, friction and backlash."""

import math

from robotd.sim.build import Build
from robotd.sim.traits import Traits

_FLAWLESS = Traits()
_BREAKAWAY_SPEED = 0.4  # rad/s: friction falls to its running value over about this


class Gearmotor:
    """Angles and speeds are against the body, positive driving forward.

    The bridge sets `volts`, the mean that it applies over a PWM period less what the winding's
    inductance takes, and `conduction`, the share of the period for which current can flow: 1 when
    it drives or brakes, 0 when it coasts.
    """

    def __init__(
        self,
        model: Build,
        deadband: float,
        backlash_deg: float,
        strength: float,
        traits: Traits = _FLAWLESS,
    ) -> None:
        self.volts = 0.0
        self.conduction = 0.0
        self.strength = strength
        self.jammed = False  # the rotor cannot turn
        self.speed = 0.0  # the rotor's, divided by the gear ratio
        self.wheel_speed = 0.0
        self.wheel_angle = 0.0
        self.gap = 0.0  # how far the rotor is ahead of the wheel
        self.impulse = self._next_speed = self._next_gap = 0.0
        self._half_gap = math.radians(backlash_deg) / 2
        self._inertia = model.rotor_inertia
        self._torque_per_volt = model.stall_torque / model.supply_volts
        self._damping = model.stall_torque / model.free_speed
        self._friction = deadband * model.stall_torque
        self._sticking = (traits.breakaway - 1.0) * self._friction
        self._loss = traits.gear_loss

    @property
    def angle(self) -> float:
        """What an encoder on the motor's shaft sees, in rad of the wheel."""
        return self.wheel_angle + self.gap

    def mesh(self, step_s: float, wheel_speed: float, give: float) -> float:
        """The angular impulse that the gears would pass to the wheel over the next step.

        `wheel_speed` is what the wheel would reach untouched, and `give` is how much it gains per
        unit of impulse. Teeth meet without bouncing. Nothing moves until `advance`.
        """
        drag = 0.5 * step_s * self.conduction * self._damping
        inertia = self._inertia + drag
        momentum = (self._inertia - drag) * self.speed
        driven = step_s * self._torque_per_volt * self.strength * self.volts
        momentum += driven
        friction = math.inf if self.jammed else step_s * self._friction
        if self._sticking or self._loss:
            friction += step_s * self._sticking * math.exp(-abs(self.speed) / _BREAKAWAY_SPEED)
            friction += self._loss * abs(driven - 2.0 * drag * self.speed)
        speed = _after_friction(momentum, friction) / inertia
        gap = self.gap + step_s * (speed - wheel_speed)
        impulse = 0.0
        if gap > self._half_gap or gap < -self._half_gap:
            gap = self._half_gap if gap > 0.0 else -self._half_gap
            touching = wheel_speed + (gap - self.gap) / step_s
            speed = _after_friction(momentum + touching / give, friction) / (inertia + 1.0 / give)
            impulse = (speed - touching) / give
        self._next_speed = speed
        self._next_gap = gap
        self.impulse = impulse
        return impulse

    def advance(self, step_s: float, wheel_speed: float) -> None:
        """Take the step that `mesh` last worked out."""
        self.speed = self._next_speed
        self.gap = self._next_gap
        self.wheel_speed = wheel_speed
        self.wheel_angle += step_s * wheel_speed


def _after_friction(momentum: float, friction: float) -> float:
    if momentum > friction:
        return momentum - friction
    return momentum + friction if momentum < -friction else 0.0
