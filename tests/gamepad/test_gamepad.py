"""The gamepad's logic on a pretend evdev device. scripts/test-kernel runs it on a real one."""

import os
from types import SimpleNamespace

import evdev
import pytest
from evdev import ecodes

from robotd.errors import RobotdError
from robotd.gamepad import pad as pad_module
from robotd.gamepad import session as session_module
from robotd.gamepad.session import Session


class Device:
    name = "Test pad"

    def __init__(self, keys=(ecodes.BTN_EAST, ecodes.BTN_START)):
        self.fd = os.open(os.devnull, os.O_RDONLY)  # always ready
        self.keys, self.events, self.unplugged = keys, [], False
        self.axes = {ecodes.ABS_X: 128, ecodes.ABS_Y: 128}
        self.held, self.overflowed = [], False

    def active_keys(self):
        return self.held

    def capabilities(self, absinfo):
        return {ecodes.EV_KEY: self.keys, ecodes.EV_ABS: list(self.axes)}

    def absinfo(self, code):
        return SimpleNamespace(value=self.axes[code], min=0, max=255)

    def read(self):
        if self.unplugged:
            raise OSError(19, "No such device")
        if self.overflowed:
            self.overflowed = False
            return [SimpleNamespace(type=ecodes.EV_SYN, code=ecodes.SYN_DROPPED, value=0)]
        events, self.events = self.events, []
        return [SimpleNamespace(type=ecodes.EV_KEY, code=code, value=1) for code in events]

    def close(self):
        pass


@pytest.fixture
def rig(monkeypatch):
    devices, sent, said = {"encoder": Device(keys=())}, [], []

    class Daemon:
        def __init__(self, timeout_s):
            pass

        def request(self, command, **arguments):
            sent.append((command, *arguments.values()))
            return {"state": "balancing", "max_speed": 0.5, "max_turn": 120.0}

        def drive(self, speed):
            self.request("drive", speed=speed, turn=0.0)

        def close(self):
            pass

    monkeypatch.setattr(evdev, "list_devices", lambda: list(devices))
    monkeypatch.setattr(evdev, "InputDevice", devices.__getitem__)
    monkeypatch.setattr(session_module, "Client", Daemon)
    monkeypatch.setattr(session_module, "_RENEW_S", 0.0)
    monkeypatch.setattr(session_module, "_SEARCH_S", 0.0)
    session = Session(None, said.append)

    def poll():
        for _ in range(3):
            session.poll()
        return sent[-1] if sent else None

    return SimpleNamespace(devices=devices, sent=sent, said=said, poll=poll)


def test_a_pad_plugged_in_later_drives_and_unplugging_it_stops_the_robot(rig):
    assert rig.poll() is None
    assert "waiting for a gamepad" in rig.said[-1]
    pad = rig.devices["pad"] = Device()
    assert rig.poll() is None
    pad.axes = {ecodes.ABS_X: 255, ecodes.ABS_Y: 0}
    assert rig.poll() == ("drive", 0.5, -120.0)
    pad.unplugged = True
    del rig.devices["pad"]
    assert rig.poll() == ("drive", 0.0, 0.0)


def test_a_stick_that_starts_off_centre_is_ignored_until_it_has_rested(rig):
    pad = rig.devices["pad"] = Device()
    pad.axes[ecodes.ABS_Y] = 0
    assert rig.poll() is None


def test_stop_wins_over_arm_and_over_the_stick(rig):
    pad = rig.devices["pad"] = Device()
    rig.poll()
    pad.axes[ecodes.ABS_Y] = 0
    rig.poll()
    rig.sent.clear()
    pad.events = [ecodes.BTN_EAST, ecodes.BTN_START]
    rig.poll()
    assert rig.sent == [("disarm",), ("drive", 0.0, 0.0)]


@pytest.mark.parametrize(
    ("held", "sent"), [(ecodes.BTN_EAST, [("disarm",)]), (ecodes.BTN_START, [])]
)
def test_after_lost_events_a_held_button_can_stop_but_not_arm(rig, held, sent):
    pad = rig.devices["pad"] = Device()
    pad.held, pad.overflowed = [held], True
    rig.poll()
    assert rig.sent == sent


def test_a_pad_that_falls_silent_with_its_stick_pushed_stops_driving(rig, monkeypatch):
    pad = rig.devices["pad"] = Device()
    rig.poll()
    pad.axes[ecodes.ABS_Y] = 0
    assert rig.poll() == ("drive", 0.5, 0.0)
    later = pad_module.time.monotonic() + 3.1
    monkeypatch.setattr(pad_module, "select", SimpleNamespace(select=lambda *_: ([], [], [])))
    monkeypatch.setattr(pad_module, "time", SimpleNamespace(monotonic=lambda: later))
    assert rig.poll() == ("drive", 0.0, 0.0)


def test_the_face_buttons_get_up_and_sit_and_a_refusal_is_only_told(rig, monkeypatch):
    pad = rig.devices["pad"] = Device()
    pad.events = [ecodes.BTN_NORTH]
    assert rig.poll() == ("get_up",)
    pad.events = [ecodes.BTN_NORTH, ecodes.BTN_SOUTH]
    assert rig.poll() == ("sit",)

    def refuse(*_):
        raise RobotdError("it cannot get up now")

    monkeypatch.setattr(session_module.Client, "request", refuse)
    pad.events = [ecodes.BTN_NORTH]
    rig.poll()
    assert rig.said[-1] == "it cannot get up now"
