"""scripts/install, on a system where it has already run once."""

from pathlib import Path

import pytest

from testbed.standins.realtime import CHECKOUT
from tests.systemd.guest import SETTINGS, run, show, status

BOOT_CONFIG = Path("/boot/firmware/config.txt")
PWM = "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"
UNITS = "robotd", "robotd-web", "robotd-gamepad"


def install(*arguments, **options):
    return run("bash", CHECKOUT / "scripts/install", *arguments, SUDO_USER="pi", **options)


def boot_lines_asked_for(config):
    BOOT_CONFIG.parent.mkdir(exist_ok=True)
    BOOT_CONFIG.write_bytes(config.encode())
    lines = [line for line in install().stdout.splitlines() if line.startswith("dt")]
    assert BOOT_CONFIG.read_bytes() == config.encode()
    return lines


def test_installing_again_keeps_the_settings_and_starts_nothing():
    SETTINGS.write_text("# mine\n")
    assert "robotd setup" in install().stdout
    assert SETTINGS.read_text() == "# mine\n"
    for unit in UNITS:
        assert (show("ActiveState", unit), show("UnitFileState", unit)) == ("inactive", "disabled")


def test_it_asks_only_for_the_boot_lines_that_are_missing():
    stock = "#dtparam=i2c_arm=on\ndtparam=audio=on\ndtoverlay=vc4-kms-v3d\n"
    asked = boot_lines_asked_for(stock)
    assert asked == [
        "dtparam=i2c_arm=on",
        "dtparam=i2c_arm_baudrate=400000",
        "dtparam=strict_gpiod",
        "dtoverlay=",
        "dtparam=audio=off",
        PWM,
    ]
    assert boot_lines_asked_for(stock + "\n".join(asked)) == []
    assert "dtparam=audio=off" in boot_lines_asked_for(stock + "dtparam=audio=off\n")
    from_windows = f"dtparam=i2c_arm,i2c_arm_baudrate=400000 # fast\r\n{PWM}\r\n"
    assert boot_lines_asked_for(from_windows) == ["dtparam=strict_gpiod"]


def test_the_extras_load():
    run("/opt/robotd/bin/python", "-c", "import aiohttp, evdev, matplotlib.figure, scipy.optimize")


def test_a_member_tunes_without_sudo_and_the_service_can_still_write(robot):
    before = SETTINGS.read_text()
    run("robotd", "tune", "--write", user="pi")
    assert SETTINGS.read_text() != before
    run("mkdir", "/var/lib/robotd/by-pi", user="pi")
    run("test", "-w", SETTINGS, "-a", "-w", "/var/lib/robotd/by-pi", user="robotd")


@pytest.mark.parametrize("arguments", [(), ("--uninstall",)])
def test_it_will_not_drop_a_balancing_robot(standing, arguments):
    refused = install(*arguments, check=False)
    assert refused.returncode == 1
    assert "systemctl stop robotd" in refused.stderr
    assert status()["state"] == "balancing"


def test_without_root_it_says_to_use_sudo():
    assert "sudo scripts/install" in install(user="pi", check=False).stderr


def test_uninstalling_leaves_only_the_users_data():
    settings = SETTINGS.read_text()
    run("systemctl", "enable", *UNITS)
    install("--uninstall")
    install("--uninstall")
    left = run("find", "/etc", "/opt", "/usr/local", "-name", "robotd*", "-prune").stdout.split()
    assert set(left) == {"/etc/robotd", "/etc/systemd/system/robotd-tests.service"}
    assert SETTINGS.read_text() == settings
