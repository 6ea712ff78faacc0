"""The shipped unit and the commands, where DevicePolicy= is enforced and the devices are real."""

import os
import signal
from pathlib import Path

import pytest

from testbed.standins.realtime import wait_until
from tests.kernel.guest import (
    BOARD,
    PLAIN_PINS,
    STANDBY,
    all_off,
    kernel_duties,
    level,
    powered,
    share_high,
    start_service,
    status,
)
from tests.systemd.guest import journal, run, show

NO_I2C = Path("/run/systemd/system/robotd.service.d/no-i2c.conf")


def test_the_sandbox_lets_through_i2c_gpio_input_and_pwm():
    start_service(encoders={"enabled": True})
    wait_until(powered, "the motors to be driven")
    process = Path("/proc", show("MainPID"))
    opened = [str(link.readlink()) for link in process.glob("fd/*") if link.exists()]
    kinds = "/dev/i2c-1", "/dev/gpiochip0", "/dev/input/event", "duty_cycle"
    assert [sum(kind in path for path in opened) for kind in kinds] == [1, 2, 2, 2]
    assert process.owner() == "robotd"
    assert os.sched_getparam(int(process.name)).sched_priority == 49
    assert "locked memory" not in journal()
    run("systemctl", "stop", "robotd")
    assert all_off()
    assert show("Result") == "success"
    assert "Motors off" in run("journalctl", "--unit", "robotd", "--lines", "8").stdout


def test_the_cores_are_kept_awake_for_as_long_as_the_service_runs(service):
    allowed_latency = Path("/dev/cpu_dma_latency")
    with allowed_latency.open("rb", buffering=0) as device:
        assert device.read(4) == bytes(4)
    run("systemctl", "stop", "robotd")
    with allowed_latency.open("rb", buffering=0) as device:
        assert device.read(4) != bytes(4)


def test_the_sandbox_is_really_enforced_here():
    NO_I2C.write_text("[Service]\nRestart=no\nDeviceAllow=\nDeviceAllow=char-gpiochip rw\n")
    try:
        run("systemctl", "daemon-reload")
        assert run("systemctl", "start", "robotd", check=False).returncode != 0
        assert "/dev/i2c-1 is closed" in journal()
    finally:
        NO_I2C.unlink()
        run("systemctl", "daemon-reload")
    assert all_off()


def test_software_pwm_runs_in_the_sandbox_at_the_loops_priority():
    start_service(motors={"pwm": "software", "pwm_hz": 100})
    wait_until(lambda: 0 < share_high(12) < 1, "pulses")
    for thread in Path("/proc", show("MainPID"), "task").iterdir():
        assert os.sched_getparam(int(thread.name)).sched_priority > 0
    run("systemctl", "stop", "robotd")
    assert not any(map(level, [*PLAIN_PINS, 12, 13]))


@pytest.mark.parametrize(
    ("number", "result"), [(signal.SIGKILL, "signal"), (signal.SIGSTOP, "watchdog")]
)
def test_the_kernels_pwm_is_silenced_after_a_daemon_that_cannot_clean_up(service, number, result):
    pid = int(show("MainPID"))
    freeze_while_powered(pid)
    os.kill(pid, number)
    wait_until(lambda: show("SubState") == "auto-restart", "systemd to notice")
    assert all_off()
    assert show("Result") == result


def freeze_while_powered(pid):
    def caught():
        os.kill(pid, signal.SIGSTOP)
        wait_until(lambda: "T (stopped)" in Path(f"/proc/{pid}/status").read_text(), "a freeze")
        return powered() or os.kill(pid, signal.SIGCONT)

    wait_until(caught, "a freeze with the motors on")


def test_a_lost_imu_cuts_the_motors(service):
    (BOARD / "unplugged").write_text("1")
    wait_until(lambda: status()["fault"] == "bus_lost", "the fault")
    assert all_off()


def test_motors_off_stops_a_running_daemons_motors(service):
    assert "disarmed" in run("robotd", "motors-off", user="pi").stdout
    assert status()["state"] == "disarmed"
    assert all_off()


def test_motors_off_silences_a_frozen_daemon_and_says_what_it_cannot_reach(service):
    run("systemctl", "service-watchdogs", "no")
    pid = int(show("MainPID"))
    try:
        freeze_while_powered(pid)
        done = run("robotd", "motors-off", user="pi", check=False)
        assert (kernel_duties(), level(STANDBY)) == ([0, 0], 1)
    finally:
        os.kill(pid, signal.SIGKILL)
        run("systemctl", "service-watchdogs", "yes")
    assert done.returncode == 1
    assert "cut its power" in done.stderr and "systemctl kill" in done.stderr
    assert "Traceback" not in done.stderr


def test_motors_off_works_straight_after_a_boot():
    assert "Motors off" in run("robotd", "motors-off", user="pi").stdout
    assert not any(map(level, PLAIN_PINS))


def test_a_user_with_another_runtime_folder_is_kept_off_the_hardware(service):
    refused = run("robotd", "run", user="pi", check=False, RUNTIME_DIRECTORY="/home/pi/run")
    assert refused.returncode == 1
    assert "started by another user" in refused.stderr
    wait_until(powered, "the service to carry on")
    run("systemctl", "stop", "robotd")
    run("robotd", "calibrate", user="pi", RUNTIME_DIRECTORY="/home/pi/run")
    assert all_off()
