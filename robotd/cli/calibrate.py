"""`robotd calibrate`."""

import argparse
import contextlib
import math
import sys

from msgspec.structs import replace

from robotd.cli import options
from robotd.cli.bar import Bar
from robotd.control.calibration import MAX_TRIM_DEG, Calibration
from robotd.daemon.guardian.keeper import guarded_hardware
from robotd.daemon.measure import Meter, believable
from robotd.daemon.motor_gate import MotorGate
from robotd.daemon.state.store import CalibrationStore
from robotd.errors import RobotdError
from robotd.hardware.board import Board
from robotd.hardware.drives.motors import Motors
from robotd.hardware.pi.board import PiBoard
from robotd.hardware.sensors import Sensors
from robotd.settings.reader import load
from robotd.settings.schema import Settings
from robotd.setup.scene import RESTING_POSES
from robotd.sim.board import SimBoard
from robotd.sim.hand import Hand
from robotd.sim.traits import draw_traits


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
        guard = stack.enter_context(guarded_hardware("robotd calibrate", simulated=args.sim))
        traits = draw_traits(0, settings.balance.target_angle)
        board: Board = SimBoard(settings, traits, 85.0) if args.sim else PiBoard()
        motors = stack.enter_context(contextlib.closing(Motors(board, settings)))
        stack.enter_context(guard(MotorGate(motors, limit_s=0.05)))  # holds them off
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
        def ask_for(number: int, pose: str) -> None:
            _say(f"Accelerometer, pose {number} of 6: rest the robot {pose}.")
            self._pose_simulated_robot(*RESTING_POSES[pose])

        offset, scale = self._meter.accelerometer(ask_for)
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
        self._calibration = believable(calibration)
        self._store.save(self._calibration)


def _wants_balance_point() -> bool:
    if not sys.stdin.isatty():
        _say("For the balance point too, add --balance-point.")
        return False
    print("Measure the balance point too? [Y/n] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().lower()[:1] in ("y", "\n")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
