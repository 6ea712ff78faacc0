"""Steps 2 and 4: how the IMU is mounted, and the balance point. The motors stay off."""

import math
import statistics
from collections import deque
from collections.abc import Sequence

from robotd.control.calibration import Calibration
from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample
from robotd.daemon.measure import Meter
from robotd.daemon.state.store import CalibrationStore
from robotd.errors import RobotdError
from robotd.setup.bench import Bench

_STEADY_S = 0.5
_STEADY_SPREAD = 0.8  # m/s² on any axis: about 5°, which a hand manages
_MAX_SKEW_DEG = 30.0
_MIN_TIP_DEG, _MAX_TIP_DEG = 20.0, 135.0


def steady(meter: Meter) -> ImuSample:
    """The mean reading while a hand holds the robot. `Meter.still` asks for more than that."""
    recent: deque[ImuSample] = deque()
    held_s = 0.0
    for sample, dt in meter.samples():
        if recent and max(abs(sample[i] - recent[0][i]) for i in range(3)) > _STEADY_SPREAD:
            recent.clear()
            held_s = 0.0
        recent.append(sample)
        held_s += dt
        if held_s >= _STEADY_S:
            ax, ay, az, gx, gy, gz = map(statistics.fmean, zip(*recent, strict=True))
            if not 0.7 < (force_g := math.hypot(ax, ay, az) / GRAVITY) < 1.3:
                raise RobotdError(
                    f"the sensor reads {force_g:.2f} g at rest, not 1 g. Run `robotd doctor`."
                )
            return ax, ay, az, gx, gy, gz
    raise RobotdError("the robot kept moving. Rest its wheels on the floor, and hold it still.")


def _nearest_axis(vector: Sequence[float]) -> tuple[str, float]:
    """Such as "-y", and the angle to it in degrees."""
    index = max(range(3), key=lambda axis: abs(vector[axis]))
    skew = math.acos(min(1.0, abs(vector[index]) / math.hypot(*vector)))
    return f"{'+' if vector[index] > 0 else '-'}{'xyz'[index]}", math.degrees(skew)


def up_axis(upright: Sequence[float]) -> str:
    axis, skew_deg = _nearest_axis(upright)
    if skew_deg > _MAX_SKEW_DEG:
        raise RobotdError(
            f"the sensor is {skew_deg:.0f}° from level. Hold the robot upright. If it was, fix the "
            "sensor square to the frame: flat or on edge, facing any way."
        )
    return axis


def forward_axis(upright: Sequence[float], tipped: Sequence[float]) -> str:
    """Tipping forward swings what the chip feels as up towards the robot's back."""
    length = math.hypot(*upright)
    along = sum(a * b for a, b in zip(upright, tipped, strict=True)) / length
    ahead = [along * a / length - b for a, b in zip(upright, tipped, strict=True)]
    tip_deg = math.degrees(math.atan2(math.hypot(*ahead), along))
    if not _MIN_TIP_DEG <= tip_deg <= _MAX_TIP_DEG:
        raise RobotdError(
            f"it tipped by {tip_deg:.0f}° between the two poses. Tip it half way to the floor."
        )
    ahead["xyz".index(up_axis(upright)[1])] = 0.0
    axis, skew_deg = _nearest_axis(ahead)
    if skew_deg > _MAX_SKEW_DEG:
        raise RobotdError(
            f"it tipped {skew_deg:.0f}° askew. Keep both wheels on the floor. If they were, turn "
            "the sensor so that one of its edges runs along the axle."
        )
    return axis


def find_mounting(bench: Bench) -> None:
    terminal = bench.terminal
    with bench.meter(chip_axes=True) as meter:
        terminal.wait("Stand the robot on its wheels, hold it upright, and press Enter")
        bench.scene.hold("upright")
        upright = steady(meter)[:3]
        up = up_axis(upright)
        terminal.say("It can fall two ways. Call one of them forward, and remember which.")
        terminal.wait("Tip it forward, half way to the floor, hold it there, and press Enter")
        bench.scene.hold("tipped")
        forward = forward_axis(upright, steady(meter)[:3])
    bench.draft.update({"imu.forward": forward, "imu.up": up})
    terminal.say(f"Good: the sensor's {forward} points forward, and its {up} points up.")


def find_balance_point(bench: Bench) -> None:
    terminal, imu, old = bench.terminal, bench.settings.imu, bench.draft.old.imu
    calibration = Calibration()
    # The daemon corrects the accelerometer, so the angle must be measured in the same way.
    if (imu.forward, imu.up) == (old.forward, old.up) and not bench.draft.problem:
        store = CalibrationStore(bench.settings, simulated=bench.scene.simulated)
        calibration = store.load(terminal.say)
    terminal.say(
        "Rock it gently between two fingers, to find where it tips neither way. Near is good "
        "enough: it learns the rest as it stands."
    )
    with bench.meter() as meter:
        terminal.wait("Press Enter, and keep it there for 3 seconds")
        bench.scene.hold("balanced")
        point_deg = round(meter.balance_point_deg(calibration), 1) + 0.0
    bench.draft.update({"balance.target_angle": point_deg})
    terminal.say(f"Good: it balances at {point_deg:+.1f}°. You can lay it down now.")
