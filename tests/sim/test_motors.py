"""The flaws of the built-in simulator's motors, against the MuJoCo robot's where both have them."""

import math

import pytest

from robotd.sim.board import SimBoard
from robotd.sim.hand import Hand
from robotd.sim.motors.winding import Winding
from robotd.sim.traits import Traits
from testbed.robots import settings_with
from testbed.standins.motors import winding as exact
from testbed.standins.motors.bridge import CHIPS, Channel


@pytest.mark.parametrize("lag_s", [0.0003, 0.0012])
@pytest.mark.parametrize(("duty", "emf"), [(0.05, 0), (0.2, 0), (0.5, 4), (0.9, 2), (0.2, -5)])
@pytest.mark.parametrize(
    ("driver", "pulsed_pin", "within"), [("l298n", 0, 0.02), ("l298n", 1, 0.5), ("tb6612", 0, 0.02)]
)
def test_the_mean_current_is_that_of_the_real_waveform(
    driver, pulsed_pin, within, duty, emf, lag_s
):
    chip, coasts = CHIPS[driver], (driver, pulsed_pin) == ("l298n", 0)
    real = exact.Winding(Channel(chip, (0, 1, 2), False), [1.0, 1.0, 0.0], lag_s, 0.0)
    real.set_pin(-1e-9, pulsed_pin, duty, 500)
    expected = sum([real.run(step / 1000, 12.0, emf)[0] for step in range(20)][-2:]) / 2
    for way in (1, -1):
        winding = Winding(lag_s, 500, chip.drop_volts)
        means = [winding.run(0.002, way * duty, coasts, 12.0, way * emf)[0] for _ in range(10)]
        assert means[-1] == pytest.approx(way * expected, abs=within)


def lifted(values=None, **traits):
    board = SimBoard(settings_with(values), Traits(**traits))
    board.plant.hand = Hand(0.0, height_m=0.2)
    board.clock.sleep_until(0.5)
    return board


def speed_at(board, duty):
    motors, levels = board.actual.motors, board.header.levels
    levels[motors.standby] = 1.0
    for motor in (motors.left, motors.right):
        levels[motor.pwm], levels[motor.in1], levels[motor.in2] = duty, 1.0, 0.0
    board.clock.sleep_until(board.time_s + 0.5)
    return board.plant.left.speed


def test_a_wheel_needs_more_duty_to_start_than_to_keep_turning():
    board = lifted({"motors.left.deadband": 0.1}, breakaway=1.8, winding_s=0.001)
    stuck, _, running = (speed_at(board, duty) for duty in (0.15, 0.3, 0.15))
    assert stuck == pytest.approx(0.0, abs=1e-6)
    assert running == pytest.approx(0.05 * 330 * math.tau / 60 * 11.8 / 12, rel=0.1)


def test_lossy_gears_widen_the_dead_band_by_their_share():
    values = {"motors.left.deadband": 0.1}
    assert speed_at(lifted(values, gear_loss=0.3), 0.135) == pytest.approx(0.0, abs=1e-6)
    assert speed_at(lifted(values, gear_loss=0.3), 0.15) > 0.1


@pytest.mark.parametrize("winding_s", [0.0, 0.001])
def test_the_battery_sags_by_its_share_with_both_motors_stalled(winding_s):
    board = lifted({"battery.monitor": "ina226"}, sag=0.2, winding_s=winding_s)
    board.plant.left.jammed = board.plant.right.jammed = True
    speed_at(board, 1.0)
    counts = int.from_bytes(bytes(board.bus.read_i2c_block_data(0x40, 2, 2)), "big")
    assert counts * 0.00125 == pytest.approx(0.8 * 11.8, rel=0.01)
