"""The state machine: when it starts, when it stops, and what it says."""

import pytest
from pytest import approx

from robotd.control.guards.runaway import LIFTED
from robotd.control.guards.strain import STRAINED
from robotd.control.guards.supervisor import Supervisor
from robotd.control.signals import POWERED, Action, Fault, State
from robotd.settings.schema import BalanceSettings
from tests.control.guards.poses import DT, pose, seconds_until, setting_down, walking

GLITCH, LATCHED = Fault("glitch", "It passes."), Fault("broken", "It stays.", latched=True)
PROPPED = pose(35.0)


def starts_after(supervisor, held, most_s=8.0, point=0.0, **options):
    """`held` is an estimate, or gives one for each time."""

    def step(time_s):
        supervisor.advance(held(time_s) if callable(held) else held, point, True, DT, **options)
        return supervisor.state in POWERED

    return seconds_until(step, most_s)


def waiting(**values):
    supervisor = Supervisor(BalanceSettings(**values))
    supervisor.advance(pose(90.0), 0.0, True, DT)
    return supervisor


def balancing(**values):
    supervisor = waiting(**values)
    assert starts_after(
        supervisor, pose(values.get("target_angle", 0.0)), point=values.get("target_angle", 0.0)
    )
    return supervisor


def stands(supervisor, seconds, really=True):
    for _ in range(round(seconds / 0.1)):
        supervisor.ran(really, 0.1)


def says(supervisor, held=None, point=0.0):
    return supervisor.reason(held or pose(), point)


def set_down(time_s):
    return pose(up=setting_down(time_s))


def let_go(time_s, to=4.0):
    return pose() if time_s < 0.7 else pose(to, 40.0 if to > 0 else -40.0)


@pytest.mark.parametrize("held", [pose(6.9), pose(-2.9), pose(2.0, -29.0), pose(2.0, roll=19.0)])
def test_it_starts_once_held_steady_near_its_balance_point(held):
    supervisor = waiting()
    assert starts_after(supervisor, held, point=2.0) == approx(0.3, abs=0.015)
    assert (supervisor.state, says(supervisor), supervisor.warning) == (State.BALANCING, "", "")
    assert not supervisor.stance.overrules


@pytest.mark.parametrize(
    ("held", "words"),
    [
        (pose(7.1), "pitch is +7.1°. Hold it within 5° of +2.0°. If it balances where it is"),
        (pose(-3.1), "calibrate --balance-point"),
        (pose(-46.0), "correct imu.forward"),
        (pose(2.0, 31.0), "Hold it steady there for 0.3 s"),
        (pose(2.0, -31.0), "Hold it steady"),
        (pose(0.0, roll=21.0), "tilted 21° sideways"),
        (pose(6.0, roll=170.0), "tilted 168° sideways"),
    ],
)
def test_held_otherwise_it_waits_and_says_why(held, words):
    supervisor = waiting()
    assert not starts_after(supervisor, held, 1.2, point=2.0)
    assert supervisor.state is State.WAITING
    assert words in says(supervisor, held, 2.0)


def test_the_hold_must_be_unbroken_and_counts_only_while_it_may_start():
    supervisor = waiting()
    assert not starts_after(supervisor, lambda t: pose(0.0, 50.0 * (round(t / DT) % 25 == 0)), 1)
    supervisor.obey(Action.DISARM)
    assert not starts_after(supervisor, pose(), 1)
    assert "disarmed" in says(supervisor)
    supervisor.obey(Action.ARM)
    assert starts_after(supervisor, pose()) == approx(0.3, abs=0.015)


def test_new_angles_apply_at_once():
    supervisor = waiting()
    supervisor.configure(BalanceSettings(arm_angle=9.0, fall_angle=70.0, target_angle=30.0))
    assert starts_after(supervisor, pose(8.0))
    assert not supervisor.upright(pose(90.0))


def test_a_stop_makes_the_hold_begin_again():
    supervisor = balancing()
    supervisor.stop()
    assert starts_after(supervisor, pose()) == approx(0.3, abs=0.015)


