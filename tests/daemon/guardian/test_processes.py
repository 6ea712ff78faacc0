"""Real processes, really killed. How fast the motors stop is for benchmarks/system/guardian.py."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from robotd.daemon import realtime
from robotd.daemon.guardian import keeper
from robotd.daemon.guardian.keeper import guarded_hardware
from robotd.daemon.guardian.process import FROZEN_S
from robotd.daemon.motor_gate import MotorGate
from robotd.daemon.state.lock import own_hardware
from robotd.errors import RobotdError
from robotd.hardware.drives.claim import Claim, read_claim
from testbed.bare_pi import BarePi, guardian_of, is_running
from testbed.processes import eventually, status


@pytest.fixture
def pi(home):
    return BarePi(home / "pi", kernel_pwm=True)


def is_off(pi):
    pins_off = pi.pins() == {5: 0, 6: 0, 7: 1}
    return pins_off and pi.duties() == [0, 0] and pi.registers(0x60)[9:11] == b"\0\x10"


def tell(owner, word):
    os.write(owner.stdin.fileno(), word.encode())
    assert owner.stdout.readline().decode().strip() == word


@contextlib.contextmanager
def driving(pi, *arguments, limit_s=60):
    script = Path(__file__).with_name("owner.py")
    with pi.python(script, limit_s, *arguments, stdout=subprocess.PIPE) as owner:
        assert owner.stdout.readline() == b"guarded\n", owner.log()
        owner.guardian = guardian_of(owner.pid)
        tell(owner, "drive")
        eventually(lambda: all(pi.duties()))
        yield owner
        assert "Traceback" not in owner.log()


def test_killed_with_its_whole_process_group_it_leaves_the_motors_off_and_nothing_running(pi):
    with driving(pi) as owner:
        named = Path(f"/proc/{owner.guardian}/cmdline").read_bytes()
        assert b"robotd" not in named and b"python" not in named
        for number in signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGTSTP:
            os.kill(owner.guardian, number)
        os.killpg(owner.pid, signal.SIGKILL)
        eventually(lambda: not is_running(owner.guardian))
        assert is_off(pi)
        assert owner.log() == (
            f"robotd: process {owner.pid} ended abruptly. The guardian has turned the motors off.\n"
        )
    assert read_claim().gpio_high == [7]
    with own_hardware("the next one"):
        pass


def test_frozen_it_is_ended_only_while_the_motors_are_powered(pi):
    with driving(pi) as owner:
        tell(owner, "rest")
        owner.send_signal(signal.SIGSTOP)
        time.sleep(2 * FROZEN_S)
        owner.send_signal(signal.SIGCONT)
        tell(owner, "drive")
        eventually(lambda: all(pi.duties()))
        os.killpg(owner.pid, signal.SIGSTOP)
        assert owner.wait(30) == -signal.SIGKILL
        eventually(lambda: not is_running(owner.guardian))
        assert is_off(pi)
        assert "froze, so the guardian ended it" in owner.log()


def test_a_stuck_loop_is_left_to_the_watch_thread_and_a_clean_end_leaves_no_guardian(pi):
    with driving(pi, limit_s=0.1) as owner:
        tell(owner, "stick")
        eventually(lambda: is_off(pi))
        tell(owner, "leave")
        assert owner.wait(30) == 0
        assert not is_running(owner.guardian)
        assert owner.log() == ""


def test_a_guardian_that_is_killed_or_suspended_is_replaced_and_the_new_one_works(pi):
    with driving(pi) as owner:
        for count, number in enumerate((signal.SIGKILL, signal.SIGSTOP), 1):
            os.kill(old := guardian_of(owner.pid), number)
            eventually(lambda count=count: owner.log().count("has been replaced") == count)
            assert not is_running(old)
        assert all(pi.duties())
        owner.kill()
        eventually(lambda: is_off(pi))


def test_a_forked_child_that_outlives_the_owner_does_not_hide_its_death(pi):
    os.mkfifo(pi.folder / "fifo")
    with driving(pi, "fork") as owner:
        try:
            tell(owner, "rest")
            owner.kill()
            eventually(lambda: not is_running(owner.guardian))
            assert owner.log() == ""
        finally:
            (pi.folder / "fifo").write_text("go")


def test_motors_that_the_owner_could_not_stop_are_stopped_once_it_has_gone(pi):
    with driving(pi) as owner:
        tell(owner, "break")
        tell(owner, "leave")
        assert owner.stdout.readline() == b"left\n"
        time.sleep(0.1)
        assert all(pi.duties())  # its patience must not run out while the owner has the pins
        owner.stdin.close()
        assert owner.wait(30) == 0
        eventually(lambda: is_off(pi))


def test_on_a_dead_bus_it_does_the_rest_and_keeps_the_hardware_until_the_bus_is_back(pi):
    with driving(pi) as owner:
        tell(owner, "stick")
        (pi.folder / "bus-dead").touch()
        owner.kill()
        owner.wait()
        eventually(lambda: pi.pins() == {5: 0, 6: 0, 7: 1} and pi.duties() == [0, 0])
        with pytest.raises(RobotdError, match="in use"), own_hardware("the next one"):
            pass
        (pi.folder / "bus-dead").unlink()
        eventually(lambda: is_off(pi))


@pytest.mark.filterwarnings("error")
def test_in_this_process_it_leaves_nothing_behind_and_rides_out_a_guardian_that_will_not_start(
    monkeypatch,
):
    def state():
        assert signal.SIGTERM not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
        return sorted(os.listdir("/proc/self/fd")), threading.active_count()

    drive = SimpleNamespace(claim=Claim(pwm_paths=["/nowhere"]), off=lambda: None)
    gate, warnings, ranks, python = MotorGate(drive, 60), [], [], sys.executable
    monkeypatch.setattr(realtime, "rank_this_thread", lambda *a, **k: ranks.append((*a, k)))
    monkeypatch.setattr(keeper, "_PAUSE_S", 60)
    gc.collect()
    before = state()
    with guarded_hardware("test", warn=warnings.append) as guard:
        first = guardian_of(os.getpid())
        monkeypatch.setattr(sys, "executable", "/bin/false")
        os.kill(first, signal.SIGKILL)
        eventually(lambda: warnings)
        with pytest.raises(RobotdError, match="ended with status 1"), guard(gate):
            pass
        monkeypatch.setattr(sys, "executable", python)
        with guard(gate):
            second = guardian_of(os.getpid())
            assert os.getsid(second) == second
        with guard(gate):
            assert guardian_of(os.getpid()) == second
        assert isinstance(gate.signs, list) and len(warnings) == 1
    assert not Path(f"/proc/{second}").exists()
    assert ranks[0] == (-10, {"children_too": True})
    del guard
    assert state() == before


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("python", ["/bin/false", "/no/such/python", "hangs"])
def test_without_a_guardian_nobody_gets_the_hardware(python, home, monkeypatch):
    (home / "hangs").write_text("#!/bin/sh\nexec sleep 600\n")
    (home / "hangs").chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(home / python))
    monkeypatch.setattr(keeper, "_ANSWER_S", 0.1)
    with pytest.raises(RobotdError, match="cannot start the guardian"), guarded_hardware("test"):
        pass
    gc.collect()
    with guarded_hardware("test", simulated=True):
        assert guardian_of(os.getpid()) is None


def test_the_daemon_has_a_guardian_and_records_its_pins_and_says_when_it_replaced_one(home):
    pi = BarePi(home / "pi")
    with pi.python("-m", "robotd", "run") as daemon:
        eventually(lambda: daemon.poll() is not None or status()["state"])
        assert set(read_claim().gpio_pins) == {5, 6, 12, 13, 16, 20, 21}, daemon.log()
        os.kill(guardian_of(daemon.pid), signal.SIGKILL)
        eventually(lambda: "guardian" in " ".join(status()["warnings"]))
        eventually(pi.driving)
        daemon.kill()
        eventually(pi.all_low)


def test_a_daemon_that_is_killed_on_a_motor_hat_has_the_hat_turned_off(home):
    pi = BarePi(home / "pi")
    (home / "robot.yaml").write_text("motors: {driver: adafruit_motor_hat}")
    with pi.python("-m", "robotd", "run", "--config", home / "robot.yaml") as daemon:
        eventually(lambda: daemon.poll() is not None or pi.driving())
        assert not pi.all_low(), daemon.log()
        daemon.kill()
        eventually(pi.all_low)
