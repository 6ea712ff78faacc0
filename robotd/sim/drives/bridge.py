"""From what the drive's twin puts out to what the motors get, and the battery behind it."""

import math

from robotd.settings.drivers import drive_of, pwm_frequency_hz
from robotd.settings.schema import Settings
from robotd.sim.drives import build_twin
from robotd.sim.header import Header
from robotd.sim.motors.winding import Winding
from robotd.sim.physics import MAX_STEP_S, Plant


class SimBridge:
    """Both channels, wired as `actual` says.

    A twin with a method `drive_motors(levels, step_s)` has put its own motors on the plant.
    """

    header: Header  # the board sets it

    def __init__(self, actual: Settings, plant: Plant) -> None:
        motors, traits = actual.motors, plant.traits
        self.open_volts = self.terminal_volts = actual.battery.volts
        self.actual, self.plant = actual, plant
        self.sag = traits.sag
        self.twin = build_twin(self)
        self._drive_own_motors = getattr(self.twin, "drive_motors", None)
        drive, hz = drive_of(motors), pwm_frequency_hz(motors)
        self._drop_volts = drive.drop_volts
        # What an I2C board "drops" is duty that it never uses, and nothing that current overcomes.
        self._unused_volts = 0.0 if drive.pins else drive.drop_volts
        self._volts_per_speed = motors.rated_volts / (motors.free_speed_rpm * math.tau / 60)
        lag_s, drop = traits.winding_s, drive.drop_volts - self._unused_volts
        self._channels = [
            (motor, -1.0 if wiring.invert else 1.0, Winding(lag_s, hz, drop) if lag_s else None)
            for motor, wiring in ((plant.left, motors.left), (plant.right, motors.right))
        ]

    def would_drive(self, levels: list[float]) -> bool:
        return any(share for share, _ in self.twin.outputs(levels))

    def apply(self, levels: list[float], step_s: float = MAX_STEP_S) -> None:
        """Set the motors' voltage for the next step."""
        if self._drive_own_motors is not None:
            self._drive_own_motors(levels, step_s)
            return
        supply = max(self.terminal_volts - self._drop_volts, 0.0)
        load = 0.0  # the battery's current, times a winding's resistance
        outputs = self.twin.outputs(levels)
        for (motor, sign, winding), (share, conduction) in zip(
            self._channels, outputs, strict=True
        ):
            share *= sign
            emf = self._volts_per_speed * motor.speed / (motor.strength or 1.0)
            motor.conduction = conduction
            if winding is None:
                motor.volts = volts = share * supply
                load += share * (volts / conduction - emf) if conduction else 0.0
            else:
                coasts = conduction < 0.5 * (1.0 + abs(share))
                volts = max(self.terminal_volts - self._unused_volts, 0.0)
                current, drawn = winding.run(step_s, share, coasts, volts, emf)
                motor.volts = current + conduction * emf
                load += drawn
        self.terminal_volts = self.open_volts - 0.5 * self.sag / (1.0 - self.sag) * load
