"""Random readings, commands and faults, down to the pins."""

import math

from hypothesis import example, given, settings
from hypothesis import strategies as st

from robotd.control.model import GRAVITY
from robotd.control.signals import Action, Fault, Reading, State
from testbed.robots import change, robot

anything = st.floats(allow_nan=True, allow_infinity=True)
events = st.one_of(
    st.tuples(st.just("hold"), st.sampled_from([0.0, 0.0, 3.0, -20.0, 60.0, 180.0])),
    st.tuples(st.just("sample"), st.tuples(*[st.floats(-160, 160)] * 6)),
    st.tuples(st.just("sample"), st.tuples(*[anything] * 6)),
    st.tuples(st.just("silence"), st.integers(1, 20)),
    st.tuples(st.just("fault"), st.booleans()),
    st.tuples(st.just("act"), st.sampled_from(Action)),
    st.tuples(st.just("drive"), st.tuples(anything, anything)),
    st.tuples(st.just("extras"), st.tuples(st.tuples(anything, anything), anything)),
    st.tuples(st.just("stall"), st.floats(0, 2)),
    st.tuples(st.just("retune"), st.floats(0, 10)),
    st.tuples(st.just("raise"), st.none()),
)


def held(pitch_deg):
    pitch = math.radians(pitch_deg)
    return (-GRAVITY * math.sin(pitch), 0.0, GRAVITY * math.cos(pitch), 0.0, 0.0, 0.0)


@settings(max_examples=120)
@given(st.lists(events, max_size=12))
@example([("act", Action.DISARM), ("hold", 0.0), ("fault", True), ("act", Action.ARM)])
def test_no_motor_is_powered_outside_balancing(sequence):
    simulation = robot({"balance.arm_hold_s": 0.02, "loop.rate_hz": 100}, lying=True)
    daemon, controller = simulation.daemon, simulation.controller
    disarmed = latched = False

    def feed(reading, ticks=1):
        daemon.sensors.read = lambda _: reading() if callable(reading) else reading
        for _ in range(ticks):
            daemon.run_for(daemon.pacer.deadline - daemon.pacer.now)
            assert all(abs(duty) <= 1 for duty in controller.duties)
            if controller.state is not State.BALANCING:
                assert not simulation.board.powered
                assert controller.duties == (0.0, 0.0)
                assert controller.reason
            else:
                assert not (disarmed or latched)
                assert abs(controller.estimator.pitch_deg) < 45

    feed(Reading(held(2.0)), 112)
    assert simulation.board.powered
    for kind, value in sequence:
        match kind:
            case "hold":
                feed(Reading(held(value)), 120)
            case "sample":
                feed(Reading(value), 3)
            case "silence":
                feed(Reading(None), value)
                assert value < 5 or not simulation.board.powered
            case "fault":
                latched |= value
                feed(Reading(held(0.0), fault=Fault("staged", "staged", value)))
                assert controller.state is State.FAULT
            case "act":
                daemon.pilot.act(value)
                disarmed = value is Action.DISARM or (disarmed and value is Action.NONE)
                latched &= value is not Action.ARM
                feed(Reading(held(1.0)), 5)
            case "drive":
                daemon.pilot.drive(*value, daemon.pacer.now)
                feed(Reading(held(1.0)), 5)
            case "extras":
                feed(Reading(held(1.0), *value), 3)
            case "stall":
                simulation.stall(value)
                assert value < 0.05 or not simulation.board.powered
                feed(Reading(held(1.0)))
            case "retune":
                change(simulation, {"balance.kp": value})
            case "raise":
                latched = True
                feed(lambda: 1 / 0)