def test_it_does_not_start_uncalibrated_disarmed_or_against_the_accelerometer():
    supervisor = Supervisor(BalanceSettings())
    assert not supervisor.catching and not supervisor.rising.rest_deg
    supervisor.stop()
    assert supervisor.state is State.CALIBRATING
    assert "measuring" in supervisor.refusal(PROPPED)
    assert not seconds_until(lambda _: supervisor.advance(pose(), 0.0, False, DT), 1)
    assert supervisor.state is State.CALIBRATING
    assert not starts_after(supervisor, pose(), 1, believed=False)
    assert "disagree" in says(supervisor)
    assert not starts_after(waiting(auto_arm=False), pose(), 1)


@pytest.mark.parametrize("side", [1, -1])
def test_held_at_the_target_it_overrules_a_balance_point_far_off(side):
    supervisor = waiting(target_angle=3.0)
    point, held = 3.0 + 11 * side, pose(3.0 - 4 * side)
    assert not starts_after(supervisor, held, 1.5, point)
    supervisor.stance.may_overrule = True
    assert not starts_after(supervisor, pose(3.0 - 5.5 * side), 1.5, point)
    assert "where it last balanced, or of +3.0°" in says(supervisor, pose(30.0), point)
    assert "last balanced" not in says(supervisor, pose(30.0), 3.0 + 4 * side)
    assert starts_after(supervisor, held, 2, point) == approx(1.0, abs=0.015)
    assert supervisor.stance.overrules


@pytest.mark.parametrize(("pitch", "way"), [(7.0, "back"), (-7.0, "forward")])
def test_held_for_long_just_outside_its_window_it_says_what_to_do(pitch, way):
    supervisor = waiting()
    starts_after(supervisor, pose(pitch), 1.9)
    assert not supervisor.warning
    starts_after(supervisor, pose(pitch), 0.2)
    starts_after(supervisor, pose(1.3 * pitch), 0.1)  # the advice does not change with each wobble
    assert f"`robotd set balance.target_angle {pitch:.0f}`" in supervisor.warning
    assert supervisor.warning.endswith(f"tilt it {way}.")
    for other in (pose(2 * pitch), pose(pitch, roll=30.0), pose(pitch, 40.0)):
        starts_after(supervisor, other, 2.1)
        assert not supervisor.warning


@pytest.mark.parametrize(
    ("held", "up"),
    [
        (pose(34.0), True), (pose(36.0), False), (pose(-54.0), True), (pose(-56.0), False),
        (pose(roll=59.0), True), (pose(roll=61.0), False),
    ],
)  # fmt: skip
def test_it_stops_past_the_fall_angle_from_the_target(held, up):
    supervisor = balancing(target_angle=-10.0)
    assert supervisor.upright(held) is up
    assert supervisor.state is (State.BALANCING if up else State.FALLEN)


def test_it_has_fallen_only_if_it_was_up_and_until_it_is_stood_up():
    supervisor = balancing()
    supervisor.stop()
    assert supervisor.state is State.WAITING
    starts_after(supervisor, pose(-50.0, 99.0), DT)
    starts_after(supervisor, pose(-8.0), 0.1)
    assert says(supervisor, pose(-8.0)).startswith("fell over, to -8°. Stand it up within 5°")
    starts_after(supervisor, pose(), 0.1)
    assert supervisor.state is State.WAITING
    supervisor.obey(Action.DISARM)
    supervisor.obey(Action.ARM)
    starts_after(supervisor, pose(80.0), 0.1)
    assert supervisor.state is State.WAITING


@pytest.mark.parametrize(
    ("held", "effort", "stops"),
    [
        (pose(20.0), 1.0, True), (pose(-10.0, 10.0), -1.0, True), (pose(17.0), 1.0, False),
        (pose(20.0), 0.9, False), (pose(20.0), -1.0, False), (pose(-10.0, 20.0), -1.0, False),
        (pose(20.0, -20.0), 1.0, False), (pose(20.0, 20.0), 1.0, True),
    ],
)  # fmt: skip
def test_leaning_flat_out_without_rising_it_has_fallen_on_its_prop(held, effort, stops):
    supervisor = balancing(target_angle=5.0)
    for _ in range(2):
        supervisor.check_prop(pose(), 0.0, 0.15)
        supervisor.check_prop(held, effort, 0.15)
        supervisor.check_prop(held, effort, 0.15)
    assert supervisor.state is State.BALANCING
    supervisor.check_prop(held, effort, 0.15)
    assert supervisor.state is (State.FALLEN if stops else State.BALANCING)


