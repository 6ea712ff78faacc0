"""Random readings, commands and faults, down to the pins."""

import math

from hypothesis import example, given, settings
from hypothesis import strategies as st

from robotd.control.model import GRAVITY
from robotd.control.signals import POWERED, Action, Fault, Reading, State
from testbed.robots import change, robot

anything = st.floats(allow_nan=True, allow_infinity=True)
events = st.one_of(
    st.tuples(st.just("hold"), st.sampled_from([0.0, 0.0, 3.0, -20.0, 35.0, 60.0, 180.0])),
    st.tuples(st.just("sample"), st.tuples(*[st.floats(-160, 160)] * 6)),
    st.tuples(st.just("sample"), st.tuples(*[anything] * 6)),
    st.tuples(st.just("rest"), st.sampled_from([-30.0, 35.0, 85.0])),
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


@settings(max_examples=80)
@given(st.lists(events, max_size=12), st.booleans())
@example([("act", Action.DISARM), ("hold", 0.0), ("fault", True), ("act", Action.ARM)], False)
@example([("act", Action.SIT), ("fault", False), ("hold", 0.0), ("hold", 0.0)], True)
@example([("rest", 35.0), ("act", Action.GET_UP), ("silence", 6), ("rest", 35.0)], False)
def test_no_motor_is_powered_outside_the_three_states_that_allow_it(sequence, automatic):
    told = {"balance.arm_hold_s": 0.02, "loop.rate_hz": 100, "balance.auto_get_up": automatic}
    simulation = robot(told, lying=True)
    daemon, controller = simulation.daemon, simulation.controller
    disarmed = latched = sat = False
    may_rise = automatic

    def feed(reading, ticks=1):
        daemon.sensors.read = lambda _: reading() if callable(reading) else reading
        for _ in range(ticks):
            daemon.run_for(daemon.pacer.deadline - daemon.pacer.now)
            assert all(abs(duty) <= 1 for duty in controller.duties)
            if controller.state not in POWERED:
                assert not simulation.board.powered
                assert controller.duties == (0.0, 0.0)
                assert controller.reason
            else:
                assert not (disarmed or latched)
                assert sat == (controller.state is State.SITTING)
                assert may_rise or controller.state is not State.GETTING_UP
                limit_deg = 45 if controller.state is State.BALANCING else 75
                assert abs(controller.estimator.pitch_deg) < limit_deg

    feed(Reading(held(2.0)), 112)
    assert simulation.board.powered
    for kind, value in sequence:
        match kind:
            case "hold":
                feed(Reading(held(value)), 120)
            case "rest":
                feed(Reading(held(value)), 260)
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
                may_rise |= value is Action.GET_UP
                if value is not Action.NONE and controller.state is not State.SITTING:
                    sat = value is Action.SIT or (sat and value is not Action.ARM)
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
