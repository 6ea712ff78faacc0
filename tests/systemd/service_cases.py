"""The shipped units under a real systemd."""

import json
import os
import re
import signal
import statistics
import tempfile
import time
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
import yaml

from testbed.bare_pi import BarePi, seconds_until
from testbed.standins.realtime import wait_until
from tests.systemd.guest import (
    FIGURES,
    REFERENCE,
    SETTINGS,
    journal,
    run,
    show,
    stand_up,
    standing_in,
    status,
)


def change_kp(factor):
    settings = yaml.safe_load(SETTINGS.read_text())
    settings["balance"]["kp"] *= factor
    SETTINGS.write_text(yaml.safe_dump(settings))
    return settings["balance"]["kp"]


def test_the_service_stands_the_robot_and_says_so(standing):
    wait_until(lambda: "balancing" in show("StatusText"), "the status line")
    wait_until(lambda: standing.truth().loose_s > 3, "three seconds of balancing")
    assert not standing.outcome().fell
    assert (show("ActiveState"), show("NRestarts")) == ("active", "0")
    assert status()["state"] == "balancing"


def test_the_loop_is_unprivileged_and_yet_real_time(standing):
    pid = int(show("MainPID"))
    assert Path(f"/proc/{pid}").owner() == "robotd"
    assert (show("LimitRTPRIO"), show("LimitMEMLOCK")) == ("90", "infinity")
    if run("chrt", "--fifo", "90", "true", check=False).returncode:
        pytest.skip("this host gives containers no real-time priority")
    assert os.sched_getscheduler(pid) & ~os.SCHED_RESET_ON_FORK == os.SCHED_FIFO
    assert "locked memory" not in journal()


def test_a_good_file_is_reloaded_while_balancing(standing):
    pid, kp = show("MainPID"), change_kp(1.1)
    run("systemctl", "reload", "robotd")
    now = status()
    assert (now["state"], now["config"]["balance"]["kp"]) == ("balancing", kp)
    assert show("MainPID") == pid
    assert not standing.outcome().fell


def test_a_broken_file_changes_nothing_and_the_reason_is_shown(standing):
    before = status()["config"]
    SETTINGS.write_text("balance:\n  kpp: 0.2\n")
    assert run("systemctl", "reload", "robotd", check=False).returncode != 0
    assert "kpp" in journal()
    assert "kpp" in run("systemctl", "status", "--full", "robotd").stdout
    now = status()
    assert (now["state"], now["config"]) == ("balancing", before)


def test_stopping_turns_the_motors_off(standing):
    run("systemctl", "stop", "robotd")
    assert not standing.truth().powered
    assert (show("ActiveState"), show("Result")) == ("inactive", "success")


@pytest.mark.parametrize("kernel_pwm", [False, True], ids=["software", "kernel"])
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP], ids=["SIGKILL", "SIGSTOP"])
def test_the_guardian_alone_stops_a_killed_or_frozen_daemons_motors(number, kernel_pwm, request):
    SETTINGS.write_bytes(REFERENCE.read_bytes())
    delays_ms = []
    with tempfile.TemporaryDirectory(dir="/run") as folder:
        pi = BarePi(Path(folder), kernel_pwm=kernel_pwm)
        run("chown", "-R", "robotd", folder)
        # The installed robotd, not the checkout's
        paths = {"PYTHONPATH": pi.environment["PYTHONPATH"].rpartition(":")[0]}
        with standing_in(pi.environment | paths, f"ReadWritePaths={folder}", "ExecStopPost="):
            for _ in range(request.config.getoption("trials")):
                run("systemctl", "reset-failed")
                run("systemctl", "restart", "robotd")
                wait_until(pi.driving, "the motors to run")
                pid = int(show("MainPID"))
                delays_ms.append(1000 * seconds_until(pi.all_low, pid, number))
                wait_until(lambda: show("SubState") == "auto-restart", "systemd to notice")
                assert show("Result") == "signal"
    FIGURES.append(
        f"{number.name} to all outputs low, {'kernel' if kernel_pwm else 'software'} PWM: median "
        f"{statistics.median(delays_ms):.0f} ms, worst {max(delays_ms):.0f} ms of {len(delays_ms)}"
    )


def test_killed_with_its_guardian_it_is_made_safe_by_systemd_and_started_again(standing):
    pid = show("MainPID")
    run("systemctl", "kill", "--signal", "KILL", "robotd", check=False)
    wait_until(lambda: standing.truth().pins[16] == 0, "standby to go low")
    assert not standing.truth().powered
    standing.hold()
    wait_until(lambda: standing.truth().loose_s > 0.5, "the restarted service to balance")
    assert show("MainPID") != pid


