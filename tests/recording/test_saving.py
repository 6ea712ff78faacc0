import os
import threading
from unittest.mock import Mock

import pytest

from robotd import paths
from robotd.control.signals import Action
from robotd.daemon.saver import Flicker, Saver
from robotd.errors import RobotdError
from robotd.recording import child as record_child
from robotd.recording import folder as record_folder
from robotd.recording.opened import kind_of, last_fall, list_recordings, open_recording
from robotd.recording.reenact import verify
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.hand import Hand
from testbed.robots import balancing, robot, standing
from tests.recording.runs import saved


def in_this_process(memory, folder, hurry):
    with open(memory, "rb", closefd=False) as source:
        return record_child.save(source, folder).name


def watched(simulation, write=in_this_process):
    options = {"write": write} if write else {}
    return Saver(simulation.daemon, Mock(), simulated=True, **options)


def kinds():
    return [kind_of(path) for path in list_recordings()]


def knock_over(simulation, saver):
    simulation.run(0.1, saver.follow)  # the hand lets go
    simulation.board.push(3)
    assert simulation.run_until(lambda: saver.follow() or not balancing(simulation), 2)


def test_a_fall_saves_20_s_before_it_and_a_tail_through_the_real_child():
    simulation = standing({"loop.rate_hz": 100}, for_s=25.5)
    saver = watched(simulation, write=None)
    knock_over(simulation, saver)
    simulation.run(1.1, saver.follow)
    saver.close()

    assert kinds() == ["fall"]
    recording = open_recording(last_fall())
    fall_s = recording.events[-1].t
    assert fall_s >= 20 and recording.seconds - fall_s == pytest.approx(1, abs=0.02)
    assert verify(recording) == (len(recording), 0.0, None)


def test_stopping_the_daemon_right_after_a_fall_still_saves_it():
    simulation = standing()
    saver = watched(simulation)
    knock_over(simulation, saver)
    saver.close()
    assert open_recording(last_fall()).events[-1].state == "fallen"


def test_a_bug_that_stops_every_tick_is_saved_too(monkeypatch):
    simulation = standing()
    saver = watched(simulation)
    monkeypatch.setattr(simulation.daemon.sensors, "read", lambda now: 1 / 0)
    simulation.run(1.2, saver.follow)
    saver.close()
    assert "ZeroDivisionError" in open_recording(last_fall()).events[-1].reason


@pytest.mark.parametrize("ending", ["disarm", "lift", "a fall with max_mb 0"])
def test_nothing_is_written_while_all_is_well(ending):
    simulation = standing({"recorder.max_mb": 0} if "max_mb" in ending else {})
    saver = watched(simulation)
    if ending == "disarm":
        simulation.daemon.pilot.act(Action.DISARM)
    elif ending == "lift":
        simulation.plant.hand = Hand(6.0, height_m=0.1)
    else:
        knock_over(simulation, saver)
    simulation.run(3, saver.follow)
    saver.close()
    assert not balancing(simulation)
    assert not paths.recordings_dir().exists()


def test_a_stall_that_is_caught_is_a_fault_and_not_a_fall():
    simulation = standing()
    saver = watched(simulation)
    simulation.stall(0.06)
    simulation.run(1.2, saver.follow)
    saver.close()
    assert balancing(simulation) and kinds() == ["fault"]


def test_a_flickering_fault_is_saved_once():
    simulation = robot(lying=True)
    saver = watched(simulation)
    for _ in range(3):
        FAULTS["bus-lost"](simulation.board)
        simulation.run(0.2, saver.follow)
        clear_faults(simulation.board)
        simulation.run(1.5, saver.follow)
    saver.close()
    assert [event.code for event in simulation.daemon.recorder.events].count("bus_lost") == 3
    assert kinds() == ["fault"]


def test_a_day_of_flickering_saves_about_a_dozen_files_and_a_quiet_spell_starts_afresh():
    flicker = Flicker()
    assert sum(flicker.admit("fault", "bus_lost", now) for now in range(0, 86_400, 5)) == 11
    assert flicker.admit("fault", "imu_zero", 86_400)
    assert flicker.admit("fault", "bus_lost", 88_000)


def test_a_disk_that_hangs_holds_up_no_tick_and_gives_one_warning():
    simulation = standing()
    free = threading.Event()
    saver = watched(simulation, lambda *given: free.wait(30) and in_this_process(*given))
    descriptors = len(os.listdir("/proc/self/fd"))
    for _ in range(5):
        knock_over(simulation, saver)
        simulation.run(1.05, saver.follow)
        saver._copier.submit((copied := threading.Event()).set)
        assert copied.wait(10)
        simulation.attendant.stand_up()
        assert simulation.run_until(lambda: saver.follow() or balancing(simulation), 10)
    assert not kinds()
    (warning,) = simulation.board.warnings
    assert "too slow" in warning
    free.set()
    saver.close()
    assert kinds() == ["fall"] * 3
    assert len(os.listdir("/proc/self/fd")) == descriptors


def test_a_folder_that_cannot_be_written_gives_a_warning_with_the_cause():
    saved(paths.recordings_dir(), b"a file is in the way")
    simulation = standing()
    saver = watched(simulation, write=None)
    knock_over(simulation, saver)
    saver.close()
    (warning,) = simulation.board.warnings
    assert "File exists" in warning and str(paths.recordings_dir()) in warning


def test_a_full_disk_leaves_no_broken_file(monkeypatch):
    def on_a_full_disk(*given):
        with pytest.raises(OSError):
            in_this_process(*given)
        raise RobotdError("No space left on device")

    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(28, "No space left on device")))
    simulation = standing()
    saver = watched(simulation, on_a_full_disk)
    knock_over(simulation, saver)
    saver.close()
    assert len(simulation.board.warnings) == 1
    assert not list(paths.recordings_dir().iterdir())


@pytest.mark.parametrize(("max_mb", "left"), [(0.45, [4, 3]), (0.001, [3, 2, 1])])
def test_the_oldest_make_room_unless_the_new_one_can_never_fit(max_mb, left):
    folder = paths.recordings_dir()
    for _ in range(3):
        saved(record_folder.new_path(folder, "fall"), bytes(250_000))
    simulation = standing({"recorder.max_mb": max_mb})
    saver = watched(simulation)
    knock_over(simulation, saver)
    saver.close()
    assert [int(path.name[:4]) for path in list_recordings()] == left
    assert any("recorder.max_mb" in each for each in simulation.board.warnings) == (4 not in left)


def test_order_does_not_depend_on_the_clock_and_a_users_files_are_never_deleted(tmp_path):
    names = [
        "0010-fault-19700101-000000",
        "0009-record-20300101-000000",
        "0008-fall-20300101-000000",
        "mine",
    ]
    made = [saved(tmp_path / f"{name}.mcap", b"x") for name in names]
    assert list_recordings(tmp_path) == made
    record_folder.prune(tmp_path, 0)
    assert list_recordings(tmp_path) == made[1::2]
