import math
import statistics

import pytest

from robotd.control.model import GRAVITY
from robotd.errors import UsageError
from robotd.hardware.drives.motors import Motors
from robotd.hardware.sensors import Sensors
from robotd.settings.keys import from_dict
from robotd.settings.schema import ImuSettings, Settings
from robotd.sim.board import SimBoard
from robotd.sim.faults import FAULTS
from robotd.sim.imu.mpu6050 import SimMpu6050
from robotd.sim.physics import MAX_STEP_S
from robotd.sim.traits import Traits
from tests.hardware.rigs import TICK_S, lying_board, ticks, wait

AT_REST = (0.0, 0.0, GRAVITY, 0.0, 0.0, 0.0)


class ManualClock:
    def __init__(self):
        self.time_s = 5000.0

    def now(self):
        return self.time_s

    def sleep_until(self, deadline):
        self.time_s = max(self.time_s, deadline)


def awake_chip(dlpf, **traits):
    chip = SimMpu6050(ImuSettings(), Traits(**traits), AT_REST)
    chip.write(-1.0, 0x6B, 0x01)
    chip.write(-1.0, 0x1A, dlpf)
    return chip


def word(chip, time_s, register):
    return int.from_bytes(bytes(chip.read(time_s, register, 2)), "big", signed=True)


def test_a_tick_takes_three_steps_and_the_pins_change_after_the_read_and_the_computing():
    board = lying_board()
    sensors, motors = Sensors(board, board.actual), Motors(board, board.actual)
    steps, step = [], board.plant.step
    board.plant.step = lambda step_s: (steps.append(step_s), step(step_s))
    for tick in range(100):
        start = board.clock.now()
        sensors.read(start)
        motors.drive(tick / 100, 0.1)
        assert 0.00068 < board.time_s - start < 0.0008
        board.clock.sleep_until(start + TICK_S)
    assert len(steps) == 300
    assert max(steps) <= MAX_STEP_S
    assert sum(steps) == pytest.approx(0.5)


def test_events_fire_in_order_and_on_time_even_during_a_blocked_transfer():
    board = lying_board()
    motors = Motors(board, board.actual)
    motors.drive(0.5, 0.5)
    seen = []
    board.at(0.4, lambda: seen.append((board.time_s, board.powered)))
    board.at(0.3, motors.off)
    board.at(0.2, lambda: seen.append((board.time_s, board.powered)))
    FAULTS["bus-blocked"](board)
    with pytest.raises(TimeoutError):
        board.bus.read_byte_data(0x68, 0x75)
    assert (seen, board.time_s) == ([(0.2, True), (0.4, False)], 1.0)


def test_a_real_clock_gives_the_same_fall_as_the_simulated_one():
    boards = [SimBoard(Settings(), Traits(), 1.0, clock) for clock in (None, ManualClock())]
    for board in boards:
        board.push(0.05)
        wait(board, 0.3)
        assert board.time_s == pytest.approx(0.3)
    assert boards[0].plant.pitch_deg > 5
    assert boards[1].plant.pitch == pytest.approx(boards[0].plant.pitch, rel=1e-3)


def test_overlapping_pushes_deliver_their_whole_impulse():
    board = lying_board()
    impulses, step = [], board.plant.step
    board.plant.step = lambda dt: (impulses.append(dt * board.plant.push_force), step(dt))
    board.push(0.3)
    board.at(0.007, lambda: board.push(0.1, duration_s=0.033))
    wait(board, 0.1)
    assert (sum(impulses), board.plant.push_force) == (pytest.approx(0.4), 0.0)


def test_a_seed_fixes_the_noise():
    def run(seed):
        board = lying_board(Traits(seed=seed))
        return list(ticks(board, Sensors(board, board.actual), 0.05))

    assert run(1) == run(1) != run(2)


def test_the_chip_sleeps_until_woken_and_clips_at_full_scale():
    chip = SimMpu6050(ImuSettings(), Traits(gyro_bias_dps=(300, -300, 0)), AT_REST)
    assert (chip.read(0.0, 0x6B, 1), chip.read(0.0, 0x3B, 14)) == ([0x40], [0] * 14)
    chip.write(0.0, 0x6B, 0x01)
    assert word(chip, 0.01, 0x43) == 0  # the gyro is still starting
    assert (word(chip, 0.1, 0x43), word(chip, 0.1, 0x45)) == (32767, -32768)
    assert word(chip, 0.1, 0x3F) == pytest.approx(16384, abs=400)


