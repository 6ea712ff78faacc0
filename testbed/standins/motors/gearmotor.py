"""A brushed motor and its gears, seen from the wheel."""

import math

from robotd.settings.schema import Settings
from testbed.standins.flaws import Flaws
from testbed.standins.motors.bridge import Channel
from testbed.standins.motors.winding import Winding

BREAKAWAY_RAD_S = 0.3  # the speed by which half of the extra friction at rest has gone


class Gearmotor:
    """Without flaws, it meets its datasheet's stall torque and free speed after friction."""

    def __init__(
        self,
        settings: Settings,
        flaws: Flaws,
        channel: Channel,
        winding: Winding,
        deadband: float,
        strength: float,
    ):
        motors = settings.motors
        self.pins = channel.pins
        self.set_pin = winding.set_pin
        self.unplugged = False
        lost = deadband * (settings.battery.volts - channel.chip.drop_volts) / motors.rated_volts
        self.friction_nm = motors.stall_torque_nm * lost / (1 - lost)
        stalled_nm = strength * motors.stall_torque_nm + self.friction_nm
        nm_per_rad_s = motors.stall_torque_nm / (motors.free_speed_rpm * math.tau / 60)
        self.nm_per_volt = stalled_nm / motors.rated_volts
        self.rotor_kg_m2 = motors.rotor_time_s * nm_per_rad_s
        self._volts_per_rad_s = nm_per_rad_s / self.nm_per_volt
        self._winding = winding
        self._sticking, self._loss = flaws.breakaway - 1, flaws.gear_loss

    @property
    def powered(self) -> bool:
        return self._winding.powered

    def step(
        self, time_s: float, volts: float, _angle: float, speed: float
    ) -> tuple[float, float, float]:
        """The load is the current from the battery, times the winding's resistance."""
        current, load = self._winding.run(time_s, volts, self._volts_per_rad_s * speed)
        if self.unplugged:
            current = load = 0.0
        torque = self.nm_per_volt * current
        sliding = speed / BREAKAWAY_RAD_S
        friction = self.friction_nm * (1.0 + self._sticking / (1.0 + sliding * sliding))
        return torque, friction + self._loss * abs(torque), load
