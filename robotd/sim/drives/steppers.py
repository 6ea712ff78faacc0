"""Two STEP/DIR drivers and their motors, which take the place of the gearmotors."""

import math
from typing import TYPE_CHECKING, NamedTuple

from robotd.settings.drivers import standby_pins
from robotd.sim.drives import Channel
from robotd.sim.motors.stepper import PulseTrain, Stepper, StepperFigures

if TYPE_CHECKING:
    from robotd.sim.drives.bridge import SimBridge

_GROUND = 53  # a pin that nothing writes


class StepperWiring(NamedTuple):
    step: int
    direction: int  # high drives forward, unless `swapped`
    enable: int
    enabled_level: int = 0
    swapped: bool = False


class StepperTwin:
    def __init__(
        self, rig: "SimBridge", figures: StepperFigures, left: StepperWiring, right: StepperWiring
    ) -> None:
        plant = rig.plant
        plant.left, plant.right = motors = [Stepper(plant.model, figures) for _ in range(2)]
        self._rig = rig
        self._sides = [
            (motor, wiring, PulseTrain(plant.traits.pwm_at_once))
            for motor, wiring in zip(motors, (left, right), strict=True)
        ]

    def outputs(self, levels: list[float]) -> tuple[Channel, Channel]:
        """A motor is powered while its coils are on, whether or not it turns."""
        left, right = (float(levels[w.enable] == w.enabled_level) for _, w, _ in self._sides)
        return (left, left), (right, right)

    def drive_motors(self, levels: list[float], step_s: float) -> None:
        rig = self._rig
        for (motor, wiring, train), (on, _) in zip(self._sides, self.outputs(levels), strict=True):
            pulses = train.count(step_s, *rig.header.pulses.get(wiring.step, (0.0, False)))
            way = int(on) * (1 if bool(levels[wiring.direction]) != wiring.swapped else -1)
            motor.conduction = on
            motor.supply = max(rig.terminal_volts / rig.actual.battery.volts, 0.01)
            motor.command(way * pulses, way * train.rate_hz)


def twin(rig: "SimBridge") -> StepperTwin:
    """The steppers that the rig's settings describe."""
    motors, stepper = rig.actual.motors, rig.actual.motors.stepper
    amps = stepper.driver_amps or stepper.rated_amps
    torque_nm = stepper.holding_torque_nm * amps / stepper.rated_amps * math.sqrt(0.5)
    volts_per_speed = stepper.steps_per_rev / 4 * amps * stepper.inductance_mh / 1000
    corner_rpm = rig.actual.battery.volts / volts_per_speed * 60 / math.tau
    figures = StepperFigures(torque_nm, corner_rpm, stepper.steps_per_rev, stepper.microsteps)
    enables = standby_pins(motors)
    level = int(bool(enables) and stepper.enabled_when == "high")
    left, right = (
        StepperWiring(motor.step, motor.dir, (enables or [_GROUND])[end], level, motor.invert)
        for motor, end in ((motors.left, 0), (motors.right, -1))
    )
    return StepperTwin(rig, figures, left, right)
