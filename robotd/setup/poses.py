"""Steps 2 and 4: how the IMU is mounted, and the balance point. The motors stay off."""

import math
import statistics
from collections import deque
from collections.abc import Sequence

from robotd.control.calibration import Calibration
from robotd.control.model import GRAVITY
from robotd.control.signals import ImuSample
from robotd.control.six_pose import SOUND_WITHIN_G
from robotd.daemon.measure import Meter, believable
from robotd.errors import RobotdError
from robotd.estimation.stillness import OFFSET_GRAVITY_RANGE_G
from robotd.hardware.imu.mounting import mounting
from robotd.setup.bench import Bench
from robotd.setup.steps import Question

_STEADY_S = 0.5
_STEADY_SPREAD = 0.8  # m/s² on any axis: about 5°, which a hand manages
_MAX_SKEW_DEG = 30.0
_MIN_TIP_DEG, _MAX_TIP_DEG = 20.0, 135.0
_MAX_SIDEWAYS_G = 0.22  # along the axle, with room for a lopsided mounting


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
            force_g = math.hypot(ax, ay, az) / GRAVITY
            if not OFFSET_GRAVITY_RANGE_G[0] < force_g < OFFSET_GRAVITY_RANGE_G[1]:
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
    terminal, before = bench.terminal, bench.settings.imu
    with bench.meter(chip_axes=True) as meter:
        terminal.wait(
            "Stand the robot on its wheels, hold it upright, and press Enter",
            hint="Setup feels which way the sensor is mounted. The motors stay off.",
        )
        bench.scene.hold("upright")
        upright = steady(meter)[:3]
        up = up_axis(upright)
        terminal.say("It can fall two ways. Call one of them forward, and remember which.")
        terminal.wait(
            "Tip it forward, half way to the floor, hold it there, and press Enter",
            hint="Keep both wheels on the floor, and lean its top by about 45°.",
        )
        bench.scene.hold("tipped")
        tipped = steady(meter)[:3]
    forward = forward_axis(upright, tipped)
    bench.draft.update({"imu.forward": forward, "imu.up": up})
    if (forward, up) != (before.forward, before.up):
        bench.notes.calibration = None
    correct = bench.calibration.correct
    felt = [correct((*_in_robot_axes(pose, forward, up), 0, 0, 0)) for pose in (upright, tipped)]
    bench.notes.large_offset = any(
        abs(math.hypot(*pose[:3]) / GRAVITY - 1) > SOUND_WITHIN_G
        or abs(pose[1]) / GRAVITY > _MAX_SIDEWAYS_G
        for pose in felt
    )
    terminal.say(f"Good: the sensor's {forward} points forward, and its {up} points up.")


def _in_robot_axes(felt: Sequence[float], forward: str, up: str) -> tuple[float, float, float]:
    x, y, z = (sign * felt[index] for index, sign in mounting(forward, up))
    return x, y, z


def _correct_accelerometer(bench: Bench) -> None:
    terminal = bench.terminal
    terminal.say(
        "The sensor does not read gravity as it should, which is common in cheap ones. To correct "
        "that, rest the robot on each of its six sides in turn. Lean it on a wall or a box."
    )
    hint = "Roughly square will do, but it must be still. Without this, it may refuse to start."
    bench.reminders.pop("accelerometer", None)
    if not terminal.confirm("Do that now?", True, hint=hint, unknown=True):
        bench.reminders["accelerometer"] = (
            "Correct the sensor, and then find the balance point again:\n"
            "  robotd calibrate --accel\n  robotd setup"
        )
        return

    def ask_for(number: int, pose: str) -> None:
        terminal.say(f"{number} of 6: rest the robot {pose}.")
        bench.scene.rest(pose)

    with bench.meter(raw=True) as meter:
        offset, scale = meter.accelerometer(ask_for)
    bench.notes.calibration = believable(Calibration(accel_offset=offset, accel_scale=scale))
    bench.notes.done.pop("balance point", None)
    terminal.say(f"Good: it was off by {math.hypot(*offset) / GRAVITY:.2f} g, and is corrected.")


def find_balance_point(bench: Bench) -> None:
    terminal = bench.terminal
    terminal.say(
        "Rock it gently between two fingers, to find where it tips neither way. Near is good "
        "enough: it learns the rest as it stands."
    )
    with bench.meter() as meter:
        terminal.wait(
            "Press Enter, and keep it there for 3 seconds",
            hint="Stand it on its wheels. At the balance point it presses on neither finger.",
        )
        bench.scene.hold("balanced")
        point_deg = round(meter.balance_point_deg(Calibration()), 1) + 0.0
    bench.draft.update({"balance.target_angle": point_deg})
    terminal.say(f"Good: it balances at {point_deg:+.1f}°. You can lay it down now.")


MOUNTING_KEYS = ("imu.address", "imu.forward", "imu.up")
MOUNTING = (
    Question("mounting", find_mounting, needs=("imu.address",), hands_on=True),
    Question(
        "accelerometer",
        _correct_accelerometer,
        when=lambda bench: bench.notes.large_offset,
        needs=MOUNTING_KEYS,
        hands_on=True,
    ),
)
BALANCE_POINT = (Question("balance point", find_balance_point, needs=MOUNTING_KEYS, hands_on=True),)
