"""Carries out the manoeuvre that the supervisor's state calls for, and tells it the outcome."""

import math

from robotd.control.guards.rising import FELL_AGAIN
from robotd.control.guards.supervisor import Supervisor
from robotd.control.kit import kit_for
from robotd.control.law.base import Observation
from robotd.control.law.cascade import Cascade
from robotd.control.manoeuvres.base import Duties, Manoeuvre, Wheels
from robotd.control.manoeuvres.catch import Catch
from robotd.control.manoeuvres.get_up import TOO_LOW, GetUp
from robotd.control.model import RobotModel
from robotd.control.rise import rise
from robotd.control.signals import ImuSample, State
from robotd.estimation.base import AID_MODEL, Estimator
from robotd.settings.schema import Settings

_USUAL_PROP_DEG = 25.0
_LONGER_PROP = 0.9  # of the lean that `tune` gives: a prop that comes early is met too fast
_RAN_ON = "it came up, but rolled too far. Run `robotd tune --write`, or fit longer props."


class Runner:
    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.manoeuvre: Manoeuvre | None = None
        self._catch: Catch | None = None
        self._model = model
        able = rise(settings)
        self._too_low = f"{TOO_LOW} {able.report()}"
        self._guessed_deg = _LONGER_PROP * able.angle_deg or _USUAL_PROP_DEG

    def begin(self, settings: Settings, supervisor: Supervisor) -> Manoeuvre:
        kit, rest_deg = kit_for(settings), supervisor.rising.rest_deg
        if supervisor.state is State.SITTING:
            return kit.sit(settings, self._model, rest_deg or self._guessed_deg)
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
        rising = supervisor.rising
        if isinstance(manoeuvre, GetUp) and rising.strays(manoeuvre.travel_m, manoeuvre.axle_speed):
            manoeuvre.give_up()
        if duties := manoeuvre.step(estimator, cascade, wheels, dt):
            return duties
        if supervisor.state is State.SITTING or manoeuvre.failure:
            supervisor.stop()
            self.finish(supervisor)
        else:
            self._hand_over(manoeuvre, estimator, cascade, rising.rest_deg)
            supervisor.risen()
            self.finish(supervisor)
            self._catch = Catch(rising.rest_deg)
        return None

    def _hand_over(
        self, swing: Manoeuvre, estimator: Estimator, cascade: Cascade, rest_deg: float
    ) -> None:
        lever = self._model.coupling / self._model.rolling_mass
        speed = swing.axle_speed + lever * math.radians(estimator.rate_dps)
        cascade.reset(speed=speed)
        cascade.odometry.ground.start_swung(estimator, speed, rest_deg)
        cascade.finder.reset(swung=True)

    def watch_catch(self, supervisor: Supervisor, seen: Observation, dt: float) -> None:
        """Now and then while balancing: a get-up's bounds hold until the law has caught it."""
        if (catch := self._catch) is None:
            return
        catch.follow(seen, dt)
        if catch.over:
            self._catch = None
        elif supervisor.rising.strays(catch.travel_m, catch.speed):
            supervisor.stop()
            supervisor.rising.ended(catch.travel_m, _RAN_ON, final=True)
            self._catch = None
        elif catch.propped:
            supervisor.stop()

    def finish(self, supervisor: Supervisor) -> None:
        """Also for a manoeuvre that something else has cut short."""
        manoeuvre, self.manoeuvre = self.manoeuvre, None
        catch, self._catch = self._catch, None
        if isinstance(manoeuvre, GetUp):
            too_low = manoeuvre.failure == TOO_LOW
            failure = self._too_low if too_low else manoeuvre.failure
            supervisor.rising.ended(
                manoeuvre.travel_m, failure, final=bool(failure) and not too_low
            )
        elif catch is not None and manoeuvre is None:
            supervisor.rising.ended(catch.travel_m, FELL_AGAIN, final=False, speed=catch.speed)