def test_a_fault_clears_a_second_after_its_cause_and_a_latched_one_only_on_arm():
    supervisor = balancing()
    supervisor.stop(GLITCH)
    supervisor.advance(pose(), 0.0, True, 5.0)
    assert (supervisor.state, says(supervisor)) == (State.FAULT, "glitch: It passes.")
    supervisor.stop(GLITCH)
    assert starts_after(supervisor, pose()) == approx(1.3, abs=0.025)
    supervisor.stop(LATCHED, catch=True)
    supervisor.stop(GLITCH, catch=True)
    assert not starts_after(supervisor, pose(), 2)
    assert says(supervisor) == "broken: It stays. Then restart, or run `robotd arm`."
    supervisor.obey(Action.NONE)
    assert supervisor.fault is LATCHED
    supervisor.obey(Action.ARM)
    assert starts_after(supervisor, pose())


@pytest.mark.parametrize(
    ("held", "caught"),
    [(pose(11.0, 90.0), True), (pose(13.0), False), (pose(-13.0), False), (pose(roll=25.0), False)],
)
def test_after_a_gap_it_is_caught_only_within_twelve_degrees(held, caught):
    supervisor = balancing()
    for _ in range(3):
        supervisor.stop(GLITCH, catch=True)
    assert starts_after(supervisor, held, 0.1) == (DT if caught else None)
    assert (supervisor.fault is None, supervisor.restarts.starts) == (caught, 1)
    assert caught or not starts_after(supervisor, pose(), 0.5)


def test_no_catch_follows_a_long_gap_a_disarm_or_a_robot_that_was_not_balancing():
    for interrupt in (lambda each: each.stop(GLITCH), lambda each: each.obey(Action.DISARM)):
        supervisor = balancing()
        supervisor.stop(GLITCH, catch=True)
        interrupt(supervisor)
        supervisor.stop(GLITCH, catch=True)
        assert not supervisor.catching
    assert not waiting().catching


def exhausted():
    supervisor = waiting()
    for _ in range(3):
        assert starts_after(supervisor, pose())
        stands(supervisor, 1)
        supervisor.stop(GLITCH)
    assert not starts_after(supervisor, pose(), 2)
    return supervisor


def test_after_a_strain_it_starts_when_let_go_but_not_for_mere_waiting():
    supervisor = balancing()
    supervisor.stop(STRAINED)
    assert not starts_after(supervisor, pose())
    assert starts_after(supervisor, let_go)


def test_after_three_starts_without_standing_it_waits_and_says_so():
    supervisor = exhausted()
    assert says(supervisor) == supervisor.warning
    assert "Lay it down and stand it up again, or run `robotd arm`" in supervisor.warning
    for unclear in (
        pose(30.0, 5.0),
        pose(-30.0, -3.0, yaw=-3.0),
        pose(30.0, 3.0, yaw=-3.0),
        pose(12.0),
    ):
        starts_after(supervisor, unclear, 1)
        assert not starts_after(supervisor, pose(), 0.5)
    supervisor.obey(Action.ARM)
    assert starts_after(supervisor, pose())


@pytest.mark.parametrize(
    ("down", "seconds"), [(pose(-46.0, 99.0), DT), (pose(-14.0), 0.5), (pose(roll=80.0), 0.5)]
)
def test_laid_down_and_stood_up_it_starts_again(down, seconds):
    supervisor = exhausted()
    starts_after(supervisor, pose(0.0, 9.0), DT)
    if seconds > DT:
        starts_after(supervisor, down, 0.3)
        assert not supervisor.restarts.allow()
    starts_after(supervisor, down, seconds)
    assert starts_after(supervisor, pose())


