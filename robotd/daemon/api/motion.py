"""Where the robot is and how it moves, for the programs that steer it."""

import operator

from robotd.control.controller import Controller
from robotd.daemon.daemon import Daemon


def whereabouts(controller: Controller) -> dict[str, object]:
    odometry = controller.cascade.odometry
    x, y, heading = odometry.pose
    return {
        "pose": {"x": x, "y": y, "heading": heading},
        "speed": odometry.ground_speed,
        "blocked": controller.cascade.blocked,  # stays a moment, so that a person sees it
        "blocked_way": controller.cascade.bearing.bumps.way,
    }


def motion(daemon: Daemon) -> dict[str, object]:
    """`imu` is the latest sample with the calibration applied, or None if that read failed."""
    controller, imu = daemon.controller, None
    if (sample := daemon.recorder.latest_sample()) is not None:
        sample = controller.calibration.correct(sample)
        imu = [*sample[:3], *map(operator.sub, sample[3:], controller.estimator.bias)]
    return whereabouts(controller) | {
        "state": controller.state,
        "pitch": controller.estimator.pitch_deg,
        "volts": controller.battery.volts,
        "imu": imu,
    }
