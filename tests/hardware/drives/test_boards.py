"""What is special to the motor boards on I2C."""

import math

import pytest

from robotd.errors import HardwareError
from robotd.hardware.drives.motors import Motors
from robotd.hardware.drives.sensing import open_encoders
from robotd.hardware.sensors import Sensors
from robotd.settings.keys import from_dict
from robotd.sim.hand import Hand
from tests.hardware.circuitpython import BusioI2c, hide_blinka
from tests.hardware.rigs import TICK_S, lying_board, wait

every_board = pytest.mark.parametrize(
    "name", ["adafruit_motor_hat", "waveshare_motor_hat", "balboa"]
)


def rig(name="adafruit_motor_hat", **more):
    board = lying_board(motors={"driver": name, **more})
    return board, Motors(board, board.actual)


def shares(board):
    return [share for share, _ in board.drive.outputs([])]


def watch_writes(board):
    seen, receive = [], board.drive.receive

    def noting(now_s, data):
        receive(now_s, data)
        seen.append((data, shares(board)))

    board.drive.receive = noting
    return seen


@pytest.fixture
def motorkit(monkeypatch):
    hide_blinka(monkeypatch)
    return pytest.importorskip("adafruit_motorkit", reason="Adafruit's library is not installed")


@pytest.mark.parametrize("channels", [(1, 2), (3, 4)])
@pytest.mark.parametrize("duties", [(0.3, -0.7), (-1.0, 1.0), (-0.05, 0.0)])
def test_adafruits_library_and_ours_give_the_twins_motors_the_same(motorkit, channels, duties):
    wiring = {"left": {"channel": channels[0]}, "right": {"channel": channels[1]}}
    theirs = lying_board(motors={"driver": "adafruit_motor_hat", **wiring})
    kit = motorkit.MotorKit(i2c=BusioI2c(theirs.bus), pwm_frequency=1000)
    for channel, duty in zip(channels, duties, strict=True):
        getattr(kit, f"motor{channel}").throttle = duty
    ours, motors = rig(pwm_hz=1000, **wiring)
    motors.drive(*duties)
    assert shares(theirs) == pytest.approx(duties, abs=0.001)
    assert shares(ours) == pytest.approx(duties, abs=0.001)
    assert theirs.drive.pwm_hz == ours.drive.pwm_hz == pytest.approx(1000, rel=0.02)


def test_adafruits_library_reads_back_what_we_wrote(motorkit):
    from adafruit_pca9685 import PCA9685

    board, motors = rig("waveshare_motor_hat")
    chip = PCA9685(BusioI2c(board.bus))  # which resets it
    motors.drive(0.25, -0.5)
    levels = [chip.channels[output].duty_cycle / 0xFFFF for output in range(6)]
    assert levels == pytest.approx([0.25, 1, 0, 0, 1, 0.5], abs=0.001)
    assert chip.frequency == pytest.approx(1526, rel=0.01)


def test_a_hat_gets_only_the_bytes_that_changed_and_reverses_in_one_write():
    board, motors = rig()
    motors.drive(0.9, 0.5)
    seen = watch_writes(board)
    motors.drive(0.8, 0.5)
    motors.drive(-0.1, 0.5)
    assert len(seen[0][0]) == 3
    assert [left for _, (left, _) in seen] == pytest.approx([0.8, -0.1], abs=0.001)


@every_board
def test_a_board_left_driving_is_stopped_on_opening(name):
    board, motors = rig(name)
    motors.drive(1.0, 1.0)
    Motors(board, board.actual)
    assert not board.powered


@every_board
def test_a_board_that_lost_power_works_at_the_next_run(name):
    board, motors = rig(name)
    motors.drive(0.5, 0.5)
    board.drive.reset()
    assert motors.off() is None
    motors.drive(0.5, -0.2)
    assert shares(board) == pytest.approx([0.5, -0.2], abs=0.01)


@every_board
def test_a_stop_that_a_low_sda_swallowed_is_not_believed(name):
    board, motors = rig(name)
    motors.drive(0.5, 0.5)
    board.bus.sda_low = True
    assert "SDA" in str(motors.off())
    assert "SDA" in str(motors.off())
    board.bus.sda_low = False
    assert (motors.off(), board.powered) == (None, False)


@every_board
def test_a_short_gap_is_ridden_out_and_the_missed_duty_is_sent_after_it(name):
    board, motors = rig(name)
    motors.drive(0.5, 0.5)
    board.bus.lost = True
    for _ in range(5):
        motors.drive(0.2, -0.2)
        wait(board, TICK_S)
    board.bus.lost = False
    motors.drive(0.2, -0.2)
    assert shares(board) == pytest.approx([0.2, -0.2], abs=0.01)


@every_board
@pytest.mark.parametrize("transfer", range(3))
def test_a_stop_in_the_middle_of_a_drive_wins(name, transfer):
    board, motors = rig(name)
    board.at(board.time_s + 1e-5 + 0.0004 * transfer, motors.off)
    motors.drive(0.5, -0.5)
    wait(board, TICK_S)
    assert not board.powered


@every_board
def test_a_missing_board_is_named_with_the_remedy(name):
    with pytest.raises(HardwareError, match=r"at 0x.. on I2C bus 1.*does not answer.*i2cdetect"):
        Motors(lying_board(), from_dict({"motors": {"driver": name}}))


def test_a_battery_monitor_is_not_taken_for_a_waveshare_hat():
    board = lying_board(battery={"monitor": "ina219"})
    with pytest.raises(HardwareError, match="no PCA9685"):
        Motors(board, from_dict({"motors": {"driver": "waveshare_motor_hat"}}))


def test_the_balboa_gets_the_bytes_that_pololus_library_would_send():
    board, motors = rig("balboa")
    seen = watch_writes(board)
    motors.drive(1.0, -0.5)
    assert seen[0][0] == [6, 0x2C, 0x01, 0x6A, 0xFF]  # 300 and -150


@pytest.mark.parametrize("swapped", [False, True])
def test_the_balboas_counts_survive_wrapping_a_gap_and_a_restart(swapped):
    wiring = {"left": {"channel": 2}, "right": {"channel": 1}} if swapped else {}
    board, motors = rig("balboa", **wiring)
    board.plant.hand = Hand(0.0, height_m=0.1)
    wait(board, 1.0)
    encoders, plant = open_encoders(board, board.actual), board.plant
    start = plant.left.angle, plant.right.angle
    motors.drive(-1.0, 0.5)
    for tick in range(120):
        board.bus.lost = tick in (60, 61)
        if tick == 100:
            board.drive.reset()
        wheels = encoders.read()
        true = plant.left.angle - start[0], plant.right.angle - start[1]
        assert math.dist(wheels, true) < 0.1
        wait(board, TICK_S)
    assert wheels[0] < -5 and wheels[1] > 2


def test_a_silent_balboa_gives_no_stale_readings():
    board, _ = rig("balboa")
    sensors = Sensors(board, board.actual)
    assert sensors.read(board.time_s).volts == pytest.approx(7.5)
    del board.bus.devices[0x14]
    for _ in range(8):
        wait(board, 0.1)
        _, wheels, volts, _ = sensors.read(board.time_s)
    assert (wheels, volts) == (None, None)
