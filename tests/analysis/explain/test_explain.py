import pytest

from robotd.analysis.explain.diagnosis import CAUSES, explain
from robotd.control.signals import Action
from robotd.sim.faults import FAULTS
from robotd.sim.hand import Hand
from testbed.robots import MONITOR, balancing, change, robot, standing
from tests.recording.runs import recorded


def ended(simulation, each_tick=None):
    def down():
        if each_tick:
            each_tick()
        return not balancing(simulation)

    assert balancing(simulation) or simulation.stand()
    for _ in range(30):
        assert simulation.run_until(down, 15), "it did not fall"
        simulation.run(0.05)
        if not balancing(simulation):
            break
    simulation.run(0.9)
    return explain(recorded(simulation))


def after(act, *settings, **options):
    simulation = standing(*settings, for_s=1.5, **options)
    return ended(simulation, act(simulation))


def drain(volts):
    return lambda simulation: setattr(simulation.board, "battery_volts", volts)


def retune(values):
    return lambda simulation: change(simulation, values)


def text(found):
    return " ".join([found.summary, *found.evidence, *found.advice])


SCENES = {
    "pushed backward": (lambda: after(lambda s: s.board.push(-2.0)), "push", "backward"),
    "kd far too high": (
        lambda: after(retune({"balance.kd": 0.1})), "fast_oscillation", "Lower balance.kd from 0.1"
    ),
    "kp far too low": (
        lambda: after(retune({"balance.kp": 0.015, "balance.kd": 0.001})),
        "slow_oscillation", "First, raise balance.kp from 0.015",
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
        robot({"balance.target_angle": -10}, balance_point_deg=18, accel_offset=(0, 0, 0))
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
