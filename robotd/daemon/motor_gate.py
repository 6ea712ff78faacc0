"""The one stop path. Duties reach the motors only through this gate."""

import math

from robotd.hardware.drives.motors import Motors


class MotorGate:
    def __init__(self, motors: Motors, limit_s: float) -> None:
        self.open = False  # the motors may be powered
        self._motors = motors
        self._limit_s = limit_s
        self._valid_until = math.inf
        self._tripped = False

    def drive(self, duties: tuple[float, float], sampled_at: float) -> Exception | None:
        """Apply duties worked out from a sample taken at `sampled_at`. Returns a pin's error."""
        if self._tripped:
            return self.stop()
        self.open = True
        self._valid_until = sampled_at + self._limit_s
        try:
            self._motors.drive(duties[0], duties[1])
        except Exception as error:  # each GPIO library has its own kinds
            self.stop()
            return error
        return None

    def stop(self) -> Exception | None:
        """Motors off. If a pin fails, the gate stays `open`, so that the caller tries again."""
        error = self._motors.off()
        self.open = error is not None
        self._valid_until = math.inf
        self._tripped = False
        return error

    def watch(self, now: float) -> float:
        """Stop the motors if the loop is stuck, as in an I2C read, which can block for a second.

        Called from outside the loop. Returns when to call again.
        """
        valid_until = self._valid_until
        if now >= valid_until:
            self._tripped = True
            self._motors.off()
        elif valid_until != math.inf:
            return valid_until
        return now + 0.8 * self._limit_s
