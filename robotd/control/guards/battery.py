"""The battery's voltage: compensation, a warning, and a cut-off that a sag does not trip."""

from robotd.control.signals import Fault
from robotd.settings.drivers import drive_of
from robotd.settings.power import battery_limits
from robotd.settings.schema import Settings

_SMOOTHING_S = 0.3
_LASTING_S = 2.0
_MIN_BOOST, _MAX_BOOST = 0.5, 1.5


class Battery:
    def __init__(self, settings: Settings) -> None:
        self.volts: float | None = None
        self.boost = 1.0
        self.low = False
        self.fault: Fault | None = None
        self._low_s = self._cut_s = 0.0
        self._drop_volts = drive_of(settings.motors).drop_volts
        self._supply_volts = settings.battery.volts - self._drop_volts
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._warn_volts, self._cutoff_volts = battery_limits(settings)
        # A spent pack recovers a little once it is unloaded. That must not restart the robot.
        self._resume_volts = 1.08 * self._cutoff_volts

    @property
    def warning(self) -> str:
        if not self.low:
            return ""
        return (
            f"the battery is below {self._warn_volts:.1f} V (battery.warn_volts). Charge it soon."
        )

    def update(self, measured: float | None, dt: float) -> None:
        """With no measurement, a cut-off stands, but nothing else is assumed."""
        if measured is None or not 0.0 <= measured < 100.0:
            self.volts, self.boost = None, 1.0
            return
        volts = measured if self.volts is None else self.volts
        self.volts = volts = volts + (measured - volts) * dt / (_SMOOTHING_S + dt)
        boost = self._supply_volts / max(volts - self._drop_volts, 0.1)
        self.boost = min(_MAX_BOOST, max(_MIN_BOOST, boost))

        turning = volts > 1.02 * self._warn_volts if self.low else volts < self._warn_volts
        self._low_s = self._low_s + dt if turning else 0.0
        if self._low_s > _LASTING_S:
            self.low, self._low_s = not self.low, 0.0

        turning = volts > self._resume_volts if self.fault else volts < self._cutoff_volts
        self._cut_s = self._cut_s + dt if turning else 0.0
        if self._cut_s > _LASTING_S:
            self._cut_s = 0.0
            reason = (
                f"the battery fell to {volts:.1f} V, below the cut-off of "
                f"{self._cutoff_volts:.1f} V (battery.cutoff_volts). Charge it, or switch it on."
            )
            self.fault = None if self.fault else Fault("battery_low", reason)
