"""The outer loop: the lean that holds the robot's place, or takes it where it is driven."""

import math

from robotd.control.law.odometry import speed_lag_s
from robotd.control.model import RobotModel
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

_SPEED_SHARE = 0.5  # of the motors' top speed; the rest is kept for balance
_UNSURE = 0.75  # of that and of the acceleration, where only the IMU feels the speed and may err
_RETURN_SHARE = 0.25  # of the same, when coming back after a push
_MIN_RETURN_DEG = 4.0
_LEASH_M = 1.5  # pushed further than this, it takes the new place as home
_DRIVING_LEASH_M = 0.25  # held back while driving, it does not race to catch up
_CATCH_UP_SHARE = 0.2  # of the wanted speed, and of the top speed's tenth
_ACCEL_SHARE = 0.15  # of the motors' torque
_EASE_S = 0.1


class SpeedLoop:
    def __init__(self, settings: Settings, model: RobotModel, trim_deg: float) -> None:
        self.trim_deg = trim_deg  # the balance point, from `balance.target_angle`
        self._top_speed = model.top_speed
        self._deg_per_accel = math.degrees(model.lean_per_accel)
        self._most_accel = _ACCEL_SHARE * model.top_speed / speed_lag_s(model)
        self.configure(settings)
        self.reset()

    def configure(self, settings: Settings) -> None:
        speed, drive = settings.speed, settings.drive
        self._kp, self._ki, self._max_lean = speed.kp, speed.ki, speed.max_lean
        self.learn_s = speed.learn_s
        self._return_deg = max(_MIN_RETURN_DEG, speed.kp * _RETURN_SHARE * self._top_speed)
        unsure = drive_of(settings.motors).coasts and not settings.encoders.enabled
        care = _UNSURE if unsure else 1.0
        self.max_speed = min(drive.max_speed, care * _SPEED_SHARE * self._top_speed)
        self._max_accel = care * min(
            drive.max_accel, self._most_accel, 0.5 * speed.max_lean / self._deg_per_accel
        )
        self.active = bool(speed.kp or speed.ki)
        self.learns = self.active and bool(speed.learn_s)
        if not self.active:
            self.trim_deg = self.load_deg = self.max_speed = 0.0

    def reset(self) -> None:
        self.load_deg = 0.0  # more lean that keeping still takes just now, as on a slope
        self.wanted_speed = self.behind_m = self._accel = 0.0

    def lean(self, asked_speed: float, speed: float, travel: float, dt: float) -> float:
        """Degrees to add to the target angle."""
        behind = self.behind_m - travel
        leash, limit = _LEASH_M, self._return_deg
        if asked_speed or self.wanted_speed:
            self._ramp(asked_speed, dt)
            behind += self.wanted_speed * dt
            leash = max(_DRIVING_LEASH_M, abs(self.behind_m))
            limit = self._kp * _CATCH_UP_SHARE * (abs(self.wanted_speed) + 0.1 * self._top_speed)
        self.behind_m = behind = leash if behind > leash else -leash if behind < -leash else behind

        lean = self._ki * behind
        lean = limit if lean > limit else -limit if lean < -limit else lean
        lean += self._kp * (self.wanted_speed - speed)
        lean += self._accel * self._deg_per_accel
        limit = self._max_lean
        lean = limit if lean > limit else -limit if lean < -limit else lean
        return self.trim_deg + self.load_deg + lean

    def _ramp(self, asked_speed: float, dt: float) -> None:
        """Approach the asked speed, critically damped and within the acceleration limit."""
        goal = max(-self.max_speed, min(self.max_speed, asked_speed))
        accel = (goal - self.wanted_speed) / (4 * _EASE_S)
        accel = max(-self._max_accel, min(self._max_accel, accel))
        self._accel += (accel - self._accel) * dt / (_EASE_S + dt)
        self.wanted_speed += self._accel * dt
        if not goal and abs(self.wanted_speed) + abs(self._accel) < 1e-3:
            self.wanted_speed = self._accel = 0.0
