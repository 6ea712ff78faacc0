"""Carries out the manoeuvre that the supervisor's state calls for, and tells it the outcome."""

import math

from robotd.control.guards.supervisor import Supervisor
from robotd.control.kit import kit_for
from robotd.control.law.cascade import Cascade
from robotd.control.manoeuvres.base import Duties, Manoeuvre, Wheels
from robotd.control.manoeuvres.get_up import TOO_LOW, GetUp
from robotd.control.model import RobotModel
from robotd.control.rise import rise
from robotd.control.signals import ImuSample, State
from robotd.estimation.base import AID_MODEL, Estimator
from robotd.settings.schema import Settings

_USUAL_PROP_DEG = 25.0


class Runner:
    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.manoeuvre: Manoeuvre | None = None
        self._model = model
        self._too_low = f"{TOO_LOW} {rise(settings).report()}"

    def begin(self, settings: Settings, supervisor: Supervisor) -> Manoeuvre:
        kit, rest_deg = kit_for(settings), supervisor.rising.rest_deg
        if supervisor.state is State.SITTING:
            return kit.sit(settings, self._model, rest_deg or _USUAL_PROP_DEG)
        side = math.copysign(1, rest_deg)
        return kit.get_up(settings, self._model, side, supervisor.rising.tried - 1)

    def step(
        self,
        settings: Settings,
        supervisor: Supervisor,
        estimator: Estimator,
        cascade: Cascade,
        sample: ImuSample,
        wheels: Wheels,
        dt: float,
    ) -> Duties | None:
        """None once it has ended, which leaves the robot stopped, or else balancing."""
        self.manoeuvre = manoeuvre = self.manoeuvre or self.begin(settings, supervisor)
        estimator.update(sample, dt, manoeuvre.axle_speed, AID_MODEL)
        if duties := manoeuvre.step(estimator, cascade, wheels, dt):
            return duties
        if supervisor.state is State.SITTING or manoeuvre.failure:
            supervisor.stop()
        else:
            swing = self._model.coupling / self._model.rolling_mass
            cascade.reset(speed=manoeuvre.axle_speed + swing * math.radians(estimator.rate_dps))
            supervisor.risen()
        self.finish(supervisor)
        return None

    def finish(self, supervisor: Supervisor) -> None:
        """Also for a manoeuvre that something else has cut short."""
        manoeuvre, self.manoeuvre = self.manoeuvre, None
        if isinstance(manoeuvre, GetUp):
            too_low = manoeuvre.failure == TOO_LOW
            failure = self._too_low if too_low else manoeuvre.failure
            supervisor.rising.ended(
                manoeuvre.travel_m, failure, final=bool(failure) and not too_low
            )
