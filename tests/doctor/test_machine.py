import os
import shutil
import sys
import types

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.doctor import machine
from robotd.hardware.pi.boot_config import BootConfig
from tests.hardware.rigs import cells, put

BOOT = "boot/firmware/config.txt"
every_model = pytest.mark.parametrize("pi", ["Zero 2", "Pi 4", "Pi 5"], indirect=True)


@every_model
def test_a_healthy_pi_passes_every_check(pi):
    assert pi.run() == {}
    assert len(pi.checks) == 17
    assert "kernel's, at 20000 Hz" in pi.checks["PWM"]["seen"]


@every_model
def test_a_fresh_card_is_told_each_line_that_it_lacks(pi):
    pi.put(BOOT, "#dtparam=i2c_arm=on\ndtparam=audio=on\n[cm5]\ndtparam=i2c_arm=on\n")
    pi.put(pi.persist, "Y\n")
    (pi.root / "dev/i2c-1").unlink()
    for folder in ("sys/bus", "sys/class/pwm"):
        shutil.rmtree(pi.root / folder)
    found = pi.run()
    assert found["I2C"].startswith("fail") and "do_i2c 0`, and reboot" in found["I2C"]
    assert "`dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4`" in found["PWM"]
    assert "strict_gpiod" in found["after a crash"]
    assert found["parts"].startswith("skip")


@every_model
def test_lines_that_were_added_but_not_yet_booted_ask_for_a_reboot(pi):
    (pi.root / "dev/i2c-1").unlink()
    for folder in ("sys/bus", "sys/class/pwm"):
        shutil.rmtree(pi.root / folder)
    found = pi.run()
    assert found["I2C"].endswith(": reboot.") and found["PWM"].endswith(": reboot.")


def test_a_bus_without_its_device_needs_the_module(pi):
    (pi.root / "dev/i2c-1").unlink()
    assert "i2c-dev" in pi.run()["I2C"]


@pytest.mark.parametrize("hertz", [100_000, 1_000_000])
def test_a_bus_at_another_speed_is_named(pi, hertz):
    pi.put("sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", cells(hertz))
    assert pi.run()["I2C speed"].endswith("asks for 400 kHz: reboot.")
    pi.put(BOOT, "")
    line = pi.run()["I2C speed"]
    assert f"{hertz // 1000} kHz" in line and "baudrate=400000" in line


@every_model
def test_analogue_audio_is_in_the_way_only_before_the_pi_5(pi):
    pi.put(BOOT, "dtparam=audio=on,strict_gpiod\ndtoverlay=vc4-kms-v3d\ndtparam=audio=off")
    found = pi.run()
    assert ("audio=off" in found.get("PWM", "")) == ("Pi 5" not in pi.checks["board"]["seen"])


@every_model
def test_the_original_gpio_library_fails_only_on_a_pi_5(pi, monkeypatch):
    monkeypatch.setitem(
        sys.modules, "RPi.GPIO", types.SimpleNamespace(BCM=11, setmode=abs, setup=abs)
    )
    found = pi.run()
    assert ("rpi-lgpio" in found.get("GPIO library", "")) == ("Pi 5" in pi.checks["board"]["seen"])


@pytest.mark.parametrize(
    ("motors", "expected"),
    [
        ("{left: {pwm: 24}}", "warn: software"),
        ("{left: {pwm: 24}, pwm: hardware}", "fail"),
        ("{left: {pwm: 18}, right: {pwm: 19}}", "Remove the `dtoverlay=pwm` line"),
    ],
)
def test_pwm_wires_that_miss_the_overlay_are_named(pi, motors, expected):
    pi.put("robotd.yaml", f"motors: {motors}")
    assert expected in pi.run()["PWM"]


@every_model
def test_only_a_pi_5_is_said_to_keep_its_bus_speed(pi):
    pi.run()
    slows = "160 kHz at worst" in pi.checks["I2C speed"]["seen"]
    assert slows == ("Pi 5" not in pi.checks["board"]["seen"])


@every_model
def test_strict_gpiod_counts_only_when_the_kernel_has_it(pi):
    pi.put(pi.persist, "Y\n")
    assert pi.run()["after a crash"].endswith("not in force: reboot.")
    (pi.root / pi.persist).unlink()
    assert pi.run()["after a crash"].startswith("skip")


def test_strict_gpiod_is_not_credited_where_it_does_nothing(pi, monkeypatch):
    pi.put("robotd.yaml", "motors: {driver: cytron}")
    pi.run()
    assert "they run on" in pi.checks["after a crash"]["seen"]
    pi.put("robotd.yaml", "")
    original = types.SimpleNamespace(BCM=11, setmode=abs, setup=abs)
    monkeypatch.setitem(sys.modules, "RPi.GPIO", original)
    assert "RPi.GPIO bypasses the kernel" in pi.run()["after a crash"]


