"""Relays between ROS 2 and the daemon. Either may come and go."""

import contextlib
import functools
import math
import time
from typing import Any

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, Imu
from std_srvs.srv import Trigger

from robotd.client import Client, UnreachableError
from robotd.errors import RobotdError
from robotd.ros import messages

_SLOW_S = 1.0
_LOOK_S = 0.1
_FRESH_S = 0.5  # as long as a driving command lasts
_TIMEOUT_S = 2.0
_COMMANDS = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}
# Only the newest command matters, and this matches reliable and best-effort publishers alike.
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def spin(rate_hz: float, ros_arguments: list[str]) -> None:
    """Until Ctrl-C or SIGTERM."""
    try:
        rclpy.init(args=["robotd", *ros_arguments])
    except RuntimeError as error:
        raise RobotdError(f"ROS 2 did not start: {error}. Check what follows --ros-args.") from None
    relay = Relay(rclpy.create_node("robotd"), rate_hz)
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            rclpy.spin(relay.node)
    except RuntimeError:
        if rclpy.ok():  # otherwise a signal ended ROS in the middle of a callback
            raise
    finally:
        relay.close()
        rclpy.try_shutdown()


class Relay:
    def __init__(self, node: Any, rate_hz: float) -> None:
        self.node = node
        self._client: Client | None = None
        self._config: dict[str, Any] | None = None
        self._battery_due = 0.0
        self._commands: Any = None
        self._odom = node.create_publisher(Odometry, "odom", 10)
        self._imu = node.create_publisher(Imu, "imu", 10)
        self._battery = node.create_publisher(BatteryState, "battery_state", 10)
        self._transforms = _Transforms(node)
        for command in ("arm", "disarm"):
            node.create_service(Trigger, command, functools.partial(self._serve, command))
        node.create_timer(1 / rate_hz, self._publish)
        node.create_timer(_LOOK_S, self._follow_command_type)

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = self._config = None

    def _request(self, command: str, **arguments: float) -> dict[str, Any]:
        try:
            self._client = self._client or Client(timeout_s=_TIMEOUT_S)
            return self._client.request(command, **arguments)
        except UnreachableError:
            self.close()
            raise

    def _complain(self, problem: object) -> None:
        self.node.get_logger().warning(str(problem), throttle_duration_sec=10.0)

    def _follow_command_type(self) -> None:
        """A node can take only one type on a topic, so it takes whichever is being published."""
        topic = self.node.resolve_topic_name("cmd_vel")
        sent = [
            _COMMANDS.get(each.topic_type) for each in self.node.get_publishers_info_by_topic(topic)
        ]
        taken = self._commands and self._commands.msg_type
        wanted = next(filter(None, sent), None)
        if wanted is None or taken in sent:
            return
        if self._commands is not None:
            self.node.destroy_subscription(self._commands)
        self._commands = self.node.create_subscription(wanted, "cmd_vel", self._drive, _NEWEST)

    def _drive(self, message: Any, info: dict[str, Any]) -> None:
        received_s = info["received_timestamp"] / 1e9  # 0 where the middleware does not say
        if received_s and time.time() - received_s > _FRESH_S:
            return  # it waited here while this node was held up
        twist = getattr(message, "twist", message)
        speed, turn = twist.linear.x, math.degrees(twist.angular.z)
        if not math.isfinite(speed + turn):
            self._complain("cmd_vel holds something that is not a number, so the robot stops.")
            speed = turn = 0.0
        try:
            self._request("drive", speed=max(-10, min(10, speed)), turn=max(-720, min(720, turn)))
        except RobotdError as error:
            self._complain(error)

    def _serve(self, command: str, _: Any, response: Any) -> Any:
        try:
            reply = self._request(command)
        except RobotdError as error:
            response.success, response.message = False, str(error)
        else:
            response.success = True
            response.message = f"{reply['state']}: {reply['reason']}".removesuffix(": ")
        return response

    def _publish(self) -> None:
        stamp = self.node.get_clock().now().to_msg()
        try:
            if self._config is None:
                self._config = self._request("status")["config"]
                self._transforms.send("/tf_static", messages.imu_transform(self._config, stamp))
            config, motion = self._config, self._request("motion")
        except RobotdError as error:
            self._complain(error)
            return
        odom = messages.odometry(motion, config, stamp)
        self._odom.publish(odom)
        self._transforms.send("/tf", messages.base_transform(odom))
        if motion["imu"] is not None:
            self._imu.publish(messages.imu(motion, stamp))
        if time.monotonic() > self._battery_due:
            self._battery_due = time.monotonic() + _SLOW_S
            self._battery.publish(messages.battery(motion, stamp))


class _Transforms:
    """A bare installation of ROS may lack tf2_msgs. Everything else works without it."""

    def __init__(self, node: Any) -> None:
        self._publishers: dict[str, Any] = {}
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:
            node.get_logger().warning(
                "tf2_msgs is not installed, so no transforms are published. Install "
                "ros-$ROS_DISTRO-tf2-msgs."
            )
            return
        kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        for topic, quality in (("/tf", 100), ("/tf_static", kept)):
            self._publishers[topic] = node.create_publisher(TFMessage, topic, quality)

    def send(self, topic: str, transform: Any) -> None:
        if publisher := self._publishers.get(topic):
            publisher.publish(publisher.msg_type(transforms=[transform]))
