"""The same statements about a stepper hold in both simulators."""

import math
from unittest.mock import patch

import pytest

from robotd.settings.steppers import curve
from robotd.sim.board import SimBoard
from robotd.sim.drives.steppers import StepperTwin, StepperWiring
from robotd.sim.hand import Hand
from robotd.sim.motors.stepper import StepperFigures
from robotd.sim.traits import Traits
from testbed.robots import settings_with
from testbed.standins.lockstep import MujocoBoard
from testbed.standins.motors.stepper import Steppers
from testbed.steppers.robots import draw

SETTINGS = settings_with({"motors.pwm": "hardware"})
STEP, DIR, ENABLE = Steppers().left
MICROSTEP = math.tau / 3200


class Lifted:
    """The left wheel of a robot in the air, with its coils on."""

    def __init__(self, simulator, at_once=False):
        if simulator == "mujoco":
            self.board = MujocoBoard(SETTINGS, steppers=Steppers(pwm_at_once=at_once))
            world = self.board.world
            world.grab(lift_m=0.1)
            self.angle = lambda: math.tau * world.body.shaft_turns[0]
            self.slipped = lambda: world.motors[0].slipped_steps
        else:
            wiring = StepperWiring(*Steppers().left), StepperWiring(*Steppers().right)
            with patch(
                "robotd.sim.drives.bridge.build_twin",
                lambda rig: StepperTwin(rig, StepperFigures(), *wiring),
            ):
                self.board = SimBoard(SETTINGS, Traits(pwm_at_once=at_once))
            plant = self.board.plant
            plant.hand = Hand(0.0, height_m=0.1)
            self.angle, self.slipped = lambda: plant.left.angle, lambda: plant.left.slipped_steps
        self.gpio = gpio = self.board.gpio()
        gpio.setmode(gpio.BCM)
        gpio.setup(DIR, gpio.OUT, initial=1)
        gpio.setup(ENABLE, gpio.OUT, initial=0)
        self.channel = self.board.pwm_channel(STEP)
        self.channel.start(1000)
        self.wait(0.6)

    def wait(self, seconds):
        self.board.clock.sleep_until(self.board.clock.now() + seconds)

    def turned(self, hz, seconds):
        """In microsteps."""
        before = self.angle()
        self.channel.set_pulses(hz or 1000, 5e-6 if hz else 0.0)
        self.wait(seconds)
        return (self.angle() - before) / MICROSTEP


both = pytest.mark.parametrize("simulator", ["built-in", "mujoco"])


@both
@pytest.mark.parametrize("forward", [1, 0])
def test_each_pulse_turns_the_wheel_a_microstep(simulator, forward):
    wheel = Lifted(simulator)
    wheel.gpio.output(DIR, forward)
    turned = wheel.turned(1000, 0.5) + wheel.turned(0, 0.2)
    assert turned == pytest.approx(500 if forward else -500, abs=2)
    assert wheel.slipped() == 0


@both
def test_a_speed_that_it_reaches_on_a_ramp_stalls_it_from_rest(simulator):
    ramped, jumped = Lifted(simulator), Lifted(simulator)
    for hz in range(200, 20_001, 200):
        ramped.turned(hz, 0.005)
    assert ramped.turned(20_000, 0.2) == pytest.approx(4000, rel=0.01)
    assert ramped.slipped() == 0
    assert abs(jumped.turned(20_000, 0.2)) < 800  # it rattles
    assert jumped.slipped() > 200


@both
def test_it_pulls_out_sooner_at_speed(simulator):
    def loses_steps(start_hz):
        wheel = Lifted(simulator)
        for hz in range(200, start_hz + 1, 200):
            wheel.turned(hz, 0.005)
        assert wheel.slipped() == 0
        for tick in range(1, 11):
            wheel.turned(start_hz + 2200 * tick, 0.001)
        wheel.wait(0.05)
        return wheel.slipped() > 0

    assert not loses_steps(1000)
    assert loses_steps(70_000)


@both
@pytest.mark.parametrize(("at_once", "microsteps"), [(True, 50), (False, 0)])
def test_a_new_period_may_wait_for_a_long_cycle_to_end(simulator, at_once, microsteps):
    wheel = Lifted(simulator, at_once)
    wheel.turned(5, 0.05)
    assert wheel.turned(500, 0.1) == pytest.approx(microsteps, abs=3)


@both
def test_with_its_coils_off_it_ignores_pulses(simulator):
    wheel = Lifted(simulator)
    wheel.gpio.output(ENABLE, 1)
    assert abs(wheel.turned(1000, 0.2)) < 1


def test_drawn_stepper_robots_are_misstated_by_at_most_a_fifth():
    for seed in range(20):
        robot = draw(seed)
        assert 0.7 <= robot.actual.robot.mass_kg <= 3
        assert curve(robot.stated).torque_nm == pytest.approx(
            robot.flaws.steppers.torque_nm, rel=0.2
        )