@pytest.mark.parametrize(
    ("mode", "pwm", "expected"),
    [
        ("a0    pd | lo // GPIO13 = PWM0_1", "auto", "none"),
        ("op -- pd | lo // GPIO13 = output", "auto", "warn: a program took GPIO 13"),
        ("ip    pn | lo // GPIO13 = input", "hardware", "fail: a program took GPIO 13"),
    ],
)
def test_pwm_pins_that_a_motor_test_took_are_named(pi, mode, pwm, expected):
    pi.put("robotd.yaml", f"motors: {{pwm: {pwm}}}")
    pi.program("pinctrl", f"echo '12: a0    pd | lo // GPIO12 = PWM0_0'; echo '13: {mode}'")
    assert pi.run().get("PWM", "none").startswith(expected)


def test_pins_that_never_carried_the_kernels_pwm_are_not_missed(pi):
    pi.put("robotd.yaml", "motors: {driver: drv8833, left: {in1: 12, in2: 13}}")
    pi.program("pinctrl", "echo '12: op -- pd | lo // GPIO12 = output'")
    assert pi.run() == {}


def test_a_two_input_bridge_is_not_nagged_about_pwm(pi):
    pi.put("robotd.yaml", "motors: {driver: drv8833}")
    assert pi.run() == {}


def test_closed_devices_name_the_groups_to_join(pi, monkeypatch):
    access = os.access
    monkeypatch.setattr(os, "access", lambda p, mode: "/dev/" not in str(p) and access(p, mode))
    assert "usermod -aG gpio,i2c $USER" in pi.run()["permissions"]


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("echo throttled=0x50005", "fail: under-voltage now"),
        ("echo throttled=0x50000", "warn: under-voltage since boot"),
        ("echo throttled=0x80008", "warn: the CPU is slowed"),
        ("echo throttled=0x0", "none"),
        ("echo VCHI initialization failed; exit 255", "fail: under-voltage now"),
    ],
)
def test_under_voltage_comes_from_the_firmware_or_else_the_kernel(pi, answer, expected):
    pi.put("sys/class/hwmon/hwmon1/in0_lcrit_alarm", "1\n")
    pi.program("vcgencmd", answer)
    assert pi.run().get("power", "none").startswith(expected)


def test_without_the_service_real_time_priority_is_missed(pi):
    shutil.rmtree(pi.root / "etc")
    assert "robotd install" in pi.run()["real time"]


def test_trying_real_time_priority_leaves_the_process_as_it_was():
    before = os.sched_getscheduler(0)
    machine._may_be_real_time(49)
    assert os.sched_getscheduler(0) == before


def test_a_single_core_pi_is_warned_about(pi):
    pi.put("sys/firmware/devicetree/base/model", "Raspberry Pi Zero W Rev 1.1\0")
    assert "Zero 2" in pi.run()["board"]


@pytest.mark.parametrize(
    ("text", "on"),
    [
        ("\ufeffdtparam=i2c_arm=on\r\n", True),
        ("  dtparam=spi=on,i2c  # both", True),
        ("[pi5]\ndtparam=i2c_arm=on", False),
        ("[pi02]\ndtparam=i2c_arm=on", True),
        ("[pi5]\n[pi0]\ndtparam=i2c_arm=on", True),
        ("[none]\n[pi02]\ndtparam=i2c_arm=on", False),
        ("[gpio4=1]\ndtparam=i2c_arm=on", False),
        ("[0x12345678]\ndtparam=i2c_arm=on", False),
        ("[none]\n[all]\ndtparam=i2c_arm=on", True),
        ("dtparam=i2c_arm=on\ndtparam=i2c_arm=off", False),
        ("include extra.txt", True),
        ("include config.txt\ninclude missing.txt", False),
    ],
)
def test_config_txt_is_read_as_this_model_reads_it(tmp_path, text, on):
    put(tmp_path / "boot/config.txt", text)
    put(tmp_path / "boot/extra.txt", "dtparam=i2c_arm=on")
    assert BootConfig(tmp_path, "Raspberry Pi Zero 2 W").is_on("i2c_arm") == on


@given(st.binary(max_size=40) | st.sampled_from([b"include \0", b"include " + b"x" * 5000]))
def test_rubbish_in_config_txt_does_not_hide_a_later_line(tmp_path, rubbish):
    put(tmp_path / BOOT, rubbish + b"\n[all]\ndtparam=i2c_arm=on\n")
    assert BootConfig(tmp_path, "Raspberry Pi 4").is_on("i2c_arm")
