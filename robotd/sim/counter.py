"""An encoder on a motor's shaft, as the kernel's rotary-encoder driver counts it."""

import errno
import math
import os
from collections.abc import Callable

from robotd.hardware.pi.kernel_counter import STEPS
from robotd.sim.motors.gearmotor import Gearmotor


class SimCounter:
    """`unplugged` stops the count, and `vanished` takes the device away."""

    def __init__(
        self, motor: Gearmotor, counts_per_rev: float, invert: bool, refresh: Callable[[], None]
    ) -> None:
        self.steps = STEPS
        self.unplugged = self.vanished = False
        self._motor = motor
        self._counts_per_rad = (-counts_per_rev if invert else counts_per_rev) / math.tau
        self._refresh = refresh
        self._edge = self._count = 0

    def read(self) -> int:
        self._refresh()
        if self.vanished:
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        edge = round(self._motor.angle * self._counts_per_rad)
        if not self.unplugged:
            self._count = (self._count + edge - self._edge) % self.steps
        self._edge = edge
        return self._count

    def close(self) -> None:
        """The kernel goes on counting."""
