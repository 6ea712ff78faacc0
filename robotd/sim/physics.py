"""Nonlinear dynamics of a two-wheeled robot: travel, pitch and yaw. Tyres do not slip."""

import math

from robotd.control.signals import ImuSample
from robotd.settings.schema import Settings
from robotd.sim.build import GRAVITY, build
from robotd.sim.contacts import Wall, pressure
from robotd.sim.hand import Hand
from robotd.sim.motors.gearmotor import Gearmotor
from robotd.sim.motors.vibration import Vibration
from robotd.sim.traits import Traits

MAX_STEP_S = 0.0025
_LYING = math.radians(85.0)
_SETTLED = 0.003  # rad/s at a wheel
_ROLL_PER_S = 6.0
_SCRUB_PER_S = 1.0  # tyres resist turning a little
_PROP_FRICTION = 0.3
_CREEP = 0.02  # m/s: below this, a prop's friction fades
_DRAG_PER_S = 12.0  # a hand or the floor slows a robot that is not standing free


class Plant:
    """The robot's true state, in SI. Only the simulated chips and the scoring may look at it."""

    def __init__(self, settings: Settings, traits: Traits, pitch_deg: float = 0.0) -> None:
        self.model = model = build(settings)
        self.traits = traits
        motors = settings.motors
        self.left, self.right = (
            Gearmotor(model, motor.deadband, motors.backlash_deg, strength, traits)
            for motor, strength in zip((motors.left, motors.right), traits.strength, strict=True)
        )
        self.hand: Hand | None = None
        self.pitch = math.radians(pitch_deg)
        self.rate = self.speed = self.yaw = self.yaw_rate = 0.0
        self.x = self.y = self.height = self.climb = 0.0
        self.balance_point = math.radians(traits.balance_point_deg)
        self.slope = math.radians(traits.slope_deg)
        self.push_force = 0.0  # N, forward, at the centre of mass
        self.walls: list[Wall] = []
        # Mean specific force and final rates of the last step, at the IMU, in the robot's axes.
        self.imu: ImuSample = (
            -GRAVITY * math.sin(self.pitch), 0.0, GRAVITY * math.cos(self.pitch), 0.0, 0.0, 0.0
        )  # fmt: skip
        self._roll_angle = 0.0
        self._prop = math.radians(traits.prop_deg or 180.0)
        self._top = settings.robot.height_m
        self._vibration = (
            Vibration(traits.vibration_g, model.free_speed, traits.seed)
            if traits.vibration_g
            else None
        )
        self._imu_height = settings.robot.imu_height_m
        self._radius = model.radius
        self._turn_ratio = model.track / 2 / model.radius
        self._moment = model.body_mass * model.com_height
        self._swing = self._moment * model.com_height
        self._pitch_inertia = model.body_inertia + self._swing
        self._travel_mass = model.mass + 2 * model.wheel_inertia / model.radius**2
        self._weight = model.mass * GRAVITY
        self._yaw_inertia = model.yaw_inertia

    @property
    def pitch_deg(self) -> float:
        return math.degrees(self.pitch)

    @property
    def lying(self) -> bool:
        return abs(self.pitch) >= _LYING

    @property
    def propped(self) -> bool:
        return abs(self.pitch) >= self._prop

    def step(self, step_s: float) -> None:
        """Advance by at most MAX_STEP_S."""
        speed, rate, yaw_rate, climb = self.speed, self.rate, self.yaw_rate, self.climb
        slope = self.slope * math.cos(self.yaw)
        hand = self.hand
        if hand is None and self.height == 0.0 and -_LYING < self.pitch < _LYING:
            self._balance(step_s, slope)
        else:
            self._be_carried(step_s, hand)

        mean_speed = 0.5 * (speed + self.speed)
        mean_rate = 0.5 * (rate + self.rate)
        self.x += step_s * mean_speed * math.cos(self.yaw)
        self.y += step_s * mean_speed * math.sin(self.yaw)
        self.yaw += 0.5 * step_s * (yaw_rate + self.yaw_rate)
        self.pitch += step_s * mean_rate

        sin, cos = math.sin(self.pitch), math.cos(self.pitch)
        arm = self._imu_height
        accel = (self.speed - speed) / step_s
        turning = self.yaw_rate
        ahead = accel - turning * turning * arm * sin
        up = GRAVITY + accel * slope + (self.climb - climb) / step_s
        self.imu = (
            ahead * cos - up * sin + arm * (self.rate - rate) / step_s,
            mean_speed * turning
            + arm * ((turning - yaw_rate) / step_s * sin + 2.0 * turning * mean_rate * cos),
            ahead * sin + up * cos - arm * mean_rate * mean_rate,
            -turning * sin,
            self.rate,
            turning * cos,
        )
        if hand is not None and (hand.roll_deg or self._roll_angle):
            self._tip_sideways(step_s, math.radians(hand.roll_deg))
        if self._vibration is not None:
            self.imu = self._vibration.add(self.imu, step_s, self.left.speed, self.right.speed)

    def _tip_sideways(self, step_s: float, goal: float) -> None:
        """Turn what the IMU senses about its forward axis. The wheels know nothing of it."""
        roll_rate = _ROLL_PER_S * (goal - self._roll_angle)
        self._roll_angle += step_s * roll_rate
        sin, cos = math.sin(self._roll_angle), math.cos(self._roll_angle)
        ax, ay, az, gx, gy, gz = self.imu
        self.imu = (
            ax, ay * cos + az * sin, az * cos - ay * sin,
            gx + roll_rate, gy * cos + gz * sin, gz * cos - gy * sin,
        )  # fmt: skip

    def _balance(self, step_s: float, slope: float) -> None:
        """Standing free: Lagrange's equations, then the gears' impulses."""
        speed, rate, yaw_rate = self.speed, self.rate, self.yaw_rate
        lean = self.pitch + 0.5 * step_s * rate - self.balance_point
        sin, cos = math.sin(lean), math.cos(lean)
        moment, swing = self._moment, self._swing
        force = moment * (sin + slope * cos) * (rate * rate + yaw_rate * yaw_rate)
        force += self.push_force - self._weight * slope
        torque = sin * (moment * GRAVITY + swing * yaw_rate * yaw_rate * cos)
        if self.push_force:
            torque += self.push_force * self.model.com_height * cos
        yaw_inertia = self._yaw_inertia + swing * sin * sin
        twist = -yaw_rate * sin * (moment * speed + 2.0 * swing * cos * rate)

        coupling = moment * (cos - slope * sin)
        determinant = self._travel_mass * self._pitch_inertia - coupling * coupling
        travel = self._pitch_inertia / determinant
        cross = -coupling / determinant
        tip = self._travel_mass / determinant
        if self.walls or not -self._prop < self.pitch < self._prop:
            more_force, more_torque = self._contacts(travel, cross, tip)
            force += more_force
            torque += more_torque
        self._drive_wheels(
            step_s,
            speed + step_s * (travel * force + cross * torque),
            rate + step_s * (cross * force + tip * torque),
            yaw_rate + step_s * (twist / yaw_inertia - _SCRUB_PER_S * yaw_rate),
            travel / self._radius - cross,
            cross / self._radius - tip,
            self._turn_ratio / yaw_inertia,
        )

    def _contacts(self, travel: float, cross: float, tip: float) -> tuple[float, float]:
        """The force and torque from props and walls, given the inverse of the mass matrix."""
        side = math.copysign(1.0, self.pitch)
        torque = -side * pressure(abs(self.pitch) - self._prop, side * self.rate, tip)
        sliding = max(-1.0, min(1.0, self.speed / _CREEP))
        force = -_PROP_FRICTION * sliding * min(abs(torque) / self._top, self._weight)
        sin, cos, facing = math.sin(self.pitch), math.cos(self.pitch), math.cos(self.yaw)
        for wall in self.walls:
            side = math.copysign(1.0, wall.x_m)
            toward = side * facing
            # The tyres, and the highest part of the body that meets it, as heights above the axle.
            highest = min(wall.height_m - self._radius, self._top)
            for height in (0.0, highest) if highest > 0.0 else (0.0,):
                arm = height * cos
                pushed = toward * pressure(
                    side * (self.x - wall.x_m) + toward * height * sin + self._radius,
                    toward * (self.speed + arm * self.rate),
                    travel + arm * (2.0 * cross + arm * tip),
                )
                force -= pushed
                torque -= pushed * arm
        return force, torque

    def _be_carried(self, step_s: float, hand: Hand | None) -> None:
        """In a hand, dropping, or lying on the floor: the motors cannot change the pitch."""
        if hand is not None:
            rate = self.rate + step_s * hand.pitch_accel(step_s, self.pitch, self.rate)
            self.climb += step_s * hand.climb_accel(self.height, self.climb)
        else:
            rate = self.rate * (1.0 - 200.0 * step_s) if self.lying else self.rate
            self.climb -= step_s * GRAVITY
        self.height += step_s * self.climb
        slowed = 1.0 - _DRAG_PER_S * step_s
        if self.height <= 0.0:
            self.height = self.climb = 0.0
            self._drive_wheels(
                step_s,
                self.speed * slowed,
                rate,
                self.yaw_rate * slowed,
                1.0 / (self._travel_mass * self._radius),
                0.0,
                self._turn_ratio / self._yaw_inertia,
            )
            return
        give = 1.0 / self.model.wheel_inertia
        for motor in (self.left, self.right):
            impulse = motor.mesh(step_s, motor.wheel_speed, give)
            motor.advance(step_s, motor.wheel_speed + give * impulse)
        self.rate = rate
        self.speed *= slowed
        self.yaw_rate *= slowed

    def _drive_wheels(
        self,
        step_s: float,
        speed: float,
        rate: float,
        yaw_rate: float,
        speed_gain: float,
        rate_gain: float,
        yaw_gain: float,
    ) -> None:
        """Add the gears' impulses to free velocities. Gains are per unit of impulse at a wheel."""
        left, right, ratio = self.left, self.right, self._turn_ratio
        together = speed_gain / self._radius - rate_gain
        apart = yaw_gain * ratio
        own, other = together + apart, together - apart
        common = speed / self._radius - rate
        left_free, right_free = common - ratio * yaw_rate, common + ratio * yaw_rate
        # Each wheel feels the other's impulse through the body: iterate until they agree.
        on_right = right.impulse
        for _ in range(30):
            on_left = left.mesh(step_s, left_free + other * on_right, own)
            guess, on_right = on_right, right.mesh(step_s, right_free + other * on_left, own)
            if abs(other * (on_right - guess)) < _SETTLED:
                break
        left.advance(step_s, left_free + own * on_left + other * on_right)
        right.advance(step_s, right_free + own * on_right + other * on_left)
        self.speed = speed + speed_gain * (on_left + on_right)
        self.rate = rate + rate_gain * (on_left + on_right)
        self.yaw_rate = yaw_rate + yaw_gain * (on_right - on_left)
