"""From what the drive's twin puts out to what the motors get, and the battery behind it."""

import math

from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.sim.drives import build_twin
from robotd.sim.physics import Plant

_SAG_AT_STALL = 0.02  # of the battery's voltage, for each stalled motor


class SimBridge:
    """Both channels, wired as `actual` says."""

    def __init__(self, actual: Settings, plant: Plant) -> None:
        motors = actual.motors
        self.open_volts = self.terminal_volts = actual.battery.volts
        self.actual, self.plant = actual, plant
        self.twin = build_twin(self)
        self._drop_volts = drive_of(motors).drop_volts
        self._volts_per_speed = motors.rated_volts / (motors.free_speed_rpm * math.tau / 60)
        self._channels = [
            (motor, -1.0 if wiring.invert else 1.0)
            for motor, wiring in ((plant.left, motors.left), (plant.right, motors.right))
        ]

    def would_drive(self, levels: list[float]) -> bool:
        return any(share for share, _ in self.twin.outputs(levels))

    def apply(self, levels: list[float]) -> None:
        """Set the motors' voltage for the next step."""
        supply = max(self.terminal_volts - self._drop_volts, 0.0)
        load = 0.0  # the battery's current, times a winding's resistance
        outputs = self.twin.outputs(levels)
        for (motor, sign), (share, conduction) in zip(self._channels, outputs, strict=True):
            share *= sign
            motor.volts = volts = share * supply
            motor.conduction = conduction
            if conduction:
                load += share * (volts / conduction - self._volts_per_speed * motor.speed)
        self.terminal_volts = self.open_volts - _SAG_AT_STALL * load
