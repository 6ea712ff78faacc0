import functools
import json
import sys
import types

import pytest

from robotd.cli import doctor as command
from robotd.cli.main import main
from robotd.doctor import examination, machine, parts
from robotd.hardware.pi.board import PiBoard
from tests.hardware.rigs import cells, fake_pi, fake_pwm_chip, lying_board, put

MODELS = {
    "Zero 2": ("Raspberry Pi Zero 2 W Rev 1.0", "3f20c000.pwm"),
    "Pi 4": ("Raspberry Pi 4 Model B Rev 1.4", "fe20c000.pwm"),
    "Pi 5": ("Raspberry Pi 5 Model B Rev 1.0", "1f00098000.pwm"),
}
GOOD_BOOT = """\
dtparam=audio=on
[all]
dtparam=i2c_arm=on,i2c_arm_baudrate=400000
dtparam=strict_gpiod
dtparam=audio=off
dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4
"""


class Clinic:
    """A healthy Pi's /proc, /sys, /dev and /boot, with the simulated robot on its bus."""

    def __init__(self, root, model, monkeypatch, capsys):
        name, pwm = MODELS[model]
        self.root, self.config = fake_pi(root, name), root / "robotd.yaml"
        self.robot = lying_board()
        self._capsys = capsys
        fake_pwm_chip(root, 0, pwm, routed=(12, 13))
        self.put("robotd.yaml", "")
        self.put("dev/i2c-1", "")
        self.put("dev/gpiochip0", "")
        self.put("boot/firmware/config.txt", GOOD_BOOT)
        self.put("sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", cells(400_000))
        self.put("sys/class/hwmon/hwmon0/name", "cpu_thermal\n")
        self.put("sys/class/hwmon/hwmon1/name", "rpi_volt\n")
        self.put("sys/class/hwmon/hwmon1/in0_lcrit_alarm", "0\n")
        driver = "pinctrl_rp1" if model == "Pi 5" else "pinctrl_bcm2835"
        self.persist = f"sys/module/{driver}/parameters/persist_gpio_outputs"
        self.put(self.persist, "N\n")
        self.put("etc/systemd/system/robotd.service", "")

        def board(root):
            made = PiBoard(root)
            made.clock = self.robot.clock
            return made

        smbus2 = types.SimpleNamespace(SMBus=lambda number: self.robot.bus)
        monkeypatch.setitem(sys.modules, "smbus2", smbus2)
        monkeypatch.setitem(sys.modules, "RPi.GPIO", self.robot.gpio())
        monkeypatch.setattr(examination, "PiBoard", board)
        monkeypatch.setattr(command, "examine", functools.partial(examination.examine, root=root))
        monkeypatch.setattr(machine, "_may_be_real_time", lambda priority: False)
        monkeypatch.setattr(parts, "_LISTEN_S", 0.5)

    def put(self, name, content):
        put(self.root / name, content)

    def program(self, name, script):
        self.put(f"usr/bin/{name}", f"#!/bin/sh\n{script}\n")
        (self.root / "usr/bin" / name).chmod(0o755)

    def run(self, *options):
        """The checks that did not pass, by name, as "status: seen fix"."""
        code = main(["doctor", "--json", "--config", str(self.config), *options])
        report = json.loads(self._capsys.readouterr().out)
        self.checks = {check["check"]: check for check in report["checks"]}
        failed = any(check["status"] == "fail" for check in report["checks"])
        assert (code, report["ok"]) == (int(failed), not failed)
        assert self.robot.header.writes == 0
        assert all(
            bool(check["fix"]) == (check["status"] in ("warn", "fail"))
            for check in report["checks"]
        )
        return {
            check["check"]: "{status}: {seen} {fix}".format(**check)
            for check in report["checks"]
            if check["status"] != "pass" and "no monitor" not in check["seen"]
        }


@pytest.fixture
def pi(request, tmp_path, monkeypatch, capsys):
    return Clinic(tmp_path, getattr(request, "param", "Pi 4"), monkeypatch, capsys)
