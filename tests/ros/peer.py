"""A ROS 2 node that drives robotd's, and prints what it saw as JSON.

test_node.py starts it in a network namespace with only loopback. The daemon runs in this process
on the simulated robot, so that the truth can be set beside the odometry.
"""

import json
import math
import socket
import subprocess
import sys
import threading
import time

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Imu
from std_srvs.srv import Trigger

from robotd.ros import messages
from testbed.processes import ROBOTD
from tests.ros.paced_robot import PacedRobot


class Peer:
    def __init__(self, robot):
        self.robot, self.last = robot, {}
        self.node = node = rclpy.create_node("peer")
        for kind, topic in ((Odometry, "odom"), (Imu, "imu"), (BatteryState, "battery_state")):
            node.create_subscription(kind, topic, lambda m, t=topic: self.last.update({t: m}), 1)

    def until(self, done):
        end = time.monotonic() + 60
        while not done():
            assert time.monotonic() < end, "it never happened"
            rclpy.spin_once(self.node, timeout_sec=0.02)

    def wait(self, seconds, meanwhile=lambda: None):
        end_s = self.robot.time_s + seconds
        self.until(lambda: meanwhile() or self.robot.time_s > end_s)

    def send(self, kind, speed, turn, seconds):
        message, publisher = kind(), self.node.create_publisher(kind, "cmd_vel", 1)
        twist = getattr(message, "twist", message)
        twist.linear.x, twist.angular.z = speed, turn
        self.until(publisher.get_subscription_count)
        self.wait(seconds, lambda: publisher.publish(message) or time.sleep(0.01))
        self.node.destroy_publisher(publisher)

    def call(self, service):
        client = self.node.create_client(Trigger, service)
        assert client.wait_for_service(60)
        answer = client.call_async(Trigger.Request())
        self.until(answer.done)
        return answer.result().success, answer.result().message

    def look(self):
        self.last.pop("odom")
        self.until(lambda: "odom" in self.last)
        pose, plant = self.last["odom"].pose.pose, self.robot.simulation.plant
        yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        return {"odom": [pose.position.x, yaw], "true": [plant.x, plant.yaw]}


def drive(peer):
    peer.until(lambda: len(peer.last) == 3)
    seen = {"start": peer.look()}
    peer.send(Twist, 0.3, 0.0, 3.0)
    peer.wait(3.0)
    seen["driven"] = peer.look()
    peer.wait(1.0)
    seen["later"] = peer.look()
    peer.send(TwistStamped, 0.0, 0.8, 1.0)
    peer.wait(1.5)
    seen["turned"] = peer.look()
    odom, imu = peer.last["odom"], peer.last["imu"]
    transform = messages.base_transform(odom)
    seen["frames"] = [odom.header.frame_id, odom.child_frame_id, imu.header.frame_id]
    seen["transform"] = [
        transform.header.frame_id,
        transform.child_frame_id,
        transform.transform.translation.x - odom.pose.pose.position.x,
    ]
    seen["up"], seen["volts"] = imu.linear_acceleration.z, peer.last["battery_state"].voltage
    seen["disarm"], seen["arm"] = peer.call("disarm"), peer.call("arm")
    return seen


def main():
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    robot = PacedRobot({"encoders.enabled": True, "battery.monitor": "ina219"})
    threading.Thread(target=robot.serve, daemon=True).start()
    rclpy.init()
    with subprocess.Popen([*ROBOTD, "ros"], stdout=sys.stderr) as node:
        try:
            seen = drive(Peer(robot))
        finally:
            node.terminate()
    print(json.dumps(seen | {"exit": node.returncode}))


if __name__ == "__main__":
    main()
