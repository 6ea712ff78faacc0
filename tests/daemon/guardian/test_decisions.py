"""What the guardian does and when, on a clock of the test's own."""

import math
import os
import signal
import struct
from types import SimpleNamespace

import pytest

from robotd.daemon.guardian import process
from robotd.hardware.drives.claim import Claim, I2cWrite, encode

PARENT, LINK = 1234, 99
CLAIM = Claim([5], ["/pwm0"], [], [I2cWrite(3, 0x60, 9, [16])])
ONLY_PWM = Claim(pwm_paths=["/pwm0"])


class World:
    """`each_look` plays the parent. `events` is what the guardian did, each with its time."""

    def __init__(self, monkeypatch):
        self.now, self.events, self.said, self.answers = 0.0, [], b"", 0
        self.inbox, self.parent, self.failures = [encode(CLAIM)], PARENT, []
        self.each_look, self.reader_ready = lambda: None, True
        self._memory = os.memfd_create("signs")
        self.show(math.inf, 0.0)
        note = self._note
        board = SimpleNamespace(
            gpio=lambda: note("gpio"),
            i2c=lambda bus: SimpleNamespace(close=lambda: note(f"bus {bus}")),
        )
        poller = SimpleNamespace(register=lambda *_: None, poll=self._poll)
        pretence = {
            "PiBoard": lambda: board,
            "make_safe": lambda _, claim: note(claim) or self.failures,
            "realtime": SimpleNamespace(outrank=lambda priority: note(f"above {priority}")),
            "open": lambda *_: open(os.devnull, "w"),  # noqa: SIM115
            "time": SimpleNamespace(monotonic=lambda: self.now, sleep=self.wait),
            "select": SimpleNamespace(poll=lambda: poller, POLLIN=1, select=self._select),
            "os": SimpleNamespace(
                getppid=lambda: self.parent,
                read=self._read,
                write=self._write,
                kill=self._kill,
                _exit=lambda status: note(f"exit {status}"),
            ),
        }
        for name, value in pretence.items():
            monkeypatch.setattr(process, name, value, raising=False)

    def show(self, *signs):
        os.pwrite(self._memory, struct.pack("2d", *signs), 0)

    def wait(self, seconds):
        self.now += seconds
        assert self.now < 100

    def run(self):
        process.main(PARENT, LINK, self._memory, 49)
        os.close(self._memory)
        return [event for _, event in self.events]

    def time_of(self, wanted):
        return next(at for at, event in self.events if event == wanted)

    def _note(self, event):
        self.events.append((self.now, event))

    def _poll(self, timeout_ms):
        if not self.inbox:
            self.wait(timeout_ms / 1000)
            self.each_look()
        return self.inbox

    def _select(self, _, descriptors, __, timeout_s):
        assert descriptors == [2] and timeout_s <= 0.1
        return [], descriptors * self.reader_ready, []

    def _read(self, *_):
        if isinstance(received := self.inbox.pop(0), Exception):
            raise received
        return received

    def _write(self, descriptor, data):
        self.answers += descriptor == LINK
        self.said += data * (descriptor == 2)

    def _kill(self, pid, number):
        assert (pid, number) == (PARENT, signal.SIGKILL)
        self._note("kill")
        self.parent = 1


@pytest.fixture
def world(monkeypatch):
    return World(monkeypatch)


def test_it_is_ready_before_it_answers_and_takes_the_last_claim_however_it_arrives(world):
    line = encode(CLAIM)
    world.inbox = [encode(Claim()) + encode(Claim(gpio_high=[7])) + line[:9], line[9:], b""]
    world.parent = 1
    assert world.run() == ["above 49", "gpio", "gpio", "bus 3", CLAIM, "exit 0"]
    assert (world.answers, world.said) == (3, b"")


def test_with_the_claim_withdrawn_it_touches_nothing(world):
    world.inbox += [encode(Claim()), ConnectionResetError()]
    assert world.run()[-2:] == ["bus 3", "exit 0"]


def test_a_freeze_is_ended_after_150_ms_with_the_kernels_pwm_stopped_first(world):
    world.show(1.0, 0.0)
    assert world.run()[-4:] == [ONLY_PWM, "kill", CLAIM, "exit 0"]
    assert 0.149 < world.time_of("kill") < 0.161
    assert b"1234 froze" in world.said and b"has turned the motors off" in world.said


@pytest.mark.parametrize("alive", ["loop", "watch thread", "motors off"])
def test_any_sign_of_life_starts_the_wait_again(world, alive):
    def parent():
        signs = {"loop": (world.now, 0), "watch thread": (1, world.now)}.get(alive, (math.inf, 0))
        if world.now < 1.005:
            world.show(*signs)
        elif alive == "motors off":
            world.show(1, 0)

    world.each_look = parent
    world.run()
    assert 1.149 < world.time_of("kill") < 1.171


def test_a_pause_of_the_whole_machine_is_not_a_freeze(world):
    world.show(1.0, 0.0)
    world.each_look = lambda: world.now < 1 and world.wait(5.0)
    world.run()
    assert 5.12 < world.time_of("kill") < 5.15


def test_the_claim_is_applied_again_once_the_parent_has_really_gone(world, monkeypatch):
    def sleep(seconds):
        world.wait(seconds)
        world.parent = 1

    monkeypatch.setattr(process.time, "sleep", sleep)
    world.inbox.append(b"")
    assert world.run()[-3:] == [CLAIM, CLAIM, "exit 0"]
    assert world.now < 0.005


def test_what_keeps_failing_is_tried_for_two_seconds_and_then_named(world):
    world.parent, world.failures = 1, ["GPIO 5: busy"]
    assert world.run()[-1] == "exit 1"
    assert world.now == pytest.approx(2.0, abs=0.02)
    assert b"ended abruptly. If a motor is turning, cut its power" in world.said
    assert b"GPIO 5: busy" in world.said


def test_it_does_not_wait_for_a_log_that_nobody_reads(world):
    world.show(1.0, 0.0)
    world.reader_ready = False
    assert world.run()[-1] == "exit 0" and not world.said
