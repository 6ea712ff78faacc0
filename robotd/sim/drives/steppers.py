"""Two STEP/DIR drivers and their motors, which take the place of the gearmotors."""

from typing import TYPE_CHECKING, NamedTuple

from robotd.sim.drives import Channel
from robotd.sim.motors.stepper import PulseTrain, Stepper, StepperFigures

if TYPE_CHECKING:
    from robotd.sim.drives.bridge import SimBridge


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
