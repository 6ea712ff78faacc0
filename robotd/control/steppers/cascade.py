"""From the estimate to two pulse rates. The steps that were asked for serve as odometry."""

import math

from robotd.control.calibration import Calibration
from robotd.control.law.cascade import Cascade
from robotd.control.law.odometry import Odometry
from robotd.control.model import RobotModel
from robotd.control.signals import Command
from robotd.control.steppers.grip import Grip
from robotd.control.steppers.wheels import Wheels
from robotd.estimation.base import AID_ENCODERS, Estimator
from robotd.settings.schema import Settings

_SETTLING_S = 1.5  # until then, a slip may be a wrong sign, which must be left to show itself
_DRIFT_S = 2.0
_STILL = 0.03  # m/s
_MOST_DRIFT_DPS = 3.0


class StepOdometry(Odometry):
    def __init__(self, settings: Settings, model: RobotModel, wheels: Wheels) -> None:
        super().__init__(settings, model)
        self._steps = wheels

    def update(
        self,
        effort: float,
        rate_dps: float,
        yaw_rate_dps: float,
        wheels: tuple[float, float] | None,
        dt: float,
    ) -> None:
        self.rim_speed = self._steps.speed
        self.axle_speed = self.rim_speed + self._rim * rate_dps
        self.speed = self.axle_speed + self._lever * rate_dps
        self.travel = self.speed * dt
        self.aid = AID_ENCODERS
        self._pose = self._pose.moved(self.travel, yaw_rate_dps * dt)


class StepperCascade(Cascade):
    def __init__(self, settings: Settings, model: RobotModel, calibration: Calibration) -> None:
        self.wheels, self._grip = Wheels(settings, model), Grip(settings, model)
        super().__init__(settings, model, calibration)
        self.shaper, self.odometry = self.wheels, StepOdometry(settings, model, self.wheels)
        self.finder.searching = False  # the owner's hand misleads it, and these wheels obey it
        self._dps_per_turn = math.degrees(2 / model.track)
        self._ran_s = 0.0
        self._trusted = False

    def configure(self, settings: Settings) -> None:
        super().configure(settings)
        self._by_gyro = bool(settings.heading.kp or settings.heading.kd)

    def reset(self, speed: float = 0.0) -> None:
        super().reset(speed)
        if not speed:  # or else it has just got up, and the wheels must keep their pace
            self.wheels.reset()
        self._grip.reset()
        self.gripped_s = math.inf  # since it last slipped
        self._drift_dps = self._ran_s = 0.0

    def duties(
        self,
        estimate: Estimator,
        wheels: tuple[float, float] | None,
        command: Command,
        dt: float,
    ) -> tuple[float, float]:
        steps, grip = self.wheels, self._grip
        self._ran_s += dt
        self.gripped_s += dt
        self._trusted |= self._ran_s > _SETTLING_S
        if grip.slips(estimate, steps.speed, steps.turn, dt):
            self.gripped_s = 0.0
            if self._trusted:
                steps.rejoin(grip.speed, grip.turn)
        self._correct_yaw(estimate, dt)
        steps.feel(estimate.pitch_deg - self.balance_point_deg, estimate.rate_dps, dt)
        return super().duties(estimate, wheels, command, dt)

    def _correct_yaw(self, estimate: Estimator, dt: float) -> None:
        """Wheels that stand still show the gyro's drift, which would slowly turn the robot."""
        steps = self.wheels
        stepped_dps = self._dps_per_turn * steps.turn
        if abs(steps.speed) < _STILL and abs(steps.turn) < _STILL / 10:
            drift = estimate.yaw_rate_dps - stepped_dps
            if abs(drift) < _MOST_DRIFT_DPS:
                self._drift_dps += (drift - self._drift_dps) * dt / (_DRIFT_S + dt)
        estimate.yaw_rate_dps -= self._drift_dps
        if not self._by_gyro and self.gripped_s and self._trusted:
            estimate.yaw_rate_dps = stepped_dps
