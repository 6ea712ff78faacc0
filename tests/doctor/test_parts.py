import contextlib
import os
import shutil
import subprocess
import sys
import time
import types

import pytest

from robotd import paths
from robotd.cli.main import main
from robotd.control.calibration import Calibration
from robotd.daemon.state.lock import own_hardware
from robotd.daemon.state.store import CalibrationStore
from robotd.doctor import examination, running
from robotd.hardware.drives.claim import record_claim
from robotd.settings.schema import Settings
from robotd.sim.faults import FAULTS
from robotd.sim.hand import Hand
from robotd.sim.traits import Traits
from tests.hardware.rigs import cells, lying_board


@pytest.mark.parametrize(
    ("fault", "check", "expected"),
    [
        ("bus-lost", "on the bus", "fail: nothing answers"),
        ("bus-stuck", "on the bus", "fail: nothing answers"),
        ("imu-zero", "readings", "fail: The IMU has sent only 0x00"),
        ("i2c-errors", "I2C errors", "warn"),
    ],
)
def test_a_fault_on_the_bus_is_named(pi, fault, check, expected):
    FAULTS[fault](pi.robot)
    assert pi.run()[check].startswith(expected)


def test_an_imu_at_the_other_address_is_pointed_to(pi):
    pi.robot = lying_board(imu={"address": 0x69})
    assert "Set imu.address to 0x69" in pi.run()["IMU"]


@pytest.mark.parametrize(
    ("traits", "expected"),
    [
        (Traits(chip_id=0x70), {}),
        (Traits(chip_id=0x72), {"IMU": "warn"}),
        (Traits(noise=12.0), {"readings": "warn"}),
        (Traits(gyro_bias_dps=(0, 40, 0)), {"readings": "fail"}),
        (Traits(accel_offset=(-3.9, 0, 0)), {"readings": "warn"}),
        (Traits(accel_offset=(-7, 0, 0)), {"readings": "fail"}),
    ],
)
def test_a_doubtful_chip_is_judged_by_its_readings(pi, traits, expected):
    pi.robot = lying_board(traits)
    assert {check: line[:4] for check, line in pi.run().items()} == expected


def test_an_offset_that_was_calibrated_passes_and_no_file_is_moved(pi):
    pi.robot = lying_board(Traits(accel_offset=(-3.9, 0, 0)))
    store = CalibrationStore(Settings())
    store.save(Calibration(accel_offset=(-3.9, 0.0, 0.0)))
    assert pi.run() == {}
    pi.put("robotd.yaml", "imu: {forward: -x}")
    assert "calibrate --accel" in pi.run()["readings"]
    assert store.path.exists()


@pytest.mark.parametrize("driver", ["adafruit_motor_hat", "balboa"])
def test_a_motor_board_on_the_bus_is_checked_in_place_of_the_pins(pi, monkeypatch, driver):
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    pi.put("robotd.yaml", f"motors: {{driver: {driver}}}")
    assert pi.run()["motor driver"].startswith("fail: no ")
    pi.robot = lying_board(motors={"driver": driver})
    found = pi.run()
    assert found["PWM"].startswith("skip") and found["GPIO library"].startswith("skip")
    assert not any(line.startswith("fail") for line in found.values())
    assert "for the motor driver" in pi.checks["bus time"]["seen"]
    assert not pi.robot.powered


def test_a_hat_on_a_slow_bus_is_warned_of(pi):
    pi.put("robotd.yaml", "motors: {driver: adafruit_motor_hat}")
    pi.put("sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", cells(100_000))
    pi.robot = lying_board(motors={"driver": "adafruit_motor_hat"})
    assert "up to 2.5 ms for the motor driver" in pi.run()["bus time"]


def test_a_bno055_is_warned_of(pi):
    pi.put("robotd.yaml", "imu: {address: 0x28}")
    pi.robot = lying_board(imu={"chip": "bno055", "address": 0x28})
    assert "clock" in pi.run()["IMU"]


def test_sda_held_low_is_not_taken_for_112_devices(pi):
    pi.robot.bus.sda_low = True
    assert "(SDA) is held low" in pi.run()["on the bus"]


def test_without_a_monitor_it_says_that_nothing_protects_the_battery(pi):
    pi.run()
    assert "nothing stops it going flat" in pi.checks["battery"]["seen"]


def test_hands_off_it_opens_no_device_and_takes_no_lock(pi, monkeypatch):
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    assert list(pi.run("--hands-off")) == ["parts"]
    assert "PWM" in pi.checks and pi.robot.bus.transfers == 0
    assert not paths.runtime_dir().exists()


