"""From the estimate to two pulse rates. The steps that were asked for serve as odometry."""

import math

from robotd.control.calibration import Calibration
from robotd.control.law.cascade import Cascade
from robotd.control.law.odometry import Odometry
from robotd.control.model import RobotModel
from robotd.control.signals import Command
from robotd.control.steppers.body import ROCKING
from robotd.control.steppers.grip import Grip
from robotd.control.steppers.law import StepperLaw
from robotd.control.steppers.wheels import Wheels
from robotd.estimation.base import AID_ENCODERS, Estimator
from robotd.settings.schema import Settings

_PROOF_S = 0.8  # with no slip. Until then, one may be a wrong sign, which must be left to show
# Once the balance point is found, the lean for keeping still changes by at most this at each
# review. Otherwise a push is taken for a slope, and the robot leans back further than it can hold.
_FINDING_S, _LOAD_DEG = 2.0, 0.2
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
        """A gearmotor that already had the steppers' speed, at the effort that keeps it."""
        rim_speed = self._steps.speed
        self._modelled = rim_speed + (self._lever + self._rim) * rate_dps
        super().update(rim_speed / self._top_speed, rate_dps, yaw_rate_dps, None, dt)
        self.aid = AID_ENCODERS


class StepperCascade(Cascade):
    def __init__(self, settings: Settings, model: RobotModel, calibration: Calibration) -> None:
        self.wheels, self.grip = Wheels(settings, model), Grip(settings, model)
        super().__init__(settings, model, calibration)
        self.shaper, self.odometry = self.wheels, StepOdometry(settings, model, self.wheels)
        self._dps_per_turn = math.degrees(2 / model.track)
        self.trusted = False  # the wheels have been seen to move the robot the right way

    def configure(self, settings: Settings) -> None:
        super().configure(settings)
        self._by_gyro = bool(settings.heading.kp or settings.heading.kd)

    def reset(self, speed: float = 0.0) -> None:
        super().reset(speed)
        if not speed:  # or else it has just got up, and the wheels must keep their pace
            self.wheels.reset()
        self.grip.reset()
        self.gripped_s = math.inf  # since it last slipped
        self._drift_dps = self._ran_s = 0.0

    def duties(
        self,
        estimate: Estimator,
        wheels: tuple[float, float] | None,
        command: Command,
        dt: float,
    ) -> tuple[float, float]:
        if not (self._ran_s or self.odometry.speed):
            self.reset()  # a try at getting up may have failed since
        self._ran_s += dt
        self.trusted |= min(self._ran_s, self.gripped_s) > _PROOF_S
        self.feel(estimate, dt)
        self._correct_yaw(estimate, dt)
        if isinstance(self.law, StepperLaw):
            self.law.rim_speed = self.wheels.speed
        shake, self.shake = self.shake, ROCKING * self.shake
        loop = self.speed_loop
        still_deg = loop.trim_deg + loop.load_deg
        duties = super().duties(estimate, wheels, command, dt)
        self.shake = shake
        if self._ran_s > _FINDING_S and not self.blocked:
            load_deg = still_deg - loop.trim_deg
            loop.load_deg = load_deg + min(max(loop.load_deg - load_deg, -_LOAD_DEG), _LOAD_DEG)
        return duties

    def feel(self, estimate: Estimator, dt: float, *, propped: bool = False) -> None:
        """Once a tick, before `wheels` is asked for duties. A prop takes the weight of a lean."""
        steps, grip = self.wheels, self.grip
        self.gripped_s += dt
        if grip.slips(estimate, steps.speed, steps.turn, dt):
            self.gripped_s = 0.0
            if self.trusted:
                steps.rejoin(grip.speed, grip.turn)
        lean_deg = 0.0 if propped else estimate.pitch_deg - self.balance_point_deg
        steps.feel(lean_deg, estimate.rate_dps, grip.accel, dt)

    def _correct_yaw(self, estimate: Estimator, dt: float) -> None:
        """Wheels that stand still show the gyro's drift, which would slowly turn the robot."""
        steps = self.wheels
        stepped_dps = self._dps_per_turn * steps.turn
        if abs(steps.speed) < _STILL and abs(steps.turn) < _STILL / 10:
            drift = estimate.yaw_rate_dps - stepped_dps
            if abs(drift) < _MOST_DRIFT_DPS:
                self._drift_dps += (drift - self._drift_dps) * dt / (_DRIFT_S + dt)
        estimate.yaw_rate_dps -= self._drift_dps
        if not self._by_gyro and self.gripped_s and self.trusted:
            estimate.yaw_rate_dps = stepped_dps
