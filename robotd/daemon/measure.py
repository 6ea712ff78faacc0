"""The measurements behind `robotd calibrate`, taken with the motors off."""

import math
import statistics
from collections import deque
from collections.abc import Callable, Iterator

import msgspec

from robotd.control import six_pose
from robotd.control.calibration import Calibration
from robotd.control.signals import ImuSample
from robotd.errors import HardwareError, RobotdError
from robotd.estimation.stillness import OFFSET_GRAVITY_RANGE_G, StillInterval
from robotd.hardware.clock import Clock
from robotd.hardware.sensors import Sensors

Progress = Callable[[float, str], None]  # the share done, and what holds it up

_PERIOD_S = 0.005
_BALANCE_S = 3.0
_BALANCE_SPREAD_DEG = 1.5
_BALANCE_RANGE_DEG = 30.0


def believable(calibration: Calibration) -> Calibration:
    """Raises RobotdError for figures that the calibration file would refuse."""
    try:
        return msgspec.convert(msgspec.to_builtins(calibration), Calibration)
    except msgspec.ValidationError as error:
        raise RobotdError(
            f"no working sensor gives this result, so it was not saved ({error}). "
            "Run `robotd doctor`."
        ) from None


class Meter:
    """Each measurement waits up to `patience_s` for the robot to be as it needs.

    `calibration` corrects every sample.
    """

    def __init__(
        self,
        sensors: Sensors,
        clock: Clock,
        progress: Progress,
        patience_s: float = 30.0,
        calibration: Calibration | None = None,
    ) -> None:
        self._correct = (calibration or Calibration()).correct
        self._sensors = sensors
        self._clock = clock
        self._progress = progress
        self._patience_s = patience_s

    def samples(self) -> Iterator[tuple[ImuSample, float]]:
        """Good samples, each with the time since the last, until patience runs out."""
        clock = self._clock
        start = last = clock.now()
        while (now := clock.now()) < start + self._patience_s:
            reading = self._sensors.read(now)
            if reading.fault is not None:
                raise HardwareError(reading.fault.reason)
            if reading.imu is not None and now > last:
                yield self._correct(reading.imu), now - last
                last = now
            clock.sleep_until(now + _PERIOD_S)

    def still(
        self, seconds: float, objection: Callable[[ImuSample], str] = lambda _: ""
    ) -> ImuSample:
        """The mean of a still interval, in a pose that `objection` has nothing against."""
        interval, problem = StillInterval(seconds, OFFSET_GRAVITY_RANGE_G), ""
        for sample, dt in self.samples():
            if problem := objection(sample):
                interval = StillInterval(seconds, OFFSET_GRAVITY_RANGE_G)
            elif interval.add(sample, dt):
                self._progress(1.0, "")
                return interval.mean
            elif interval.motion:
                problem = f"it moved: {interval.motion}"
            self._progress(interval.progress, problem if interval.progress < 0.3 else "")
        raise RobotdError(
            f"the robot did not keep still for {seconds:g} s ({problem}). Rest it on "
            "something firm, and try again."
        )

    def accelerometer(
        self, ask_for: Callable[[int, str], object]
    ) -> tuple[six_pose.Vector, six_pose.Vector]:
        """Its offsets and scales. `ask_for` gets each pose's number and name; any order will do."""
        means: dict[str, ImuSample] = {}

        def objection(sample: ImuSample) -> str:
            pose = six_pose.pose_of(sample)
            return "" if pose and pose not in means else f"waiting for: {', '.join(wanted)}"

        while wanted := [pose for pose in six_pose.POSES.values() if pose not in means]:
            ask_for(len(means) + 1, wanted[0])
            mean = self.still(1.5, objection)
            means[six_pose.pose_of(mean) or wanted[0]] = mean
        return six_pose.fit(means)

    def balance_point_deg(self, calibration: Calibration) -> float:
        """The mean pitch while a hand keeps the robot where it tips neither way."""
        smooth = math.nan
        recent: deque[float] = deque()
        held_s, problem = 0.0, ""
        for sample, dt in self.samples():
            ax, _, az, *_ = calibration.correct(sample)
            pitch = math.degrees(math.atan2(-ax, az))
            smooth = pitch if math.isnan(smooth) else smooth + (pitch - smooth) * dt / (0.2 + dt)
            recent.append(smooth)
            held_s += dt
            away = abs(smooth) > _BALANCE_RANGE_DEG
            if away or abs(smooth - recent[0]) > _BALANCE_SPREAD_DEG:
                problem = f"pitch is {smooth:+.0f}°" + ("" if away else ", and changing")
                recent.clear()
                held_s = 0.0
            self._progress(min(1.0, held_s / _BALANCE_S), problem if held_s < 1.0 else "")
            if held_s >= _BALANCE_S:
                return statistics.fmean(recent)
        raise RobotdError(
            f"the robot was not held upright and steady ({problem}). If it was, correct "
            "imu.forward and imu.up, or run `robotd setup`."
        )