@pytest.mark.parametrize(
    ("seconds", "really", "starts"),
    [(3.2, True, 9), (2.8, True, 2), (3.2, False, 2), (5, False, 1)],
)
def test_only_real_standing_earns_further_starts(seconds, really, starts):
    supervisor, made = waiting(), 0
    while made < 9 and starts_after(supervisor, pose(), 0.5):
        made += 1
        stands(supervisor, seconds, really)
        supervisor.stop()
    assert made == starts
    supervisor.has_stood()
    assert starts_after(supervisor, pose())


def lifted(fault=LIFTED, **values):
    supervisor = balancing(**values)
    stands(supervisor, 4)
    supervisor.stop(fault)
    return supervisor


def test_carried_it_never_tries_and_set_down_it_starts():
    supervisor = lifted()
    assert not starts_after(supervisor, lambda t: pose(up=walking(t)), 7)
    assert (supervisor.state, says(supervisor)) == (State.WAITING, LIFTED.reason)
    assert starts_after(supervisor, set_down) == approx(1.0, abs=0.15)
    assert supervisor.landing is None


@pytest.mark.parametrize("fault", [LIFTED, Fault("saturation", "")])
def test_kept_still_it_tries_once_after_five_seconds(fault):
    supervisor = lifted(fault)
    assert starts_after(supervisor, pose()) == approx(5.0, abs=0.05)
    supervisor.stop(fault)
    assert not starts_after(supervisor, pose(), 6)
    supervisor.obey(Action.ARM)
    assert starts_after(supervisor, pose(), 0.4)
    stands(supervisor, 2.4)
    supervisor.stop(fault)
    assert not starts_after(supervisor, pose(), 6)


def test_let_go_it_catches_itself_and_its_last_start_is_kept_for_being_set_down():
    supervisor = lifted()
    assert not starts_after(supervisor, lambda t: let_go(t, 13.0), 1)
    for side in (1, -1, 1):
        assert starts_after(supervisor, lambda t, side=side: let_go(t, 4.0 * side)) == approx(
            0.7, abs=0.015
        )
        supervisor.stop(LIFTED)
    assert not starts_after(supervisor, let_go, 1)
    assert says(supervisor).startswith("it seems lifted or held: it started several times")
    assert starts_after(supervisor, set_down)
    supervisor.stop(LIFTED)
    assert not starts_after(supervisor, set_down, 2)
    starts_after(supervisor, pose(80.0), DT)
    assert starts_after(supervisor, pose(), 0.4)


def test_sitting_ends_disarmed_however_it_ends():
    supervisor = balancing()
    for _ in range(2):
        supervisor.obey(Action.SIT)
    assert (supervisor.state, supervisor.armed) == (State.SITTING, True)
    assert "sitting" in supervisor.refusal(PROPPED)
    supervisor.stop(GLITCH, catch=True)
    assert not starts_after(supervisor, pose(), 2)
    assert supervisor.state is State.DISARMED
    supervisor = waiting()
    supervisor.obey(Action.SIT)
    assert supervisor.state is State.DISARMED


def asked(**values):
    supervisor = waiting(**values)
    supervisor.get_up(PROPPED)
    return supervisor


def fails(supervisor, travel_m=0.0, failure="too low", final=False):
    supervisor.stop()
    supervisor.rising.ended(travel_m, failure, final=final)


def test_asked_to_get_up_it_tries_three_times_once_still():
    supervisor = asked()
    for _ in range(3):
        assert starts_after(supervisor, PROPPED) == approx(0.4, abs=0.025)
        assert (supervisor.state, supervisor.rising.rest_deg) == (State.GETTING_UP, 35.0)
        assert not supervisor.refusal(PROPPED)
        supervisor.get_up(PROPPED)  # asking again meanwhile adds no tries
        fails(supervisor)
    assert not starts_after(supervisor, PROPPED, 2)
    assert says(supervisor, PROPPED) == "it could not get up: too low"
    supervisor.get_up(PROPPED)
    assert "could not" not in says(supervisor, PROPPED)
    assert starts_after(supervisor, PROPPED)


