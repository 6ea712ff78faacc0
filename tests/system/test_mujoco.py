"""The daemon against physics that it shares no code with."""

import signal
import warnings

import pytest
from msgspec.structs import replace

from robotd.settings.reader import load
from robotd.settings.schema import Settings
from testbed.processes import eventually
from testbed.standins.lockstep import stand
from testbed.standins.realtime import Bench, wait_until

STALL_S = 0.04  # near where the daemon gives up on its loop and cuts the motors
ATTEMPTS = 3


def balance_for(robot, daemon, seconds):
    def done():
        assert daemon.poll() is None, "the daemon exited"
        return robot.truth().loose_s >= seconds

    wait_until(done, f"{seconds} s of balancing")


def test_the_real_process_stands_the_robot_through_a_push_and_stops_on_sigterm():
    # A bad run is repeated only if the machine withheld the CPU, which is no fault of the daemon.
    for _ in range(ATTEMPTS):
        with Bench(seed=1, balance_deg=1.5, gyro_bias_dps=3) as robot:
            daemon = robot.start("run")
            balance_for(robot, daemon, 1)
            robot.push(0.1)
            balance_for(robot, daemon, 5)
            outcome, truth = robot.outcome(), robot.truth()
            daemon.send_signal(signal.SIGTERM)
            assert daemon.wait(30) == 0
            assert not robot.truth().powered
        stood = not outcome.fell and outcome.wobble_deg < 1.5 and outcome.drift_m < 0.5
        if stood or truth.stall_s < STALL_S:
            break
        warnings.warn(f"the machine froze for {truth.stall_s:.3f} s: {outcome}", stacklevel=1)
    assert stood, f"{outcome}; the machine's longest freeze was {truth.stall_s:.3f} s"


def test_ctrl_c_turns_the_motors_off():
    with Bench() as robot:
        daemon = robot.start("run")
        balance_for(robot, daemon, 0.1)
        daemon.send_signal(signal.SIGINT)
        assert daemon.wait(30) == 0
        truth = robot.truth()
    assert not truth.powered
    assert truth.pins[Settings().motors.standby] == 0


def test_a_killed_daemon_has_its_motors_turned_off_and_motors_off_still_works():
    standby = Settings().motors.standby
    with Bench() as robot:
        daemon = robot.start("run")
        balance_for(robot, daemon, 0.1)
        assert robot.truth().pins[standby] == 1
        daemon.kill()
        daemon.wait()
        eventually(lambda: not robot.truth().powered and not robot.truth().pins[standby])
        assert robot.start("motors-off").wait(30) == 0
        truth = robot.truth()
    assert not truth.powered
    assert truth.pins[standby] == 0


@pytest.mark.parametrize("balance_deg", [-3, 3])
def test_default_gains_stand_it_calmly_and_in_place(balance_deg):
    outcome = stand(Settings(), 12, seed=2, balance_deg=balance_deg, gyro_bias_dps=5)
    assert not outcome.fell
    assert outcome.wobble_deg <= 0.4
    assert outcome.drift_m <= 0.3


def test_it_stands_with_the_imu_on_edge_and_a_motor_wired_backwards():
    plain = Settings()
    settings = replace(
        plain,
        imu=replace(plain.imu, forward="-z", up="+y"),
        motors=replace(plain.motors, left=replace(plain.motors.left, invert=True)),
    )
    assert not stand(settings, 6).fell


def test_it_stands_with_encoders():
    plain = Settings()
    outcome = stand(replace(plain, encoders=replace(plain.encoders, enabled=True)), 8)
    assert not outcome.fell
    assert outcome.drift_m <= 0.3


def test_without_gains_it_falls():
    plain = Settings()
    assert stand(replace(plain, balance=replace(plain.balance, kp=0.005, ki=0, kd=0)), 6).fell


def test_the_real_process_drives_a_motor_hat_and_turns_it_off_on_sigterm(tmp_path):
    (config := tmp_path / "robotd.yaml").write_text("motors: {driver: adafruit_motor_hat}\n")
    with Bench(load(config)) as robot:
        daemon = robot.start("run", "--config", str(config))
        balance_for(robot, daemon, 0.1)
        daemon.send_signal(signal.SIGTERM)
        assert daemon.wait(30) == 0
        assert not robot.truth().powered
