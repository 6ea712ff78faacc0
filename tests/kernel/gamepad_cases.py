"""The gamepad's service and the daemon's, with a pad made by uinput."""

import time

import pytest
from evdev import AbsInfo, UInput, ecodes

from robotd.client import Client
from testbed.standins.realtime import wait_until
from tests.kernel.guest import all_off, powered, start_service, status
from tests.systemd.guest import journal, run, show

AXIS = AbsInfo(value=128, min=0, max=255, fuzz=0, flat=0, resolution=0)
CONTROLS = {
    ecodes.EV_KEY: [ecodes.BTN_SOUTH, ecodes.BTN_EAST, ecodes.BTN_START],
    ecodes.EV_ABS: [(ecodes.ABS_X, AXIS), (ecodes.ABS_Y, AXIS)],
}


def wait_for_message(text):
    wait_until(lambda: text in journal("robotd-gamepad"), repr(text))


def plug_in(name):
    pad = UInput(CONTROLS, name=name)
    wait_for_message(f"driving with {name}")
    return pad


def send(pad, kind, code, *values):
    for value in values:
        pad.write(kind, code, value)
        pad.syn()


def command():
    """The speed and turn that the control loop last saw."""
    with Client(timeout_s=30) as client:
        samples = client.request("samples")
    row = dict(zip(samples["fields"], samples["rows"][-1], strict=True))
    return row["asked_speed"], row["asked_turn_dps"]


def steer(pad, code, value, expected):
    time.sleep(1)  # a stick counts only once it has been seen at rest
    send(pad, ecodes.EV_ABS, code, value)
    wait_until(lambda: command() == pytest.approx(expected), f"the command {expected}", 10)


@pytest.fixture
def gamepad_service():
    # Faint gains: with none at all, the daemon's top speed is zero.
    start_service(speed={"kp": 0.01, "ki": 0.0, "learn_s": 0.0}, heading={"kp": 0.0, "kd": 0.00001})
    run("systemctl", "start", "robotd-gamepad")
    wait_for_message("waiting for a gamepad")  # though the two encoders are input devices
    yield
    assert show("NRestarts", "robotd-gamepad") == "0"


def test_a_pad_drives_and_can_be_unplugged_and_replaced(gamepad_service):
    with Client() as client:
        limits = client.drive(0.0)
    assert limits["max_speed"] > 0 and limits["max_turn"] > 0
    with plug_in("First pad") as pad:
        steer(pad, ecodes.ABS_Y, 0, (limits["max_speed"], 0))
    wait_for_message("the gamepad is gone")
    wait_until(lambda: command() == (0, 0), "the robot to hold")
    with plug_in("Second pad") as pad:
        steer(pad, ecodes.ABS_X, 255, (0, -limits["max_turn"]))


def test_the_buttons_stop_and_arm_even_after_the_daemon_restarts(gamepad_service):
    with plug_in("Pad") as pad:
        send(pad, ecodes.EV_KEY, ecodes.BTN_EAST, 1, 0)
        wait_until(lambda: status()["state"] == "disarmed", "the stop")
        assert all_off()
        send(pad, ecodes.EV_KEY, ecodes.BTN_START, 1, 0)
        wait_until(powered, "the motors to be driven again")
        run("systemctl", "restart", "robotd")
        wait_until(powered, "the new daemon to drive")
        send(pad, ecodes.EV_KEY, ecodes.BTN_EAST, 1, 0)
        wait_until(lambda: status()["state"] == "disarmed", "the stop")
        assert all_off()


def test_a_held_stop_button_counts_though_the_kernel_dropped_its_event(gamepad_service):
    with plug_in("Busy pad") as pad:
        run("systemctl", "kill", "--signal", "STOP", "robotd-gamepad")
        send(pad, ecodes.EV_KEY, ecodes.BTN_EAST, 1)
        send(pad, ecodes.EV_ABS, ecodes.ABS_X, *[127, 129] * 300)
        run("systemctl", "kill", "--signal", "CONT", "robotd-gamepad")
        wait_until(lambda: status()["state"] == "disarmed", "the stop", 15)
        assert all_off()
