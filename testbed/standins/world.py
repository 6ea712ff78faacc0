"""The robot on the floor, with its chips, its pins and the hand that stands it up."""

import errno
import math
import os

import numpy as np

from robotd.settings.schema import Settings
from testbed.standins.body import STEP_S, Body
from testbed.standins.bridge import Bridge
from testbed.standins.mpu6050 import Mpu6050
from testbed.standins.outcome import FALLEN_DEG, SETTLING_S, Outcome

PUSH_S = 0.05
TRACE_STEPS = 5


class World:
    """`settings` describe the robot as built, which need not be what the daemon is told.

    Every gyro axis is off by `gyro_bias_dps`; the seed picks the signs, the sensor's other errors,
    the motors' mismatch and the angle that the hand holds.
    """

    def __init__(
        self,
        settings: Settings,
        seed: int = 0,
        balance_deg: float = 0.0,
        gyro_bias_dps: float = 2.0,
        grip: float = 0.9,
    ):
        self.settings = settings
        self._rng = np.random.default_rng(seed)
        self._bridge = Bridge(settings)
        mismatch = self._rng.uniform(-0.03, 0.03)
        self.body = Body(settings, self._bridge.supply_volts, balance_deg, grip, mismatch)
        self.imu = Mpu6050(settings.imu, self._rng, gyro_bias_dps)
        self.pins = [1.0] * 9 + [0.0] * 19  # share of the time high; a Pi's pulls at power-on
        self._outputs = None
        self._steps = 0
        self.hold()

    @property
    def time_s(self) -> float:
        return self._steps * STEP_S

    @property
    def loose_s(self) -> float:
        """Time since the hand let go."""
        return len(self.trace) * TRACE_STEPS * STEP_S

    def hold(self, pitch_deg: float | None = None) -> None:
        """Hold it still, by default near upright, until a motor is powered. Clears the outcome."""
        self.body.place(self._rng.uniform(-1.5, 1.5) if pitch_deg is None else pitch_deg)
        self.held = True
        self.trace = []  # pitch, x and y, every TRACE_STEPS since the hand let go
        self._push_n = self._push_until_s = 0.0

    def push(self, impulse_ns: float) -> None:
        """Shove the body's centre of mass, forward if positive."""
        self._push_n = impulse_ns / PUSH_S
        self._push_until_s = self.time_s + PUSH_S - STEP_S / 2

    def set_pin(self, pin: int, duty: float) -> None:
        if self.pins[pin] != duty:
            self.pins[pin] = duty
            self._outputs = None

    @property
    def outputs(self):
        if self._outputs is None:
            self._outputs = self._bridge.outputs(self.pins)
        return self._outputs

    @property
    def powered(self) -> bool:
        return any(output.volts for output in self.outputs)

    def read(self, address: int, register: int, length: int) -> list[int]:
        return self._chip(address).read(register, length)

    def write(self, address: int, register: int, values: list[int]) -> None:
        for offset, value in enumerate(values):
            self._chip(address).write(register + offset, value)

    def _chip(self, address: int) -> Mpu6050:
        if address != self.settings.imu.address:
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        return self.imu

    def encoder_counts(self) -> list[int]:
        """Left and right; an encoder with `invert` has its channels swapped."""
        encoders = self.settings.encoders
        return [
            math.floor(turns * encoders.counts_per_rev) * (-1 if encoder.invert else 1)
            for turns, encoder in zip(
                self.body.shaft_turns, (encoders.left, encoders.right), strict=True
            )
        ]

    def advance_to(self, time_s: float) -> None:
        """Finish the step that `time_s` is in: a pin set then acts from the next, as PWM does."""
        body = self.body
        while self.time_s < time_s:
            self.held = self.held and not self.powered
            if not self.held:
                if self._steps % TRACE_STEPS == 0:
                    self.trace.append((body.pitch_deg, *body.position_m))
                body.step(self.outputs, self._push_n if self.time_s < self._push_until_s else 0.0)
            self.imu.sample(body.senses)
            self._steps += 1

    def outcome(self) -> Outcome:
        if not self.trace:
            return Outcome(True, math.nan, 0.0, 0.0)
        trace = np.array(self.trace)
        pitch_deg, moved_m = trace[:, 0], trace[:, 1:] - trace[0, 1:]
        settled_deg = pitch_deg[round(SETTLING_S / (TRACE_STEPS * STEP_S)) :]
        return Outcome(
            fell=bool(np.abs(pitch_deg).max() > FALLEN_DEG),
            wobble_deg=float(settled_deg.std()) if len(settled_deg) else math.nan,
            drift_m=float(np.hypot(*moved_m.T).max()),
            seconds=self.loose_s,
        )
