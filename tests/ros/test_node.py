"""`robotd ros` with a real ROS 2 peer. scripts/test-ros installs what this needs, and runs it."""

import importlib.util
import json
import subprocess
import sys
from pathlib import Path

import pytest

from robotd.cli.main import main

# ROS finds its peers by multicast, which must not leave this machine.
ALONE = ["unshare", "--net", "--map-root-user", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def test_without_rclpy_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    monkeypatch.delitem(sys.modules, "robotd.ros.node", raising=False)
    assert main(["ros"]) == 1
    assert "Install ROS 2 with rclpy" in capsys.readouterr().err


@pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="scripts/test-ros runs this")
def test_a_peer_drives_the_robot_reads_where_it_is_and_sees_it_stop():
    command = [*ALONE, sys.executable, "-m", "tests.ros.peer"]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=root)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    seen = json.loads(done.stdout)

    def change(source, index, start, end):
        return seen[end][source][index] - seen[start][source][index]

    went_m, turned = change("true", 0, "start", "driven"), change("true", 1, "later", "turned")
    print(f"went {went_m:.3f} m; the odometry says {change('odom', 0, 'start', 'driven'):.3f} m")
    assert 0.5 < went_m < 1.3
    assert change("odom", 0, "start", "driven") == pytest.approx(went_m, rel=0.1)
    assert abs(change("true", 0, "driven", "later")) < 0.03
    assert turned > 0.4
    assert change("odom", 1, "later", "turned") == pytest.approx(turned, rel=0.1)
    assert seen["frames"] == ["odom", "base_link", "imu_link"]
    assert seen["transform"] == ["odom", "base_link", 0.0]
    assert seen["up"] == pytest.approx(9.8, abs=1.5)
    assert seen["volts"] == pytest.approx(11.8, abs=0.5)
    assert seen["disarm"][0] and seen["disarm"][1].startswith("disarmed")
    assert seen["arm"][0] and not seen["arm"][1].startswith("disarmed")
    assert seen["exit"] == 0
