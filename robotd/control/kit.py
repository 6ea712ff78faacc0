"""The parts of the controller that depend on the kind of motor."""

from typing import NamedTuple

from robotd.control.guards.runaway import RunawayGuard
from robotd.control.law.cascade import Cascade
from robotd.control.manoeuvres.get_up import GetUp
from robotd.control.manoeuvres.sit import Sit
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings


class Kit(NamedTuple):
    cascade: type[Cascade] = Cascade
    guard: type[RunawayGuard] = RunawayGuard
    get_up: type[GetUp] = GetUp
    sit: type[Sit] = Sit


def kit_for(settings: Settings) -> Kit:
    if not drive_of(settings.motors).steps:
        return Kit()
    from robotd.control.steppers.cascade import StepperCascade
    from robotd.control.steppers.guard import StepperGuard
    from robotd.control.steppers.manoeuvres import StepperGetUp, StepperSit

    return Kit(StepperCascade, StepperGuard, StepperGetUp, StepperSit)
