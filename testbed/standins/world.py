"""The robot on the floor, with its chips, its pins and the hand that stands it up."""

import errno
import math
import os

import numpy as np
from mujoco import mj_step

from robotd.settings.schema import Settings
from testbed.standins import STEP_S
from testbed.standins.body import Body
from testbed.standins.flaws import Flaws
from testbed.standins.hand import Hand
from testbed.standins.mjcf import SIDES
from testbed.standins.motors.boards import OUTPUTS, on_the_bus
from testbed.standins.motors.bridge import wire
from testbed.standins.motors.gearmotor import Gearmotor
from testbed.standins.motors.stepper import Stepper
from testbed.standins.motors.winding import Winding
from testbed.standins.mpu6050 import MOST_TAPS, Mpu6050
from testbed.standins.outcome import SETTLING_S, Outcome, judge
from testbed.standins.scenery import Obstacle, Payload

PUSH_S = 0.05
TRACE_STEPS = 5
POSE_BYTES = 7 * 8


class World:
    """`settings` describe the robot as built, which need not be what the daemon is told.

    `options` are the fields of Flaws. `devices` holds what answers on the bus, by address: each
    has `read(register, length)` and `write(register, values)`.
    """

    def __init__(self, settings: Settings, **options):
        self.settings = settings
        self.flaws = flaws = Flaws(**options)
        self.now_s = 0.0  # the physics is up to a step behind this
        self.battery_volts = self.terminal_volts = settings.battery.volts  # without load, and with
        self.sag = flaws.sag
        # The share of the time that each is high. At first, a Pi's pulls; a motor board's follow.
        self.pins = [1.0] * 9 + [0.0] * (19 + OUTPUTS)
        if steppers := flaws.steppers:  # resistors keep them off until a pin is written
            self.pins[steppers.left[2]] = self.pins[steppers.right[2]] = 1 - steppers.enabled_level
        self._rng = rng = np.random.default_rng(flaws.seed)
        mismatch = flaws.mismatch * rng.uniform(-1, 1)
        self.motors = [
            self._motor(side, 1 + mismatch * way) for side, way in zip(SIDES, (1, -1), strict=True)
        ]
        play_deg = 0.0 if flaws.steppers else settings.motors.backlash_deg
        self.body = Body(settings, flaws, self.motors[0].rotor_kg_m2, play_deg)
        free_rad_s = settings.motors.free_speed_rpm * math.tau / 60
        free_rad_s *= settings.battery.volts / settings.motors.rated_volts
        self.imu = Mpu6050(settings.imu, flaws, rng, self._rotors, free_rad_s)
        self.devices = {settings.imu.address: self.imu} | on_the_bus(self)
        self._steps = 0
        self.hold(flaws.hold_deg)
        self.imu.history += bytes(self.body.senses) * MOST_TAPS

    def _motor(self, side: str, strength: float) -> Gearmotor | Stepper:
        motors, flaws = self.settings.motors, self.flaws
        if flaws.steppers:
            return Stepper(flaws.steppers, side, self.pins, getattr(motors, side).invert)
        channel = wire(motors, side)
        winding = Winding(channel, self.pins, flaws.winding_s, self._rng.random())
        deadband = getattr(motors, side).deadband
        return Gearmotor(self.settings, flaws, channel, winding, deadband, strength)

    def _rotors(self) -> list[tuple[float, float]]:
        body = self.body
        return [(body.qpos[angle], body.qvel[speed]) for angle, speed in body.gears]

    @property
    def time_s(self) -> float:
        return self._steps * STEP_S

    @property
    def held(self) -> bool:
        return self._waiting or self.hand is not None

    @property
    def loose_s(self) -> float:
        """Time out of the hand, since `hold` or `restart_outcome`."""
        return len(self._trace) // POSE_BYTES * TRACE_STEPS * STEP_S

    def hold(self, pitch_deg: float | None = None) -> None:
        """Hold it still, by default near upright, until a motor is powered. Clears the outcome."""
        self.body.place(self._rng.uniform(-1.5, 1.5) if pitch_deg is None else pitch_deg)
        self.let_go()
        self._waiting = True
        self.restart_outcome(SETTLING_S)

    def lay(self, side: int) -> None:
        """Leave it on its prop, or else flat on the floor: on its front for 1, its back for -1."""
        self.hold(side * (self.flaws.prop_deg or 90.0))
        self.let_go()

    def grab(self, lift_m: float = 0.0, seconds: float = math.inf) -> None:
        """Take hold of it as it is, and lift it if asked."""
        self.let_go()
        self.hand = Hand(self.settings, self.body, self.now_s, self.now_s + seconds, lift_m)

    def let_go(self) -> None:
        """Of a push too."""
        self._waiting = False
        self.hand: Hand | None = None
        self._push_until_s = math.inf
        for axis in range(6):
            self.body.outside[axis] = 0.0

    def push(self, impulse_ns: float, seconds: float = PUSH_S) -> None:
        """Shove a robot that nobody holds, at its centre of mass, forward if positive."""
        body, force = self.body, impulse_ns / seconds
        heading = math.radians(body.heading_deg)
        sin, cos = math.sin(heading), math.cos(heading)
        # MuJoCo applies it to the lower half of a robot with a deck, so add the moment.
        above = 0.0 if self.flaws.deck_hz is None else self.settings.robot.height_m / 4
        for axis, share in enumerate((cos, sin, 0.0, -above * sin, above * cos)):
            body.outside[axis] = force * share
        self._push_until_s = self.time_s + seconds - STEP_S / 2

    def add(self, thing: Obstacle | Payload) -> None:
        self.body.add(thing)

    def set_pin(self, pin: int, duty: float, hz: float = 0.0) -> None:
        """`hz` is 0 for a plain write."""
        self.pins[pin] = duty
        for motor in self.motors:
            if pin in motor.pins:
                motor.set_pin(self.now_s, pin, duty, hz)

    @property
    def powered(self) -> bool:
        return any(motor.powered for motor in self.motors)

    def read(self, address: int, register: int | None, length: int) -> list[int]:
        return self._device(address).read(register, length)

    def write(self, address: int, register: int, values: list[int]) -> None:
        self._device(address).write(register, values)

    def _device(self, address: int):
        if address not in self.devices:
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        return self.devices[address]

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
        """Take every step that ends by then. Pins written within a step act at their own time."""
        last = int(time_s / STEP_S + 1e-6)
        if last > self._steps:
            if self._waiting and self.powered:
                self.grab(seconds=self.flaws.hold_s)
            if self._waiting:
                self.imu.history += bytes(self.body.senses) * (last - self._steps)
            else:
                self._run(range(self._steps, last))
            self._steps = last
            self.imu.forget()
        if time_s > self.now_s:
            self.now_s = time_s

    def _run(self, steps: range) -> None:
        body, felt, volts = self.body, self.imu.history, self.terminal_volts
        model, data, senses = body.model, body.data, body.senses
        qpos, qvel, torque, friction = body.qpos, body.qvel, body.torque, body.friction
        (left_angle, left), (right_angle, right) = body.gears
        step_left, step_right = self.motors[0].step, self.motors[1].step
        resistance = 0.5 * self.sag / (1 - self.sag)  # the battery's, over a winding's
        for step in steps:
            time_s = step * STEP_S
            if self.hand is not None and time_s < self.hand.until_s:
                self.hand.act(time_s)
            elif self.hand is not None or time_s > self._push_until_s:
                self.let_go()
            if step % TRACE_STEPS == 0 and self.hand is None:
                self._trace += qpos[:7]
            torque[left], friction[left], one = step_left(
                time_s, volts, qpos[left_angle], qvel[left]
            )
            torque[right], friction[right], other = step_right(
                time_s, volts, qpos[right_angle], qvel[right]
            )
            volts = self.battery_volts - resistance * (one + other)
            mj_step(model, data)
            felt += senses
        self.terminal_volts = volts

    def restart_outcome(self, settling_s: float = 0.0) -> None:
        """Judge from here on, and leave the first `settling_s` out of the wobble."""
        self._trace = bytearray()
        self._settling_s = settling_s

    def outcome(self) -> Outcome:
        return judge(bytes(self._trace), TRACE_STEPS * STEP_S, self._settling_s)
