"""The daemon's reports as ROS messages, in the units and frames of REP 103, 105 and 145.

`base_link` is at the middle of the axle and leans with the body. `imu_link` has the same axes.
"""

import math
from collections.abc import Mapping
from typing import Any

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Imu

ODOM, BASE, IMU = "odom", "base_link", "imu_link"
Report = Mapping[str, Any]

# Rough variances for fusing filters, which take a zero as "unknown". They are not measured.
_UNKNOWN = 1e3
_POSE = (1e-2, 1e-2, 1e-4, 1e-2, 1e-4, 1e-2)
_TWIST = (1e-3, 1e-4, 1e-3, 1e-4, 1e-4, 1e-4)


def _diagonal(*variances: float) -> list[float]:
    size = range(len(variances))
    return [variances[row] if row == column else 0.0 for row in size for column in size]


def _vector(x: float, y: float, z: float) -> Any:
    return Vector3(x=float(x), y=float(y), z=float(z))


def _stamped(kind: Any, stamp: Any, frame: str) -> Any:
    message = kind()
    message.header.stamp, message.header.frame_id = stamp, frame
    return message


def _orientation(motion: Report) -> Any:
    """The heading, then the pitch. Both wheels are taken to be on a level floor."""
    yaw, pitch = math.radians(motion["pose"]["heading"]) / 2, math.radians(motion["pitch"]) / 2
    return Quaternion(
        x=-math.sin(yaw) * math.sin(pitch),
        y=math.cos(yaw) * math.sin(pitch),
        z=math.sin(yaw) * math.cos(pitch),
        w=math.cos(yaw) * math.cos(pitch),
    )


def odometry(motion: Report, config: Report, stamp: Any) -> Any:
    message = _stamped(Odometry, stamp, ODOM)
    message.child_frame_id = BASE
    position = message.pose.pose.position
    position.x, position.y = float(motion["pose"]["x"]), float(motion["pose"]["y"])
    position.z = float(config["robot"]["wheel_radius_m"])
    message.pose.pose.orientation = _orientation(motion)
    message.pose.covariance = _diagonal(*_POSE)
    # A twist is given in the child frame, which leans.
    pitch, speed = math.radians(motion["pitch"]), motion["speed"]
    message.twist.twist.linear = _vector(speed * math.cos(pitch), 0.0, speed * math.sin(pitch))
    message.twist.twist.angular = _vector(*(motion["imu"] or (0.0,) * 6)[3:])
    message.twist.covariance = _diagonal(*_TWIST)
    return message


def base_transform(odom: Any) -> Any:
    message = _stamped(TransformStamped, odom.header.stamp, ODOM)
    message.child_frame_id = BASE
    position = odom.pose.pose.position
    message.transform.translation = _vector(position.x, position.y, position.z)
    message.transform.rotation = odom.pose.pose.orientation
    return message


def imu_transform(config: Report, stamp: Any) -> Any:
    message = _stamped(TransformStamped, stamp, BASE)
    message.child_frame_id = IMU
    message.transform.translation = _vector(0.0, 0.0, config["robot"]["imu_height_m"])
    return message


def imu(motion: Report, stamp: Any) -> Any:
    """At rest and upright, it reads +1 g on z."""
    message = _stamped(Imu, stamp, IMU)
    message.orientation = _orientation(motion)
    message.orientation_covariance = _diagonal(_UNKNOWN, _POSE[4], _POSE[5])
    message.linear_acceleration = _vector(*motion["imu"][:3])
    message.linear_acceleration_covariance = _diagonal(1e-2, 1e-2, 1e-2)
    message.angular_velocity = _vector(*motion["imu"][3:])
    message.angular_velocity_covariance = _diagonal(*_TWIST[3:])
    return message


def battery(motion: Report, stamp: Any) -> Any:
    """Whatever is not measured is NaN, which is all of it without a battery monitor."""
    message = _stamped(BatteryState, stamp, BASE)
    for name in ("temperature", "current", "charge", "capacity", "design_capacity", "percentage"):
        setattr(message, name, math.nan)
    message.voltage = math.nan if motion["volts"] is None else float(motion["volts"])
    message.present = True
    return message
