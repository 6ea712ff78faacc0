"""How fast and how far the robot goes: from the motors' voltage, and encoders where they work.

The robot's horizontal momentum changes only through the motors' torque, which is the voltage
less the back-EMF. So `speed`, that momentum over the rolling mass, follows the voltage with a
first-order lag. That holds without any wheel sensor. Encoders correct what is left, or else the
accelerometer does, in `ground_speed`.
"""

import math

from robotd.control.law.encoder_check import EncoderCheck
from robotd.control.law.ground_speed import GroundSpeed
from robotd.control.law.pose import Pose
from robotd.control.model import RobotModel
from robotd.estimation.base import AID_ENCODERS, AID_MODEL, Estimator
from robotd.settings.schema import Settings

ENCODER_LAG_S = 0.04  # smooths the counts' steps
FELT_LAG_S = 0.02  # smooths the motors' vibration
_RAD = math.pi / 180


def speed_lag_s(model: RobotModel) -> float:
    """The time constant with which speed follows voltage."""
    return model.rolling_mass * model.radius * model.top_speed / (2 * model.stall_torque)


class Odometry:
    """Speeds are in m/s, forward. `speed` is what the wheels say, even if they spin or stall."""

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.checks = (EncoderCheck("left", settings), EncoderCheck("right", settings))
        self._top_speed = model.top_speed
        self._lag_s = speed_lag_s(model)
        self._radius = model.radius
        self._half_track_per_deg = model.track / 2 * _RAD
        # Speed that a pitch rate of 1 °/s stands for: in momentum, and at the tyre.
        self._lever = model.coupling / model.rolling_mass * _RAD
        self._rim = model.radius * _RAD
        self._numb = settings.estimator.type != "kalman"  # the others take acceleration for tilt
        self.ground = GroundSpeed(settings, model, self._lag_s)
        self.pose = self._pose = Pose()  # follows the robot while it balances; kept across falls
        self._turned_deg = 0.0
        self.reset()

    def reset(self, speed: float = 0.0) -> None:
        self.speed = self.axle_speed = self.rim_speed = self._modelled = speed
        self.distance_m = self._located_m = 0.0  # forward, since this reset
        self.slip = 0.0  # the speed that the IMU last felt, less the motor model's
        self.ground.reset()
        self.aid = AID_MODEL
        self.travel = self._slip = self._correction = self._unproven_m = 0.0
        self._wheels: tuple[float, float] | None = None

    def update(
        self,
        effort: float,
        rate_dps: float,
        yaw_rate_dps: float,
        wheels: tuple[float, float] | None,
        dt: float,
    ) -> None:
        """`effort` is the share of full voltage that was applied over the last `dt`.

        Sets `travel`, the metres gone in this step, and `rim_speed`, the tyres' against the body.
        """
        lever_speed = self._lever * rate_dps
        pitching = lever_speed + self._rim * rate_dps
        speed = self._modelled
        speed += (effort * self._top_speed + pitching - speed) * dt / (self._lag_s + 0.5 * dt)
        self._modelled = speed
        self.travel = speed * dt
        self.axle_speed = speed - lever_speed
        if wheels is not None or self._wheels is not None:
            self._count(wheels, pitching, yaw_rate_dps * self._half_track_per_deg, dt)
            speed += self._correction
        self.speed = speed
        self.rim_speed = speed - pitching
        self._turned_deg += yaw_rate_dps * dt

    def feel(self, estimate: Estimator, dt: float) -> float:
        """After `update`: the best speed that there is. The IMU stands in for missing encoders."""
        speed, ground = self.speed, self.ground
        if self.aid == AID_ENCODERS or self._numb:
            ground.started, self.slip, self._slip = False, 0.0, 0.0
            self.distance_m += self.travel
            return speed
        if not ground.started:
            ground.start(estimate, speed)
        self.slip = slip = ground.slip(estimate, speed, dt)
        self.axle_speed += slip
        self.distance_m += self.travel + slip * dt
        self._slip = slip = self._slip + (slip - self._slip) * dt / (FELT_LAG_S + 0.5 * dt)
        self.rim_speed += slip
        return speed + slip

    @property
    def ground_speed(self) -> float:
        """What `feel` last gave."""
        return self.speed + self._slip

    def locate(self, dt: float) -> float:
        """Bring `pose` up to date. Returns the degrees turned since the last call, `dt` ago."""
        self.distance_m += self.ground.make_up(dt)
        turned_deg, self._turned_deg = self._turned_deg, 0.0
        self.pose = self._pose = self._pose.moved(self.distance_m - self._located_m, turned_deg)
        self._located_m = self.distance_m
        return turned_deg

    def _count(
        self, wheels: tuple[float, float] | None, pitching: float, turning: float, dt: float
    ) -> None:
        before, self._wheels = self._wheels, wheels
        self.aid = AID_MODEL
        if wheels is None or before is None:
            self._correction = 0.0
            return
        left_m = (wheels[0] - before[0]) * self._radius
        right_m = (wheels[1] - before[1]) * self._radius
        expected = self._modelled - pitching
        left, right = self.checks
        felt = expected + self._slip  # on a slope, the model alone is far off
        left.update(left_m, (felt - turning) * dt, dt)
        right.update(right_m, (felt + turning) * dt, dt)
        surprise_m = 0.5 * (left_m + right_m) - expected * dt
        if left.trusted and right.trusted:
            self._correction += (surprise_m - self._correction * dt) / (ENCODER_LAG_S + 0.5 * dt)
            self.travel += surprise_m + self._unproven_m
            self.axle_speed += surprise_m / dt
            self._unproven_m = 0.0
            self.aid = AID_ENCODERS
        else:
            # What was counted before the encoders proved themselves is made up once they have.
            faulty = left.problem or right.problem
            self._unproven_m = 0.0 if faulty else self._unproven_m + surprise_m - self._slip * dt
            self._correction = 0.0