def test_a_daemon_that_started_before_the_pwm_module_is_told_to_restart(pi, monkeypatch):
    status = {"state": "waiting", "loop": {"ticks": 0}, "config": {}, "simulated": False}
    status |= {"warnings": [], "i2c_errors": 0, "volts": None}
    client = contextlib.nullcontext(types.SimpleNamespace(status=lambda: status))
    monkeypatch.setattr(running, "Client", lambda **_: client)
    record_claim(types.SimpleNamespace(gpio_pins=[12, 13], pwm_paths=[]))
    assert "systemctl restart" in pi.run("--hands-off")["daemon"]


def test_a_robot_in_a_hand_is_not_blamed_on_its_chip(pi):
    pi.robot.plant.hand = Hand(20.0, sway_deg=5.0)
    assert "Lay the robot down" in pi.run()["readings"]


@pytest.mark.parametrize(
    ("volts", "expected"), [(12.4, "none"), (9.8, "warn"), (0.0, "fail"), (16.0, "warn")]
)
def test_the_battery_is_held_against_its_limits(pi, volts, expected):
    pi.put("robotd.yaml", "battery: {monitor: ina226}")
    pi.robot = lying_board(battery={"monitor": "ina226"})
    pi.robot.battery_volts = volts
    assert pi.run().get("battery", "none")[:4] == expected


def test_extras_that_are_named_but_missing_fail(pi):
    pi.put("robotd.yaml", "battery: {monitor: ina219}\nencoders: {enabled: true}")
    found = pi.run()
    assert "does not answer" in found["battery"]
    assert "dtoverlay=rotary-encoder,pin_a=17" in found["encoders"]


@pytest.mark.parametrize(
    ("slow_s", "expected"), [(0.0015, "none"), (0.003, "warn"), (0.008, "fail")]
)
def test_a_slow_machine_shows_in_the_loop_rate(pi, slow_s, expected):
    bus, clock = pi.robot.bus, pi.robot.clock
    read = bus.read_i2c_block_data

    def slowly(address, register, length):
        clock.sleep_until(clock.now() + slow_s * (length == 14))
        return read(address, register, length)

    bus.read_i2c_block_data = slowly
    assert pi.run().get("loop rate", "none")[:4] == expected


def test_broken_settings_fail_one_check_and_the_rest_still_run(pi):
    pi.put("robotd.yaml", "balance: {kp: fast, kd: slow}")
    found = pi.run()
    assert list(found) == ["settings"] and "balance.kp" in found["settings"]
    assert "loop rate" in pi.checks


def test_off_a_pi_it_says_so(pi, monkeypatch):
    def no_bus(number):
        raise FileNotFoundError(2, "No such file or directory")

    shutil.rmtree(pi.root / "sys")
    monkeypatch.setitem(sys.modules, "smbus2", types.SimpleNamespace(SMBus=no_bus))
    found = pi.run()
    assert "robotd doctor --sim" in found["board"] and found["on the bus"].startswith("fail")


def test_hardware_that_another_command_holds_is_left_alone(pi):
    with own_hardware("robotd setup", simulated=True):
        assert "robotd setup" in pi.run()["parts"]
    assert pi.robot.bus.transfers == 0


def test_while_the_daemon_runs_it_is_asked_instead(pi):
    command = [sys.executable, "-m", "robotd", "run", "--sim", "--config", pi.config]
    pi.put("robotd.yaml", "loop: {priority: 0, rate_hz: 100}\nbalance: {auto_arm: false}")
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=os.environ) as daemon:
        try:
            deadline = time.monotonic() + 30
            while not paths.socket_path().exists() and time.monotonic() < deadline:
                time.sleep(0.05)
            time.sleep(0.1)
            found, data = pi.run(), examination.findings(pi.config)
        finally:
            daemon.terminate()
    assert "simulated robot" in found["daemon"]
    assert {"settings", "daemon", "loop rate"} <= {check["check"] for check in data["checks"]}
    assert "of 100 Hz" in pi.checks["loop rate"]["seen"]
    assert pi.robot.bus.transfers == 0


def test_each_check_is_one_line_and_the_simulated_motors_stay_off(tmp_path, capsys, monkeypatch):
    boards, make = [], examination.SimBoard
    monkeypatch.setattr(examination, "SimBoard", lambda *a: boards.append(make(*a)) or boards[0])
    config = tmp_path / "robotd.yaml"
    config.write_text('balance: {kp: "\\e[2J", kd: slow}')
    assert main(["doctor", "--sim", "--config", str(config)]) == 1
    lines = capsys.readouterr().out.partition("\n\n")[0].splitlines()
    assert [line[:4] for line in lines] == ["FAIL", *["pass"] * 5, "skip", "pass", "pass"]
    assert all(line.isprintable() for line in lines)
    assert boards[0].header.writes == 0