@pytest.mark.parametrize(("dlpf", "delay_ms"), [(1, 1.9), (2, 2.8), (3, 4.8), (5, 13.4)])
def test_the_gyro_lags_by_the_datasheets_delay_and_half_a_sample(dlpf, delay_ms):
    chip = awake_chip(dlpf, noise=0.0)
    for step in range(1, 101):  # 1000 °/s², so 1 ms of lag is 1 °/s
        chip.feel(0.002, (0.0, 0.0, GRAVITY, 0.0, math.radians(2.0 * step), 0.0))
    assert 200 - word(chip, 0.2, 0x45) / 131 == pytest.approx(delay_ms + 0.5, abs=0.05)


def test_the_noise_is_the_datasheets():
    chip = awake_chip(2)
    samples = [(word(chip, t / 200, 0x3B), word(chip, t / 200, 0x43)) for t in range(1000)]
    accel, gyro = map(statistics.stdev, zip(*samples, strict=True))
    assert (accel / 16384, gyro / 131) == pytest.approx((0.0039, 0.05), rel=0.1)


def test_the_pins_refuse_what_rpi_gpio_refuses():
    gpio = lying_board().gpio()
    with pytest.raises(RuntimeError, match="setmode"):
        gpio.setup(12, gpio.OUT)
    gpio.setmode(gpio.BCM)
    with pytest.raises(RuntimeError, match="OUTPUT"):
        gpio.output(12, 1)
    with pytest.raises(ValueError, match="invalid"):
        gpio.setup(99, gpio.OUT)
    gpio.setup(12, gpio.OUT)
    pwm = gpio.PWM(12, 500)
    with pytest.raises(RuntimeError, match="already exists"):
        gpio.PWM(12, 500)
    with pytest.raises(ValueError, match="dutycycle"):
        pwm.start(101)


def test_software_pwm_takes_a_duty_from_its_next_cycle():
    board = lying_board()
    Motors(board, board.actual).drive(0.5, 0.5)
    assert (board.header.levels[12], board.powered) == (0.0, True)
    wait(board, 0.002)
    assert board.header.levels[12] == 0.5


def test_setting_up_a_pin_disconnects_the_kernels_pwm():
    board = lying_board(motors={"pwm": "hardware"})
    Motors(board, from_dict({"motors": {"pwm": "software"}})).close()
    Motors(board, board.actual).drive(1.0, 1.0)
    assert not board.powered


def test_settings_that_differ_from_the_wiring_drive_the_wrong_way():
    board = lying_board(motors={"left": {"invert": True}}, encoders={"enabled": True})
    Motors(board, Settings()).drive(0.5, 0.5)
    FAULTS["encoder-unplugged"](board)
    wait(board, 0.2)
    assert board.plant.left.angle < -0.1 < 0.1 < board.plant.right.angle
    assert board.counter(17).read() == 0 < board.counter(22).read()


def test_a_bridge_without_its_standby_pin_raised_drives_nothing():
    board = lying_board()
    Motors(board, from_dict({"motors": {"standby": None}})).drive(1.0, 1.0)
    wait(board, 0.01)
    assert (board.powered, board.plant.left.volts, board.plant.left.conduction) == (False, 0, 0)


@pytest.mark.parametrize(("driver", "drop_volts"), [("tb6612", 0.0), ("l298n", 2.0)])
def test_starting_motors_get_the_battery_less_its_sag_and_the_bridges_drop(driver, drop_volts):
    board = lying_board(motors={"driver": driver})
    Motors(board, board.actual).drive(1.0, 1.0)
    wait(board, 0.01)
    assert 0.2 < 11.8 - drop_volts - board.plant.left.volts < 0.6


def test_an_encoder_fault_on_a_robot_without_encoders_is_refused():
    with pytest.raises(UsageError, match=r"encoders\.enabled"):
        FAULTS["encoder-unplugged"](lying_board())
