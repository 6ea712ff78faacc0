import gc
import math
from collections import deque

import msgspec
import pytest

from robotd.control.controller import Controller
from robotd.control.signals import Action, Fault, State
from robotd.control.snapshot import Camera, restore
from robotd.recording.reenact import verify
from robotd.settings.schema import Settings
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.hand import Hand
from testbed.robots import ENCODERS, MONITOR, change, standing
from tests.recording.runs import recorded


def assert_replays(recording):
    assert verify(recording) == (len(recording), 0.0, None)


def through_json(snapshot):
    return msgspec.json.decode(msgspec.json.encode(snapshot))


def everything(value):
    """By another road than the snapshot's."""
    if type(value) is tuple:
        return [everything(each) for each in value]
    if type(value).__module__.startswith(("robotd.", "simple_pid")) and hasattr(value, "__dict__"):
        return value if isinstance(value, State) else everything(tuple(sorted(vars(value).items())))
    return repr(value)


def test_a_wrapped_ring_that_begins_mid_balance_replays_bit_for_bit():
    simulation = standing({"loop.rate_hz": 100} | ENCODERS | MONITOR)
    simulation.board.bus.failure_rate = 0.2
    while simulation.daemon.pacer.now < 26:  # so that it begins in the middle of a change, too
        change(simulation, {"speed.kp": 14 + simulation.daemon.pacer.now / 10})
        simulation.drive(0.1, 30, 0.4)
    simulation.stall(0.06)
    simulation.daemon.pilot.excite(0.05, simulation.daemon.pacer.now)
    simulation.run(0.5)
    simulation.board.push(3)
    simulation.run(1)

    recording = recorded(simulation)
    assert recording.opening.tick > 0 and recording.seconds > 21
    assert recording.columns["duty_left"][0] != 0
    assert recording.settings == simulation.controller.settings != recording.settings_at(0)
    assert "loop_stalled" in [event.code for event in recording.events]
    assert_replays(recording)


@pytest.mark.parametrize("estimator", ["kalman", "classic", "complementary"])
def test_sensor_faults_and_arming_replay(estimator):
    simulation = standing({"estimator.type": estimator}, for_s=0.2)
    simulation.plant.hand = Hand(0.0)
    FAULTS["bus-lost"](simulation.board)
    simulation.run(0.2)
    clear_faults(simulation.board)
    for action in (Action.DISARM, Action.ARM):
        simulation.daemon.pilot.act(action)
        simulation.run(0.4)
    assert_replays(recorded(simulation))


@pytest.mark.parametrize("where", ["at the pins", "between ticks", "within the step"])
def test_a_halt_is_an_event_and_replay_carries_on_past_it(where, monkeypatch):
    simulation = standing(for_s=0.2)
    daemon = simulation.daemon
    simulation.plant.hand = Hand(0.0)
    if where == "at the pins":
        FAULTS["gpio-error"](simulation.board)
    elif where == "between ticks":
        daemon.fail("internal_error", KeyError("x"), "Report it.")
    else:
        monkeypatch.setattr(type(daemon.controller.guard), "check", lambda *_: 1 / 0)
    simulation.run(0.1)
    monkeypatch.undo()
    clear_faults(simulation.board)
    daemon.pilot.act(Action.ARM)
    assert simulation.stand()
    simulation.run(0.1)

    recording = recorded(simulation)
    assert [event.kind for event in recording.events].count("halt") == 1
    assert_replays(recording)


def test_replay_notices_a_duty_that_the_step_would_not_give():
    recording = recorded(standing(for_s=0.2))
    recording.columns["duty_right"][-5] += 0.01
    verdict = verify(recording)
    assert verdict.first_mismatch_s == recording.columns["t"][-5]
    assert verdict.largest_difference == pytest.approx(0.01)


def test_a_snapshot_misses_no_attribute_of_any_part():
    simulation = standing(ENCODERS | MONITOR)
    live = simulation.controller
    camera = Camera(live)
    change(simulation, {"balance.kp": 0.2})
    simulation.drive(0.2, 20, 0.2)
    for fault in (None, Fault("x", "y")):
        if fault:
            live.halt(fault)
            simulation.run(0.3)
        twin = Controller(Settings())
        restore(twin, through_json(camera.take()))
        assert everything(twin) == everything(live)
        assert twin.estimator is twin.attitude.estimator


def test_a_snapshot_keeps_what_json_would_change():
    controller, twin = Controller(Settings()), Controller(Settings())
    odd = (-math.inf, [1, 2.0], {3: (4,)}, deque([5], 9))
    controller.duties = odd
    restore(twin, through_json(Camera(controller).take()))
    assert repr(twin.duties) == repr(odd)


def test_taking_snapshots_leaves_the_live_parts_without_a_dict():
    controller = Controller(Settings())
    Camera(controller).take()
    for part in (controller, controller.estimator, controller.cascade.odometry):
        assert dict not in map(type, gc.get_referents(part))


@pytest.mark.parametrize(
    "kind", ["subprocess.Popen", "robotd.control.model.math", "robotd.control.signals.IntEnum"]
)
def test_a_snapshot_can_name_only_the_controllers_own_classes(kind):
    snapshot = through_json(Camera(Controller(Settings())).take())
    snapshot["value"][0] = {"kind": kind, "value": [], "names": []}
    with pytest.raises(ValueError, match="has no"):
        restore(Controller(Settings()), snapshot)
