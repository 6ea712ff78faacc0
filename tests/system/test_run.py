"""`robotd run --sim` as a process, with the commands that talk to it."""

import json
import os
import pty
import signal
import socket
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from robotd import paths
from robotd.client import Client
from robotd.daemon.state.live_settings import LiveSettings
from robotd.settings.reader import load
from testbed.processes import ROBOTD, eventually, robotd, simulated_daemon, status

SETTINGS = "# my robot\nbalance:\n  kp: 0.17   # found by hand\nloop: {rate_hz: 200}\n"


@pytest.fixture
def config(home):
    path = home / "robot.yaml"
    path.write_text(SETTINGS)
    return path


def test_off_a_pi_it_says_so_in_one_line_and_points_to_the_simulator():
    done = robotd("run")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "--sim" in line


def test_bad_settings_exit_78_and_bad_usage_2(config):
    config.write_text("balance: {kpp: 1}")
    assert robotd("run", "--sim", "--config", config).returncode == 78
    assert robotd("run", "--fast").returncode == 2


def test_commands_say_how_to_start_a_daemon_that_is_not_there():
    done = robotd("status")
    assert done.returncode == 1
    assert "systemctl start robotd" in done.stderr


def test_set_save_and_reload_on_a_balancing_robot(config):
    with simulated_daemon("--config", config) as daemon:
        assert stat.S_IMODE(paths.socket_path().stat().st_mode) == 0o600
        assert robotd("set", "balance.kp", "0,18").returncode == 0
        assert robotd("set", "balance.target_angle", "-1e-1").returncode == 0
        seen = json.loads(robotd("status", "--json").stdout)
        assert (seen["state"], seen["reason"]) == ("balancing", "")
        assert seen["config"]["balance"]["kp"] == 0.18
        assert "balance.kp = 0.18" in robotd("status").stdout
        for key, value, words in [
            ("balance.kpp", "1", "balance.kp"),
            ("balance.kp", "nan", "balance.kp"),
            ("loop.rate_hz", "100", "restart"),
        ]:
            refused = robotd("set", key, value)
            assert refused.returncode == 78
            assert words in refused.stderr

        assert robotd("save").returncode == 0
        assert "  kp: 0.18   # found by hand\n" in config.read_text()
        assert config.with_name("robot.yaml.bak").read_text() == SETTINGS

        config.write_text("balance: {kp: 0.19, kd: fast}")
        refused = robotd("reload")
        assert refused.returncode == 78
        assert "balance.kd" in refused.stderr
        assert status()["config"]["balance"]["kp"] == 0.18
        assert "reload refused" in " ".join(status()["warnings"])

        config.write_text("balance: {kp: 0.19}\nloop: {rate_hz: 100}")
        daemon.send_signal(signal.SIGHUP)
        eventually(lambda: status()["config"]["balance"]["kp"] == 0.19)
        assert status()["config"]["loop"]["rate_hz"] == 200
        assert status()["needs_restart"] == ["loop.rate_hz"]
        eventually(lambda: "only at a restart: loop.rate_hz" in daemon.log())


def test_drive_disarm_arm_and_a_second_owner():
    with simulated_daemon() as daemon:
        for command in (["run", "--sim"], ["calibrate", "--sim"]):
            second = robotd(*command)
            assert second.returncode == 1
            assert f"`robotd run` (process {daemon.pid})" in second.stderr
        driven = robotd("drive", "--speed", 5, "--seconds", 0.8)
        assert driven.returncode == 0
        assert "held to its limit" in driven.stderr
        assert robotd("disarm").stdout.startswith("disarmed")
        assert status()["duty"] == [0, 0]
        refused = robotd("drive", "--speed", 0.1, "--seconds", 1)
        assert refused.returncode == 1
        assert "robotd arm" in refused.stderr
        assert not robotd("arm").stdout.startswith("disarmed")


def test_the_example_drives_a_square():
    example = Path(__file__).parents[2] / "examples" / "square.py"
    with simulated_daemon():
        done = subprocess.run([sys.executable, example, "0.02"], capture_output=True, text=True)
    assert done.stdout.count("corner") == 4, done.stderr


def test_systemd_hears_status_ready_watchdog_and_stopping(home):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(home / "notify"))
        systemd.settimeout(30)
        env = os.environ | {"NOTIFY_SOCKET": str(home / "notify"), "WATCHDOG_USEC": "2000000"}
        with simulated_daemon(env=env) as daemon:
            daemon.terminate()
            heard = list(iter(lambda: systemd.recv(2000).decode(), "STOPPING=1"))
            assert daemon.wait(30) == 0
    calibrating = next(n for n, line in enumerate(heard) if line.startswith("STATUS=calibrating"))
    assert calibrating < heard.index("READY=1")
    assert {"WATCHDOG=1", "STATUS=balancing"} <= set(heard)
    assert not paths.socket_path().exists()
    stored = json.loads((paths.state_dir() / "calibration-sim.json").read_text())
    assert len(stored["calibration"]["gyro_bias"]) == 3


def test_it_stops_when_its_terminal_is_lost():
    master, terminal = pty.openpty()
    with simulated_daemon(until="calibrating", stderr=terminal) as daemon:
        os.close(terminal)
        os.close(master)
        daemon.send_signal(signal.SIGHUP)
        assert daemon.wait(30) == 0


def test_a_log_that_nobody_reads_does_not_stop_the_loop():
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    os.write(write_end, bytes(1 << 20))
    os.set_blocking(write_end, True)
    with simulated_daemon(stderr=write_end) as daemon, Client() as client:
        assert client.disarm()["state"] == "disarmed"
        daemon.terminate()
        assert daemon.wait(30) == 0
    os.close(read_end)
    os.close(write_end)


def test_the_daemon_imports_no_heavy_library():
    heavy = "{'numpy', 'scipy', 'matplotlib', 'aiohttp', 'mcap', 'robotd.sim'}"
    modules = "sys, robotd.cli.rig, robotd.daemon.service"
    code = f"import {modules}; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_a_disarmed_robot_stays_so_after_a_crash_but_not_after_a_stop():
    with simulated_daemon(until="calibrating") as daemon, Client() as client:
        client.disarm()
        daemon.kill()
    with simulated_daemon(until="disarmed") as daemon:
        daemon.terminate()
        daemon.wait(30)
    assert not (paths.runtime_dir() / "disarmed").exists()


@pytest.mark.parametrize("closed", ["", "<&- >&- 2>&-"])
def test_closed_or_ascii_streams_give_no_traceback(closed):
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = ["sh", "-c", f'"$@" {closed}', "sh", *ROBOTD, "sim", "--seconds", "0.1"]
    assert subprocess.run(command, env=env, capture_output=True).returncode == 0


def test_save_writes_what_was_set_even_if_only_the_file_has_changed(config):
    live = LiveSettings(load(config), config)
    config.write_text(SETTINGS.replace("0.17", "0.3"))
    live.set("balance.kp", "0.17")
    live.save()
    assert load(config).balance.kp == 0.17
