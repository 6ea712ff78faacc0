"""The linear model against the code and the physics that it stands for."""

import math

import numpy as np
import pytest

from robotd.analysis.tuning import proof, push_limit
from robotd.analysis.tuning.doubts import AS_STATED, Doubt
from robotd.analysis.tuning.loop import GAIN_KEYS, Loop
from robotd.analysis.tuning.margins import margins
from robotd.analysis.tuning.plant import linearise, with_play
from robotd.control.model import robot_model
from robotd.settings.keys import flatten, with_values
from robotd.settings.schema import Settings
from robotd.sim.physics import Plant
from robotd.sim.simulation import Simulation
from robotd.sim.traits import Traits

GAINS = dict(zip(GAIN_KEYS, (0.1, 0.25, 0.004, 14.0, 16.0, 3.0), strict=True))
SMOOTH = with_values(
    Settings(),
    GAINS | {"motors.left.deadband": 0, "motors.right.deadband": 0, "motors.backlash_deg": 0},
)


def gains_of(settings):
    return np.array([[flatten(settings)[key] for key in GAIN_KEYS]])


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"encoders.enabled": True},
        {"estimator.type": "complementary", "estimator.time_constant_s": 2},
        {"loop.rate_hz": 100, "imu.lowpass_hz": 42, "motors.pwm": "hardware"},
    ],
    ids=str,
)
def test_the_model_predicts_how_the_real_cascade_answers_a_shake(change):
    stated = with_values(SMOOTH, change)
    doubt = Doubt(com=1.2, torque=0.85, speed=1.1)
    simulation = Simulation(stated, Traits(noise=0.0), actual=doubt.built(stated))
    daemon, rows = simulation.daemon, []

    def shake():
        daemon.pilot.excite(0.02, daemon.pacer.now)  # small, since the model is linear
        rows.append((daemon.pacer.now, simulation.controller.cascade.effort))

    simulation.stand()
    simulation.run(4.0, shake)
    rows.clear()
    simulation.run(12.0, shake)
    time_s, effort = np.array(rows).T
    excitation = [daemon.pilot.command(now).excitation for now in time_s]

    loop = Loop(stated, [doubt.plant(stated)], 600)
    predicted = loop.close(gains_of(stated)).sensitivity[0, 0]
    for hz in (0.43, 1.31, 3.37, 7.93):
        tone = np.exp(-1j * math.tau * hz * time_s) * np.hanning(len(time_s))
        seen = (effort @ tone) / (excitation @ tone)
        assert seen == pytest.approx(np.interp(math.tau * hz, loop.omega, predicted), rel=0.08)


def test_the_robot_stands_inside_its_gain_margins_and_not_outside():
    loop = Loop(SMOOTH, [AS_STATED.plant(SMOOTH)], 600)
    found = margins(loop.omega, loop.close(gains_of(SMOOTH)).loop_gain[0])
    down, up = found.gain_down, found.gain_up
    for factor, stable in ((0.7 * down, 0), (1.3 * down, 1), (0.8 * up, 1), (1.35 * up, 0)):
        driven = Doubt(torque=factor, speed=factor)  # as if the voltage were scaled
        assert Loop(SMOOTH, [driven.plant(SMOOTH)], 600).close(gains_of(SMOOTH)).stable == stable
        stance = proof.stance(SMOOTH, driven.built(SMOOTH), 4.0)
        rocks_slowly = stance.wobble_deg > 0.2 and stance.reversals < 6
        assert (not rocks_slowly and stance.reversals < 50) == stable


def test_the_delay_margin_is_the_delay_that_makes_it_unstable():
    plants, gains = [AS_STATED.plant(SMOOTH)], gains_of(SMOOTH)
    loop = Loop(SMOOTH, plants, 600)
    delay_s = margins(loop.omega, loop.close(gains).loop_gain[0]).delay_s
    assert Loop(SMOOTH, plants, 600, 0.97 * delay_s).close(gains).stable[0, 0]
    assert not Loop(SMOOTH, plants, 600, 1.03 * delay_s).close(gains).stable[0, 0]


def test_the_margins_of_a_delayed_integrator_are_the_textbook_ones():
    omega = np.geomspace(0.1, 300, 3000)
    found = margins(omega, (10 / (1j * omega) * np.exp(-0.05j * omega))[None])
    assert found == pytest.approx((0, math.pi, 90 - math.degrees(0.5), math.pi / 20 - 0.05), 1e-3)


@pytest.mark.parametrize(("share", "caught"), [(0.97, True), (1.03, False)])
def test_steady_voltage_catches_a_push_up_to_the_limit_and_no_further(share, caught):
    """At a twentieth of both, so that the simulated robot's angles stay small."""
    plant = Plant(SMOOTH, Traits())
    for motor in (plant.left, plant.right):
        motor.volts, motor.conduction = SMOOTH.battery.volts / 20, 1.0
    plant.push_force = share * push_limit(SMOOTH) / 20 / 0.0002
    for _ in range(4000):
        plant.step(0.0002)
        plant.push_force = 0.0
    assert (plant.pitch < 0) == caught


def test_gears_without_give_are_the_rigid_robot():
    model, s = robot_model(Settings()), 1j * np.array([1.0, 10.0, 50.0])
    rigid = linearise(model, 1.3).response(s)
    assert with_play(model, 1.3, 1e-7).response(s) == pytest.approx(rigid, rel=1e-3)
