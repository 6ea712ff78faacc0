import dataclasses
from pathlib import Path

import pytest

from robotd.analysis.explain.diagnosis import CAUSES, explain
from robotd.control.signals import Action
from robotd.sim.faults import FAULTS, stick_axis
from robotd.sim.hand import Hand
from testbed.robots import MONITOR, robot, standing
from tests.analysis.explain.falls import after, drain, ended, fall, retune, text
from tests.recording.runs import recorded

SCENES = {
    "pushed backward": (lambda: after(lambda s: s.board.push(-2.0)), "push", "backward"),
    "kd far too high": (
        lambda: after(retune({"balance.kd": 0.1})), "fast_oscillation", "too high"
    ),
    "kp far too low": (
        lambda: after(retune({"balance.kp": 0.015, "balance.kd": 0.001})),
        "slow_oscillation", "too low",
    ),
    "no speed loop": (
        lambda: ended(robot({"speed.kp": 0, "speed.ki": 0}, balance_point_deg=4)),
        "balance_point", "Turn the speed loop on",
    ),
    "both motors backwards": (
        lambda: ended(robot({"motors.left.invert": True, "motors.right.invert": True},
                            {"motors.left.invert": False, "motors.right.invert": False})),
        "wrong_sign", "invert",
    ),
    "bus lost": (lambda: after(lambda s: FAULTS["bus-lost"](s.board)), "bus_errors", "wires"),
    "bus blocked": (lambda: after(lambda s: FAULTS["bus-blocked"](s.board)), "bus_errors", "wires"),
    "dead gyro": (lambda: after(lambda s: stick_axis(s.board, 4, 0.0)), "dead_axis", "gyro"),
    "motor board lost": (
        lambda: after(lambda s: s.board.bus.devices.pop(0x60) and None,
                      {"motors.driver": "adafruit_motor_hat"}),
        "bus_errors", "motor board",
    ),
    "one stall": (lambda: after(lambda s: s.stall(0.4)), "late_loop", "405 ms"),
    "often late": (lambda: after(lambda s: s.late_ticks(0.5, 0.12)), "late_loop", "missed"),
    "flat, with a monitor": (lambda: after(drain(8.0), MONITOR), "low_battery", "read 8.0 V"),
    "flat, with none": (lambda: after(drain(1.0)), "low_battery", "inferred"),
    "motors unplugged, battery fine": (
        lambda: ended(robot(MONITOR, strength=(0.05, 0.05))), "unknown", "battery was fine"
    ),
    "brown-out": (lambda: after(lambda s: FAULTS["brown-out"](s.board)), "fault", "imu_reset"),
    "picked up": (
        lambda: after(lambda s: setattr(s.plant, "hand", Hand(6.0, height_m=0.1))),
        "lifted", "did not topple",
    ),
    "picked up and laid down": (
        lambda: after(lambda s: setattr(s.plant, "hand", Hand(70.0, height_m=0.15))),
        "lifted", "rose",
    ),
    "tipped on its side": (
        lambda: after(lambda s: setattr(s.plant, "hand", Hand(0.0, roll_deg=80.0))),
        "sideways", "rolled",
    ),
}  # fmt: skip


@pytest.mark.parametrize("scene", SCENES)
def test_it_names_the_cause_with_evidence_and_advice(scene):
    stage, cause, words = SCENES[scene]
    found = stage()
    assert found.cause == cause, text(found)
    assert words in text(found)
    assert cause in CAUSES and len(found.evidence) > 1 and found.advice


def test_it_finds_the_true_balance_point():
    found = ended(
        robot({"balance.target_angle": -20}, balance_point_deg=18, accel_offset=(0, 0, 0))
    )
    assert found.cause == "balance_point"
    assert float(found.advice[0].split("about ")[1].split(",")[0]) == pytest.approx(18, abs=3)


def test_scattered_bus_errors_and_an_earlier_stall_are_not_blamed_for_a_push():
    simulation = standing()
    simulation.board.bus.failure_rate = 0.1
    simulation.stall(0.06)
    simulation.run(2.5)
    simulation.board.push(2.0)
    assert ended(simulation).cause == "push"


def test_a_robot_that_stands_or_is_disarmed_has_not_fallen():
    simulation = standing()
    assert explain(recorded(simulation))[:4:3] == ("no_fall", [])
    simulation.daemon.pilot.act(Action.DISARM)
    simulation.run(1)
    found = explain(recorded(simulation))
    assert found.cause == "no_fall" and "disarmed" in text(found)


def test_a_fault_while_it_lies_is_reported_as_no_fall_of_its_own():
    simulation = robot(lying=True)
    FAULTS["bus-lost"](simulation.board)
    simulation.run(0.3)
    found = explain(recorded(simulation))
    assert (found.cause, found.t) == ("bus_errors", None) and "did not fall" in found.summary


def test_a_hard_hit_on_a_busy_machine_is_a_push():
    simulation = standing()
    late = simulation.late_ticks(0.5, 0.018)
    simulation.run(2, late)
    simulation.board.push(2.5)
    assert ended(simulation, late).cause == "push"


def test_a_ridden_out_stall_and_a_cut_off_recording_are_named_for_what_they_are():
    simulation = standing()
    simulation.stall(0.06)
    simulation.run(1)
    recording = recorded(simulation)
    found = explain(recording)
    assert (found.cause, found.title) == ("no_fall", "rode out a fault: loop_stalled")
    assert explain(dataclasses.replace(recording, truncated=True)).title == "recording cut short"


def test_a_dead_axis_that_the_daemon_missed_is_found_in_the_readings():
    simulation = standing()
    simulation.board.push(2.5)
    recording = fall(simulation)
    column = recording.columns["ax"]
    for tick in range(len(column) // 2, len(column)):
        column[tick] = 0.0
    found = explain(recording)
    assert found.cause == "dead_axis" and "forward axis" in text(found)


def test_a_robot_that_cannot_get_up_says_so():
    simulation = robot(lying=True, prop_deg=35, strength=(0.05, 0.05))
    simulation.run(1.5)
    simulation.daemon.pilot.act(Action.GET_UP)
    simulation.run(3)
    assert explain(recorded(simulation)).cause == "getting_up"


def test_sitting_down_is_no_fall():
    simulation = standing(prop_deg=25)
    simulation.daemon.pilot.act(Action.SIT)
    simulation.run(4)
    found = explain(recorded(simulation))
    assert found.cause == "no_fall" and "sat down" in text(found)


def test_the_reference_page_lists_every_cause():
    page = (Path(__file__).parents[3] / "docs/recordings.md").read_text()
    assert [cause for cause in CAUSES if f"`{cause}`" not in page] == []
