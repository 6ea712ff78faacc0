"""`robotd calibrate`."""

import argparse
import contextlib
import math
import sys

import msgspec
from msgspec.structs import replace

from robotd.cli import options
from robotd.cli.bar import Bar
from robotd.control import six_pose
from robotd.control.calibration import MAX_TRIM_DEG, Calibration
from robotd.control.signals import ImuSample
from robotd.daemon.measure import Meter
from robotd.daemon.state.lock import own_hardware
from robotd.daemon.state.store import CalibrationStore
from robotd.errors import RobotdError
from robotd.hardware.board import Board
from robotd.hardware.drives.motors import Motors
from robotd.hardware.pi.board import PiBoard
from robotd.hardware.sensors import Sensors
from robotd.settings.reader import load
from robotd.settings.schema import Settings
from robotd.sim.board import SimBoard
from robotd.sim.hand import Hand
from robotd.sim.traits import draw_traits

_SIMULATED_POSES = {
    "upright": (0, 0),
    "on its face": (85, 0),
    "on its back": (-85, 0),
    "on its right side": (0, 90),
    "on its left side": (0, -90),
    "upside down": (180, 0),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no choice: the gyro, and on a terminal the balance point too."
    options.add_config(parser)
    options.add_sim(parser)
    parser.add_argument("--gyro", action="store_true", help="gyro bias: lay it down anywhere")
    parser.add_argument("--balance-point", action="store_true", help="hold it where it balances")
    parser.add_argument("--accel", action="store_true", help="accelerometer: six poses")
    parser.add_argument(
        "--timeout", type=options.number(1, 600), default=30.0, metavar="S",
        help="how long to wait for each pose (default: 30)",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    settings = load(args.config)
    chosen = args.gyro or args.balance_point or args.accel
    with contextlib.ExitStack() as stack:
        stack.enter_context(own_hardware("robotd calibrate", simulated=args.sim))
        traits = draw_traits(0, settings.balance.target_angle)
        board: Board = SimBoard(settings, traits, 85.0) if args.sim else PiBoard()
        stack.enter_context(contextlib.closing(Motors(board, settings)))  # holds them off
        sensors = stack.enter_context(contextlib.closing(Sensors(board, settings)))
        for warning in board.warnings:
            _say(f"warning: {warning}")
        store = CalibrationStore(settings, simulated=args.sim)
        steps = _Steps(settings, board, Meter(sensors, board.clock, Bar(), args.timeout), store)
        if args.gyro or not chosen:
            steps.gyro()
        if args.accel:
            steps.accelerometer()
        if args.balance_point or (not chosen and _wants_balance_point()):
            steps.balance_point()
    print(f"Saved in {store.path}")
    return 0


class _Steps:
    """Each step is saved as it ends, so that giving up on a later one loses nothing."""

    def __init__(
        self, settings: Settings, board: Board, meter: Meter, store: CalibrationStore
    ) -> None:
        self._target_angle = settings.balance.target_angle
        self._has_speed_loop = bool(settings.speed.kp or settings.speed.ki)
        self._plant = board.plant if isinstance(board, SimBoard) else None
        self._meter = meter
        self._store = store
        self._calibration = store.load(lambda warning: _say(f"warning: {warning}"))

    def gyro(self) -> None:
        _say("Gyro: leave the robot still, in any pose.")
        bias = self._meter.still(2.0)[3:]
        self._keep(replace(self._calibration, gyro_bias=bias))
        print("Gyro bias:", ", ".join(f"{math.degrees(each):+.2f}" for each in bias), "°/s")

    def accelerometer(self) -> None:
        means: dict[str, ImuSample] = {}

        def objection(sample: ImuSample) -> str:
            pose = six_pose.pose_of(sample)
            return "" if pose and pose not in means else f"waiting for: {', '.join(wanted)}"

        while wanted := [pose for pose in six_pose.POSES.values() if pose not in means]:
            _say(f"Accelerometer, pose {len(means) + 1} of 6: rest the robot {wanted[0]}.")
            self._pose_simulated_robot(*_SIMULATED_POSES[wanted[0]])
            mean = self._meter.still(1.5, objection)
            means[six_pose.pose_of(mean) or wanted[0]] = mean
        offset, scale = six_pose.fit(means)
        # Pitch now reads differently, so a balance point found earlier no longer holds.
        self._keep(
            replace(
                self._calibration, accel_offset=offset, accel_scale=scale, balance_point_deg=None
            )
        )
        print("Accelerometer offset:", ", ".join(f"{each:+.3f}" for each in offset), "m/s²")
        print("Accelerometer scale:", ", ".join(f"{each:.4f}" for each in scale))

    def balance_point(self) -> None:
        _say("Balance point: stand it on its wheels, and keep it where it tips neither way.")
        if self._plant is not None:
            self._pose_simulated_robot(math.degrees(self._plant.balance_point), 0)
        point = self._meter.balance_point_deg(self._calibration)
        if abs(point - self._target_angle) > MAX_TRIM_DEG:
            raise RobotdError(
                f"it balances at {point:+.1f}°, far from balance.target_angle. If that is right, "
                f"set balance.target_angle to {point:.1f}."
            )
        self._keep(
            replace(self._calibration, balance_point_deg=point, target_angle=self._target_angle)
        )
        print(f"Balance point: {point:+.2f}°")
        if not self._has_speed_loop:
            _say(f"With no speed loop this is not used: set balance.target_angle to {point:.2f}.")

    def _pose_simulated_robot(self, pitch_deg: float, roll_deg: float) -> None:
        if self._plant is not None:
            self._plant.hand = Hand(pitch_deg, roll_deg=roll_deg)

    def _keep(self, calibration: Calibration) -> None:
        try:
            self._calibration = msgspec.convert(msgspec.to_builtins(calibration), Calibration)
        except msgspec.ValidationError as error:
            raise RobotdError(
                f"no working sensor gives this result, so it was not saved ({error}). "
                "Run `robotd doctor`."
            ) from None
        self._store.save(self._calibration)


def _wants_balance_point() -> bool:
    if not sys.stdin.isatty():
        _say("For the balance point too, add --balance-point.")
        return False
    print("Measure the balance point too? [Y/n] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().lower()[:1] in ("y", "\n")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