def test_frozen_while_disarmed_it_is_restarted_by_the_watchdog_and_stays_disarmed(standing):
    pid = show("MainPID")
    run("robotd", "disarm", user="pi")
    os.kill(int(pid), signal.SIGSTOP)
    wait_until(lambda: show("MainPID") != pid and show("SubState") == "running", "a restart")
    assert status()["state"] == "disarmed"
    stand_up(standing)  # a deliberate restart


def test_a_killed_daemon_is_made_safe_even_if_its_settings_broke_meanwhile(standing):
    SETTINGS.write_text("motors: [")
    os.kill(int(show("MainPID")), signal.SIGKILL)
    wait_until(lambda: standing.truth().pins[16] == 0, "standby to go low")
    assert not standing.truth().powered


def test_bad_settings_fail_once_with_the_reason(robot):
    SETTINGS.write_text("balance:\n  kpp: 0.2\n")
    assert run("systemctl", "start", "robotd", check=False).returncode != 0
    assert "kpp" in journal()
    time.sleep(3)  # past RestartSec
    assert (show("ActiveState"), show("NRestarts")) == ("failed", "0")
    assert show("ExecMainStatus") == "78"
    assert robot.truth().held


def test_a_member_saves_through_the_sandbox(standing):
    run("robotd", "set", "balance.arm_hold_s", "0.45", user="pi")
    run("robotd", "save", user="pi")
    assert yaml.safe_load(SETTINGS.read_text())["balance"]["arm_hold_s"] == 0.45
    assert os.access(SETTINGS, os.R_OK) and SETTINGS.group() == "robotd"
    assert not standing.outcome().fell


def test_a_fall_is_recorded_through_the_sandbox(standing):
    recordings = Path("/var/lib/robotd/recordings")
    before = set(recordings.glob("*.mcap"))
    standing.push(3.0)
    new = wait_until(lambda: set(recordings.glob("*.mcap")) - before, "a recording")
    assert run("robotd", "explain", new.pop(), user="pi").stdout


def test_other_users_are_told_to_join_the_group(standing):
    refused = run("robotd", "disarm", user="visitor", check=False)
    assert refused.returncode == 1
    assert "adduser" in refused.stderr
    assert status()["state"] == "balancing"


def test_a_member_calibrates_without_sudo_but_only_while_the_service_is_stopped(robot):
    for leftover in Path("/run/robotd").iterdir():  # as after a boot: the member comes first
        leftover.unlink()
    run("robotd", "calibrate", user="pi", **robot.environment)
    stand_up(robot)
    refused = run("robotd", "run", user="pi", check=False, **robot.environment)
    assert refused.returncode == 1
    assert show("MainPID") in refused.stderr
    run("systemctl", "stop", "robotd")
    robot.hold()
    run("robotd", "calibrate", user="pi", **robot.environment)


def test_the_optional_services_run_and_do_not_start_the_robot(robot):
    units = "robotd-web", "robotd-gamepad"
    run("systemctl", "start", *units)
    time.sleep(3)
    assert show("ActiveState") == "inactive"
    for unit in units:
        assert (show("SubState", unit), show("NRestarts", unit)) == ("running", "0"), unit


def test_the_dashboard_saves_through_its_sandbox_and_the_others_still_can(standing):
    def post(route, body):
        headers = {"Content-Type": "application/json"}
        request = Request(f"http://127.0.0.1:8080/api/{route}", json.dumps(body).encode(), headers)
        with urlopen(request, timeout=120) as answer:
            return json.load(answer)

    run("systemctl", "start", "robotd-web")
    wait_until(lambda: "http://" in journal("robotd-web"), "the dashboard to listen")
    post("settings", {"values": {"balance.arm_hold_s": "0.4"}})
    assert yaml.safe_load(SETTINGS.read_text())["balance"]["arm_hold_s"] == 0.4
    assert post("doctor", {})
    run("test", "-w", SETTINGS, user="pi")
    run("robotd", "set", "balance.arm_hold_s", "0.45", user="pi")
    run("robotd", "save", user="pi")


def test_systemd_finds_the_units_sound_and_sandboxed():
    for unit in "robotd", "robotd-web", "robotd-gamepad":
        assert run("systemd-analyze", "verify", f"{unit}.service").stderr == ""
        report = run("systemd-analyze", "security", f"{unit}.service").stdout
        score = float(re.search(r"exposure level for \S+ ([\d.]+)", report)[1])
        FIGURES.append(f"systemd-analyze security {unit}: {score} (0 is best, 10 worst)")
        assert score < 3
