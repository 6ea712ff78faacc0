"""The gate, and the real watch thread."""

import math
import threading

from robotd.daemon import realtime
from robotd.daemon.motor_gate import MotorGate, watch_thread
from testbed.processes import eventually

LIMIT_S = 0.04
BROKEN = OSError("the pin is broken")


class Motors:
    duties = drive_error = off_error = during_drive = None

    def drive(self, left, right):
        if self.during_drive:
            self.during_drive()
        self.duties = left, right
        if self.drive_error:
            raise self.drive_error

    def off(self):
        if not self.off_error:
            self.duties = None
        return self.off_error


def opened(limit_s=LIMIT_S):
    motors = Motors()
    gate = MotorGate(motors, limit_s)
    assert (gate.open, gate.signs[0]) == (False, math.inf)
    assert gate.drive((0.1, 0.2), 10.0) is None
    assert gate.open and motors.duties == (0.1, 0.2)
    return gate, motors


def test_duties_last_until_the_limit_after_their_sample_and_no_longer():
    gate, motors = opened()
    assert gate.watch(10.039) == 10.0 + LIMIT_S
    assert motors.duties
    assert 10.04 < gate.watch(10.0 + LIMIT_S) < 10.04 + LIMIT_S
    assert motors.duties is None


def test_a_loop_that_comes_back_late_does_not_apply_its_stale_duties():
    gate, motors = opened()
    gate.watch(11.0)
    motors.during_drive = lambda: 1 / 0
    assert gate.drive((0.5, 0.5), 10.005) is None
    assert (gate.open, motors.duties) == (False, None)
    motors.during_drive = None
    gate.drive((0.3, 0.3), 11.0)
    assert motors.duties == (0.3, 0.3)


def test_a_trip_in_the_middle_of_a_write_wins():
    gate, motors = opened()
    motors.during_drive = lambda: gate.watch(11.0)
    gate.drive((0.5, 0.5), 10.005)
    assert (gate.open, motors.duties) == (False, None)


def test_a_failed_write_stops_the_motors_and_is_returned():
    gate, motors = opened()
    motors.drive_error = BROKEN
    assert gate.drive((0.5, 0.5), 10.0) is BROKEN
    assert (gate.open, motors.duties) == (False, None)


def test_a_failed_stop_leaves_the_gate_open_to_be_tried_again():
    gate, motors = opened()
    motors.off_error = BROKEN
    assert gate.stop() is BROKEN and gate.open
    motors.off_error = None
    assert gate.stop() is None and not gate.open


def test_a_closed_gate_is_looked_at_before_new_duties_could_expire_and_never_trips():
    gate, motors = opened()
    gate.stop()
    assert 20.0 + LIMIT_S / 2 < gate.watch(20.0) < 20.0 + LIMIT_S
    gate.drive((0.1, 0.1), 20.0)
    assert motors.duties


def test_whatever_the_limit_the_watch_shows_the_guardian_a_sign_of_life_every_50_ms():
    gate, _ = opened(limit_s=5.0)
    assert gate.watch(10.0) == 10.05 and list(gate.signs) == [15.0, 10.0]
    gate.stop()
    assert gate.watch(11.0) == 11.05 and list(gate.signs) == [math.inf, 11.0]


def test_the_real_thread_stops_a_stuck_loop_and_ends_with_the_motors_off(monkeypatch):
    (gate, motors), now, ranks = opened(), [10.0], []
    monkeypatch.setattr(realtime, "rank_this_thread", ranks.append)
    with watch_thread(gate, lambda: now[0]):
        (thread,) = (each for each in threading.enumerate() if each.name == "watch")
        eventually(lambda: gate.signs[1] == 10.0)
        assert motors.duties
        assert ranks == [1]  # above the loop, and below the guardian
        now[0] = 10.05
        eventually(lambda: motors.duties is None)
        gate.stop()
        gate.drive((0.1, 0.1), 10.05)
    assert (gate.open, motors.duties, thread.is_alive()) == (False, None, False)
