"""Plays the recorded duties into a model of the motors, gears and tyres, with or without a flaw."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from robotd.analysis.explain.models.trace import STEP_S, Step
from robotd.control.model import GRAVITY, robot_model
from robotd.settings.drivers import drive_of, pwm_frequency_hz
from robotd.settings.schema import Settings
from robotd.sim.motors.winding import Winding

MEMORY_S = 0.4  # of a difference in speed: too short for tilt errors to pile up
_CREEP = 0.02  # of top speed: slower than this, friction holds a wheel
_ENCODER_WEIGHT = 0.5
_WINDING_S = 0.0008  # L/R of a small brushed motor


class Side(NamedTuple):
    """One motor with its gears and its wheel. The defaults are a sound one."""

    volts: float = 1.0  # the share of the duty's voltage that reaches it
    wired: bool = True  # if not, it does not even brake
    jammed: bool = False
    play: float = 0.0  # rad, between the shaft and the wheel
    grip: float = 0.8


class Error(NamedTuple):
    """How far the robot is from its settings, as factors."""

    speed: float = 1.0
    torque: float = 0.8  # gears and a sagging battery take their share


class Fit(NamedTuple):
    """The model against one step of the recording, in m/s."""

    ahead: float  # how much more speed the model has gained of late
    miss: float  # the whole distance: in that speed, in turning, and at the encoders
    motors: float  # the mean speed of the model's motors


SOUND, USUAL = Side(), Error()


class Drivetrain:
    """Speeds are in m/s at the tyre, and forces in N there."""

    def __init__(self, settings: Settings, error: Error = USUAL) -> None:
        model, drive = robot_model(settings), drive_of(settings.motors)
        radius, motors = model.radius, settings.motors
        self._radius, self._half_track = radius, model.track / 2
        self._top_speed = model.top_speed * error.speed
        self._stall = model.stall_torque / radius * error.torque
        self._deadband = (motors.left.deadband + motors.right.deadband) / 2
        self._action, self._volts = drive.action, settings.battery.volts
        self._supply_volts = model.supply_volts
        self._winding = Winding(_WINDING_S, pwm_frequency_hz(motors), drive.drop_volts)
        self._mass, self._weight = model.mass, model.mass * GRAVITY / 2
        self._lever = model.body_mass * model.com_height / model.mass
        self._spinning_mass = (model.wheel_inertia + model.rotor_inertia) / radius**2
        self._yaw_mass = model.yaw_inertia / self._half_track**2

    def play(
        self, steps: Sequence[Step], flawed: tuple[Side, Side] = (SOUND, SOUND), onset: int = 0
    ) -> Iterator[Fit]:
        """The left and the right side are sound before step number `onset`."""
        speed, turn = steps[0].speed, steps[0].yaw_rate * self._half_track
        shafts, slack, apart = [speed - turn, speed + turn], [0.0, 0.0], 0.0
        momentum = speed + self._lever * steps[0].rate  # over the mass
        give, twist = STEP_S / self._mass, STEP_S / self._yaw_mass
        for number, step in enumerate(steps):
            sides = (SOUND, SOUND) if number < onset else flawed
            swing = self._lever * step.rate * math.cos(math.radians(step.pitch_deg))
            ground = momentum - swing - self._radius * step.rate
            free_left, soft_left = self._motor(sides[0], step.duties[0], shafts[0])
            free_right, soft_right = self._motor(sides[1], step.duties[1], shafts[1])
            gaps = (free_left - ground + turn, free_right - ground - turn)
            softs = (soft_left + give + twist, soft_right + give + twist)
            forces = [0.0, 0.0]
            for each in (0, 1, 0, 1, 0):  # each wheel's force bears on the other's
                side = sides[each]
                gap = gaps[each] - (give - twist) * forces[1 - each]
                if side.play:
                    room, closing = side.play * self._radius / 2 / STEP_S, gap + slack[each]
                    gap = closing - max(-room, min(room, closing))
                most = side.grip * self._weight
                forces[each] = max(-most, min(most, gap / softs[each]))
            left, right = forces
            momentum += give * (left + right)
            turn += twist * (right - left)
            shafts = [free_left - soft_left * left, free_right - soft_right * right]
            rim = momentum - swing - self._radius * step.rate
            for each, wheel in enumerate((rim - turn, rim + turn)):
                room = sides[each].play * self._radius / 2 / STEP_S
                slack[each] = max(-room, min(room, slack[each] + shafts[each] - wheel))
            apart += momentum - swing - speed - step.accel * STEP_S - apart * STEP_S / MEMORY_S
            speed = momentum - swing
            miss = abs(apart) + abs(turn - step.yaw_rate * self._half_track)
            if step.wheels:
                counted = zip(step.wheels, shafts, strict=True)
                miss += _ENCODER_WEIGHT * sum(abs(a * self._radius - b) for a, b in counted)
            yield Fit(apart, miss, (abs(shafts[0]) + abs(shafts[1])) / 2)

    def _motor(self, side: Side, duty: float, speed: float) -> tuple[float, float]:
        """The speed that it would reach in this step unloaded, and what each N takes off that."""
        if side.jammed:
            return 0.0, 0.0
        if self._action == "steps" and side.wired:
            return math.copysign(self._top_speed, side.volts) * duty, 0.0
        stall = self._stall if side.wired else 0.0
        push, drag = stall * duty * side.volts, stall / self._top_speed
        if self._action == "coasts":  # such a driver conducts, and brakes, only in its on time
            emf, volts = speed / self._top_speed * self._supply_volts, side.volts * self._volts
            current, _ = self._winding.run(1.0, duty if volts > 0 else -duty, True, abs(volts), emf)
            drag *= abs(duty)
            push = stall * current / self._supply_volts + drag * speed
        friction = self._stall * self._deadband
        held = self._spinning_mass / STEP_S
        push += held * speed
        sliding = max((abs(push) - friction) / (held + drag), _CREEP * self._top_speed)
        soft = 1 / (held + drag + friction / sliding)
        return push * soft, soft