@pytest.mark.parametrize(("travels", "tries"), [((-0.25, -0.2), 2), ((0.3, -0.3, 0.3), 3)])
def test_it_stops_trying_once_it_has_travelled_far(travels, tries):
    supervisor = asked()
    for travel_m in travels:
        assert starts_after(supervisor, PROPPED)
        fails(supervisor, travel_m, "")
    assert not starts_after(supervisor, PROPPED, 1)
    assert supervisor.rising.tried == tries
    assert "came up, but fell again" in says(supervisor, PROPPED)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda each: each.stop(GLITCH),
        lambda each: each.stop(GLITCH, catch=True),
        lambda each: (each.obey(Action.DISARM), each.obey(Action.ARM)),
        lambda each: each.rising.ended(0.0, "no traction", final=True),
        lambda each: starts_after(each, pose(35.0, 9.0), 4.1),
        lambda each: each.rising.stood(3.5),
        lambda each: (each.stop(LIFTED), each.rising.forget_lift()),
    ],
)
def test_an_order_to_get_up_lapses(spoil):
    supervisor = asked()
    spoil(supervisor)
    assert not starts_after(supervisor, PROPPED, 3)


def test_an_order_waits_four_seconds_for_each_try_and_then_says_what_stopped_it():
    supervisor = asked()
    for _ in range(2):
        assert starts_after(supervisor, lambda t: pose(35.0, 9.0 * (t < 3.4)))
        fails(supervisor)
    starts_after(supervisor, pose(35.0, 9.0), 4.1)
    assert "did not keep still" in says(supervisor, PROPPED)
    supervisor = asked()
    starts_after(supervisor, pose(70.0), 4.1)
    assert "too flat" in says(supervisor, PROPPED)


@pytest.mark.parametrize(
    ("held", "why"),
    [(pose(-61.0), "too flat"), (pose(-9.0), "not resting"), (pose(35.0, roll=30.0), "its side")],
)
def test_it_does_not_try_from_a_hopeless_position(held, why):
    supervisor = waiting(auto_get_up=True)
    assert why in supervisor.refusal(held)
    assert not starts_after(supervisor, held, 2)
    assert starts_after(supervisor, pose(-11.0), 2)


def test_it_does_not_try_while_disarmed_faulty_or_unsure_of_its_angle():
    supervisor = waiting(auto_get_up=True)
    assert not starts_after(supervisor, PROPPED, 2, believed=False)
    for stop, why in (
        (lambda: supervisor.obey(Action.DISARM), "disarmed"),
        (lambda: supervisor.stop(LATCHED), "broken"),
    ):
        stop()
        supervisor.get_up(PROPPED)
        assert not starts_after(supervisor, PROPPED, 2)
        assert why in supervisor.refusal(PROPPED)
    supervisor = waiting(auto_arm=False)
    supervisor.get_up(PROPPED)
    assert not supervisor.rising.wanted


def test_after_a_lift_it_tries_only_once_armed():
    supervisor = lifted(auto_get_up=True)
    assert supervisor.refusal(PROPPED) == LIFTED.reason
    assert not starts_after(supervisor, PROPPED, 2)
    assert "was lifted" in supervisor.refusal(PROPPED)
    assert not starts_after(supervisor, lambda t: pose(35.0, up=setting_down(t)), 2)
    supervisor.obey(Action.ARM)
    assert starts_after(supervisor, PROPPED, 2)


@pytest.mark.parametrize(("stood_s", "rises"), [(5, 3), (21, 6)])
def test_by_itself_it_gets_up_again_and_again_only_if_it_stands_for_long(stood_s, rises):
    supervisor, made = waiting(auto_get_up=True), 0
    while made < 6 and (waited_s := starts_after(supervisor, PROPPED, 2)):
        made += 1
        assert waited_s == approx(1.5, abs=0.025)
        supervisor.risen()
        supervisor.rising.ended(0.3, "", final=False)
        assert supervisor.state is State.BALANCING
        stands(supervisor, 1)
        assert supervisor.restarts.starts == 1
        stands(supervisor, stood_s)
        supervisor.stop()
    assert made == rises
    assert "could not" not in says(supervisor, PROPPED)
    supervisor.obey(Action.ARM)
    assert starts_after(supervisor, PROPPED, 2)
