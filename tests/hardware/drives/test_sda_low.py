"""While SDA is held low, a write seems to succeed. A motor board must not be left driving."""

import pytest

from robotd.hardware.drives.claim import make_safe
from testbed.robots import standing

BOARDS = ["adafruit_motor_hat", "balboa"]


def driving(driver):
    simulation = standing({"motors.driver": driver}, for_s=0.1)
    assert simulation.daemon.gate.drive((0.5, 0.5), simulation.board.time_s) is None
    simulation.board.bus.sda_low = True
    return simulation.board, simulation.daemon


@pytest.mark.parametrize("driver", BOARDS)
@pytest.mark.parametrize("low_s", [0.00002, 0.0001, 0.0003, 0.0006, 0.001, 0.1])
def test_a_stop_counts_as_done_only_if_the_board_heard_it(driver, low_s):
    board, daemon = driving(driver)
    board.at(board.time_s + low_s, lambda: setattr(board.bus, "sda_low", False))
    daemon.gate.stop()
    assert daemon.gate.open or not board.powered
    board.clock.sleep_until(board.clock.now() + low_s)
    assert daemon.gate.stop() is None and not board.powered


@pytest.mark.parametrize("driver", BOARDS)
def test_another_process_does_not_report_such_a_board_as_off(driver):
    board, daemon = driving(driver)
    assert "SDA is held low" in make_safe(board, daemon.motors.claim)[0]
    board.bus.sda_low = False
    assert make_safe(board, daemon.motors.claim) == [] and not board.powered
