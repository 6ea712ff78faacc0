"""The status LED and the button."""

import itertools
import subprocess
import sys

import pytest

from robotd.control.signals import State
from robotd.daemon.panel import PATTERNS, STEP_S, Panel
from robotd.errors import ConfigError
from testbed.bare_pi import BarePi
from testbed.processes import eventually, status
from testbed.robots import settings_with, standing

PINS = {"panel.led": 25, "panel.button": 26}


class Pins:
    BCM, OUT, IN, PUD_UP = "BCM", "out", "in", "up"

    def __init__(self):
        self.levels = {}
        self.setmode = self.setwarnings = lambda _: None
        self.input, self.output = self.levels.__getitem__, self.levels.__setitem__

    def setup(self, pin, direction, initial=None, pull_up_down=None):
        self.levels[pin] = 1 if pull_up_down == "up" else initial


@pytest.fixture
def robot():
    """`robot.button(down, seconds)` runs it and the panel, and gives the LED's levels."""
    simulation, pins, counts = standing(PINS, for_s=0.05), Pins(), itertools.count()
    simulation.board.gpio = lambda: pins
    panel = Panel(simulation.daemon, lambda job: job())
    panel.open()

    def button(down, seconds):
        pins.levels[26], seen = int(not down), []
        for _ in range(round(seconds / STEP_S)):
            panel.step(next(counts))
            seen.append(pins.levels[25])
            simulation.run(STEP_S)
        return seen

    simulation.button = button
    return simulation


def press(robot, after_s):
    robot.button(False, after_s)
    robot.button(True, 0.1)
    return robot.controller.supervisor.armed


def test_a_press_disarms_and_only_a_later_one_arms(robot):
    assert not press(robot, after_s=0.1)
    assert not robot.board.powered
    assert not press(robot, after_s=0.3)
    assert press(robot, after_s=1.6)


def test_neither_a_button_that_is_stuck_down_nor_noise_is_a_press(robot):
    robot.button(True, 0.3)
    for _ in range(3):
        robot.button(False, 0.02)
        robot.button(True, 0.04)
    assert robot.controller.state is State.BALANCING


def test_a_press_clears_a_latched_fault(robot):
    robot.daemon.fail("internal_error", ValueError("a bug"), "")
    assert press(robot, after_s=0.1) and robot.controller.supervisor.fault is None


def test_the_led_is_steady_while_the_wheels_may_turn_and_each_other_state_has_its_pattern(robot):
    assert all(robot.button(False, 0.5))
    press(robot, after_s=0.1)
    assert sum(robot.button(False, 2.0)) * STEP_S == pytest.approx(0.1)
    assert len(set(PATTERNS.values())) == len(PATTERNS)


def test_a_pin_of_the_motors_is_refused():
    with pytest.raises(ConfigError, match="used twice"):
        settings_with({"panel.led": 12})


def test_the_real_daemon_works_its_panel_and_leaves_the_led_off(home):
    pi = BarePi(home / "pi")
    (home / "robot.yaml").write_text("panel: {led: 25, button: 26}")
    with pi.python("-m", "robotd", "run", "--config", home / "robot.yaml") as daemon:
        eventually(lambda: pi.pins().get(25))
        (pi.folder / "grounded-26").touch()
        eventually(lambda: status()["state"] == "disarmed")
        eventually(lambda: pi.pins()[25])
        daemon.terminate()
        assert daemon.wait(30) == 0 and pi.all_low()


def test_pins_that_fail_give_a_warning_and_the_robot_stands_on():
    simulation = standing(PINS, for_s=0.05)
    simulation.board.header.broken.add(25)
    panel = Panel(simulation.daemon, lambda job: job())
    panel.start()
    eventually(lambda: "will not stop the robot" in " ".join(simulation.board.warnings))
    simulation.run(0.1)
    assert simulation.controller.state is State.BALANCING
    panel.close()


def test_without_a_panel_it_is_not_loaded():
    code = "import sys, robotd.daemon.service; sys.exit('robotd.daemon.panel' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
