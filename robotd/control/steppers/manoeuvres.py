"""Getting up and sitting down on steppers, whose speed may change only as their torque allows."""

from robotd.control.law.cascade import Cascade
from robotd.control.manoeuvres.base import Duties
from robotd.control.manoeuvres.get_up import GetUp
from robotd.control.manoeuvres.sit import Sit
from robotd.control.model import RobotModel
from robotd.control.steppers.body import FULL_ACCEL, Body
from robotd.control.steppers.cascade import StepperCascade
from robotd.estimation.base import Estimator
from robotd.settings.schema import Settings

_RUN_UP_SPEED = 1.0  # m/s, for each unit of the effort that a gearmotor would get


class StepperGetUp(GetUp):
    MOST_STEER = 0.0  # the swing takes all of their torque, so steering would lose steps

    def step(
        self, estimate: Estimator, cascade: Cascade, wheels: tuple[float, float] | None, dt: float
    ) -> Duties | None:
        assert isinstance(cascade, StepperCascade)
        if self._swinging:
            cascade.trusted = True
        elif not self._elapsed_s:
            cascade.reset()
        cascade.feel(estimate, dt, propped=not self._swinging)
        return super().step(estimate, cascade, wheels, dt)

    def _swing_effort(self, estimate: Estimator) -> float:
        """The wheels keep within their torque by themselves."""
        return 1.0

    def _drive(self, effort: float, estimate: Estimator, cascade: Cascade) -> Duties:
        if not self._swinging:
            effort *= min(1.0, _RUN_UP_SPEED / self._model.top_speed)
        return super()._drive(effort, estimate, cascade)


class StepperSit(Sit):
    def __init__(self, settings: Settings, model: RobotModel, prop_deg: float) -> None:
        super().__init__(settings, model, prop_deg)
        body = Body(model)
        self._holding = body.pole**2 / body.kick / FULL_ACCEL
        self._stepped = 0.0

    def step(
        self, estimate: Estimator, cascade: Cascade, wheels: tuple[float, float] | None, dt: float
    ) -> Duties | None:
        assert isinstance(cascade, StepperCascade)
        if self._aim_deg is not None:
            cascade.feel(estimate, dt)
        self._stepped = cascade.wheels.speed
        return super().step(estimate, cascade, wheels, dt)

    def _rim_speed(self, estimate: Estimator) -> float:
        return self._stepped
