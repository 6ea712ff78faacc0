"""A hybrid stepper on a chopping STEP/DIR driver, with its wheel on its shaft."""

import math
from collections import deque
from typing import NamedTuple

from testbed.standins import STEP_S

DAMPING_S = 0.0005  # damping over stiffness
FRICTION = 0.04  # of the torque


class Steppers(NamedTuple):
    """Both motors and their drivers. The defaults are a 17HS4401 on an A4988."""

    torque_nm: float = 0.3  # the most that it gives at a crawl, at `amps`
    amps: float = 1.5  # the driver's limit
    ohms: float = 1.5
    henries: float = 0.0028
    rotor_kg_m2: float = 5.4e-6
    steps_per_rev: int = 200
    microsteps: int = 16
    left: tuple[int, int, int] = (12, 5, 16)  # STEP, DIR and enable; DIR high drives forward
    right: tuple[int, int, int] = (13, 20, 16)
    enabled_level: int = 0
    pwm_at_once: bool = False  # a new period does not wait for the cycle's end

    def pull_out_nm(self, speed: float, volts: float) -> float:
        """The most torque at `speed`, in rad/s: the winding's reactance and back-EMF limit it."""
        nm_per_amp = self.torque_nm / self.amps
        impedance = math.hypot(self.ohms, self.steps_per_rev / 4 * speed * self.henries)
        amps = (volts - nm_per_amp * abs(speed) * self.ohms / impedance) / impedance
        return nm_per_amp * max(0.0, min(self.amps, amps))


class Stepper:
    """It takes a step at each rising edge, which PWM gives at the start of a cycle."""

    def __init__(self, build: Steppers, side: str, levels: list[float], swapped: bool):
        self.pins = tuple(getattr(build, side))
        self.rotor_kg_m2 = build.rotor_kg_m2
        self.friction_nm = FRICTION * build.torque_nm
        self.unplugged = False
        self.microsteps = 0  # that the driver has taken, forward less backward
        self._build, self._swapped = build, swapped
        self._teeth = build.steps_per_rev / 4
        self._microstep = math.tau / (build.steps_per_rev * build.microsteps)
        self._asked = levels
        self._levels = {pin: levels[pin] for pin in self.pins}
        self._changes: deque[tuple[float, int, float, float]] = deque()
        self._hz = 0.0  # as last written
        self._began_s, self._ends_s = 0.0, math.inf  # the present cycle
        self._rate_hz = self._lag = 0.0

    def set_pin(self, time_s: float, pin: int, level: float, hz: float) -> None:
        self._changes.append((time_s, pin, level, hz))

    @property
    def powered(self) -> bool:
        """Whether its coils are on, with pulses or without."""
        return self._asked[self.pins[2]] == self._build.enabled_level

    @property
    def slipped_steps(self) -> int:
        """Full steps by which the wheel is behind its pulses. They are lost four at a time."""
        return 4 * round(self._lag / math.tau)

    def _way(self) -> int:
        _, direction, enable = self.pins
        if self._levels[enable] != self._build.enabled_level:
            return 0
        return 1 if bool(self._levels[direction]) != self._swapped else -1

    def _pulse_until(self, time_s: float) -> None:
        if self._ends_s < time_s:
            cycles = 1 + int((time_s - self._ends_s) * self._hz)
            self._began_s = self._ends_s + (cycles - 1) / self._hz
            self._ends_s = self._began_s + 1 / self._hz
            pulsing = 0.0 < self._levels[self.pins[0]] < 1.0
            self._rate_hz = self._hz * pulsing
            self.microsteps += self._way() * cycles * pulsing

    def _change(self, time_s: float, pin: int, level: float, hz: float) -> None:
        self._pulse_until(time_s)
        before, self._levels[pin] = self._levels[pin], level
        if pin != self.pins[0]:
            return
        self._hz = hz
        if not hz:
            self._ends_s, self._rate_hz = math.inf, 0.0
            self.microsteps += self._way() * (level == 1.0 and before < 1.0)
        elif self._ends_s == math.inf:
            self._ends_s = time_s
        elif self._build.pwm_at_once:
            self._ends_s = max(time_s, self._began_s + 1 / hz)
            self._rate_hz = hz * (0.0 < level < 1.0)

    def step(
        self, time_s: float, volts: float, angle: float, speed: float
    ) -> tuple[float, float, float]:
        """The drivers' load on the battery is left out."""
        changes = self._changes
        while changes and changes[0][0] <= time_s:
            self._change(*changes.popleft())
        self._pulse_until(time_s)
        self._lag = self._teeth * (self.microsteps * self._microstep - angle)
        way = self._way()
        if not way or self.unplugged:
            return 0.0, self.friction_nm, 0.0
        slip = self._teeth * (way * self._rate_hz * self._microstep - speed)
        torque = self._build.pull_out_nm(speed, volts) * math.sin(self._lag + DAMPING_S * slip)
        if swept := 0.5 * STEP_S * slip:
            torque *= math.sin(swept) / swept  # the mean over a step of a field that races past
        return torque, self.friction_nm, 0.0
