"""Starts the estimator from a still interval, and keeps it right while the motors are off."""

import math

from robotd.control.calibration import Calibration
from robotd.control.signals import ImuSample
from robotd.estimation.filters import make_estimator
from robotd.estimation.stillness import OFFSET_GRAVITY_RANGE_G, StillInterval
from robotd.settings.schema import Settings

PATIENCE_S = 4.0  # of waiting for stillness, before a stored gyro bias will do
LONGEST_GAP_S = 0.15  # over a longer one the gyro cannot carry the angle
_RESTART_DEG = 1.0


class Attitude:
    def __init__(self, settings: Settings, calibration: Calibration) -> None:
        self.estimator = make_estimator(settings.estimator, settings.robot.imu_height_m)
        self.forget_stillness()
        self.bias = calibration.gyro_bias
        self.bias_source = ""  # "measured" or "stored", once the robot is calibrated
        self._started = False
        self._waited_s = 0.0

    def observe_idle(self, sample: ImuSample, dt: float) -> None:
        """Take a sample while the motors are off."""
        estimator = self.estimator
        if self._started and dt <= LONGEST_GAP_S:
            estimator.update(sample, dt)
        else:
            estimator.start(sample, self.bias if self.bias_source else None)
            self.forget_stillness()
            self._started = True
            return

        if self.still.add(sample, dt):
            # A crash can clip the sensor and leave the estimate wrong for many seconds.
            mean = self.still.mean
            error = math.degrees(math.atan2(-mean[0], mean[2])) - estimator.pitch_deg
            on_its_side = math.hypot(mean[0], mean[2]) < abs(mean[1])
            astray = abs(math.remainder(error, 360.0)) > _RESTART_DEG and not on_its_side
            if astray or self.bias_source != "measured":
                self.bias, self.bias_source = self.still.bias, "measured"
                estimator.start(mean, self.bias)
            self.forget_stillness()
        elif not self.bias_source:
            self._waited_s += dt
            if self._waited_s > PATIENCE_S and self.bias is not None:
                self.bias_source = "stored"
                estimator.start(sample, self.bias)

    def forget_stillness(self) -> None:
        self.still = StillInterval(gravity_g=OFFSET_GRAVITY_RANGE_G)

    def distrust(self) -> None:
        """The last samples were wrong, so start afresh from the next."""
        self._started = False

    def explain_wait(self) -> str:
        if self.still.motion:
            return (
                f"measuring the gyro's bias, but the robot moved ({self.still.motion}). "
                "Lay it down, or keep it still in any pose, for a second."
            )
        return "measuring the gyro's bias. Keep the robot still, in any pose, for a second."
