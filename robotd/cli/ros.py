"""`robotd ros`."""

import argparse
import sys

from robotd.cli import options
from robotd.errors import RobotdError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rate", type=options.number(1, 100), default=50.0, metavar="HZ",
        help="how often odom and imu are published (default: 50)",
    )  # fmt: skip
    parser.add_argument(
        "--ros-args", nargs=argparse.REMAINDER, default=[],
        help="the rest goes to ROS, such as `-r cmd_vel:=teleop`",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    try:
        from robotd.ros.node import spin
    except ImportError as error:
        raise RobotdError(
            f"this command needs ROS 2, and {sys.executable} cannot import it ({error}). Install "
            "ROS 2 with rclpy, geometry_msgs, nav_msgs, sensor_msgs, std_srvs and tf2_msgs (the "
            "package ros-jazzy-ros-base has them all), then run `source /opt/ros/jazzy/setup.bash` "
            "in this shell."
        ) from None
    spin(args.rate, ["--ros-args", *args.ros_args])
    return 0
