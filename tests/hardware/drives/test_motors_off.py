import json
import socket
import subprocess
import sys
import threading

import pytest

from robotd import paths
from robotd.cli import motors_off
from robotd.cli.main import main
from robotd.hardware.drives.claim import Claim, claim_path, record_claim
from robotd.hardware.drives.motors import Motors
from robotd.hardware.pi.board import PiBoard
from robotd.settings.drivers import DRIVERS
from tests.hardware.rigs import fake_pi, fake_pwm_chip, lying_board, number_in, put, wait

DEFAULT_PINS = {5, 6, 12, 13, 16, 20, 21}


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setattr(motors_off, "PiBoard", lambda: PiBoard(tmp_path))


@pytest.fixture
def daemon_socket():
    paths.runtime_dir().mkdir(parents=True)
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(paths.socket_path()))
        server.listen()
        yield server


def config(tmp_path, text):
    put(tmp_path / "robotd.yaml", text)
    return ["motors-off", "--config", str(tmp_path / "robotd.yaml")]


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_killed_daemons_motors_stop_whatever_the_settings_now_say(driver, tmp_path, monkeypatch):
    board = lying_board(motors={"driver": driver, "left": {"pwm": 24, "in1": 25, "in2": 26}})
    monkeypatch.setitem(sys.modules, "RPi.GPIO", board.gpio())
    motors = Motors(board, board.actual)
    record_claim(motors)
    motors.drive(1.0, -1.0)
    wait(board, 0.01)
    board.gpio().pwms.clear()  # the PWM threads die with their process
    assert board.powered
    assert main(config(tmp_path, "motors: [")) == 0
    assert not board.powered
    assert not any(board.header.levels[pin] for pin in motors.gpio_pins)


def test_kernel_pwm_goes_to_duty_0_even_with_no_gpio_library(tmp_path, monkeypatch, capsys):
    channel = fake_pwm_chip(fake_pi(tmp_path), 0, "fe20c000.pwm") / "pwm0"
    put(channel / "period", "50000")
    put(channel / "duty_cycle", "40000")
    record_claim(Claim([16], [str(channel)]))
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    assert main(["motors-off"]) == 1
    assert number_in(channel / "duty_cycle") == 0
    assert "cut its power" in capsys.readouterr().err


def test_one_failing_pin_is_named_and_the_others_go_low(libraries, capsys):
    record_claim(Claim([5, 6, 7], []))
    libraries.header.broken.add(6)
    assert main(["motors-off"]) == 1
    assert libraries.header.levels[5:8] == [0, 1, 0]
    assert "GPIO 6" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "pins"),
    [
        ("motors: {driver: cytron, left: {pwm: 24}}", {24, 5, 13, 20}),
        ("motors: {pwm: hardware}", DEFAULT_PINS),
    ],
)
def test_without_a_claim_the_settings_give_the_pins(libraries, tmp_path, text, pins):
    assert main(config(tmp_path, text)) == 0
    assert libraries.gpio().outputs == pins


def test_with_broken_settings_the_default_pins_are_used_and_pwm_stays_connected(
    libraries, tmp_path, capsys
):
    fake_pwm_chip(tmp_path, 0, "fe20c000.pwm", (12, 13))
    assert main(config(tmp_path, "motors: [")) == 0
    assert libraries.gpio().outputs == DEFAULT_PINS - {12, 13}
    assert "default motor pins" in capsys.readouterr().err


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\x00\xfe",
        b"[" * 100_000,
        b'{"version": 3, "gpio_pins": [4], "pwm_paths": [], "gpio_high": [], "i2c_writes": []}',
        b'{"version": 2, "gpio_pins": [], "pwm_paths": [], "gpio_high": [], "i2c_writes": [[1]]}',
        b'{"version": 1, "gpio_pins": [true, 99], "pwm_paths": []}',
        b'{"version": 1, "gpio_pins": [], "pwm_paths": []}',
    ],
    ids=range(7),
)
def test_a_damaged_claim_is_reported_and_the_settings_are_used(libraries, capsys, content):
    put(claim_path(), content)
    assert main(["motors-off"]) == 0
    assert libraries.gpio().outputs == DEFAULT_PINS
    assert "claim.json" in capsys.readouterr().err


def test_a_live_daemon_is_disarmed_and_may_keep_its_pins(libraries, daemon_socket):
    requests = []

    def answer():
        with daemon_socket.accept()[0] as connection:
            requests.append((json.loads(connection.recv(999))["cmd"], libraries.header.writes))
            connection.sendall(b'{"ok": true, "result": {}}\n')

    thread = threading.Thread(target=answer)
    thread.start()
    libraries.header.broken.add(16)
    assert main(["motors-off"]) == 0
    thread.join()
    assert requests == [("disarm", 0)]


def test_a_frozen_daemon_does_not_stop_it(libraries, daemon_socket, capsys):
    assert main(["motors-off"]) == 0
    assert libraries.gpio().outputs == DEFAULT_PINS
    assert "systemctl kill" in capsys.readouterr().err


def test_with_a_claim_the_settings_libraries_are_not_loaded(tmp_path):
    record_claim(Claim([], [str(tmp_path / "pwm0")]))
    program = (
        "import sys; from robotd.cli.main import main; main(['motors-off']);"
        "print([name for name in ('_robotd_yaml', 'msgspec', 'smbus2') if name in sys.modules])"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout.splitlines()[-1] == "[]"


def test_off_a_pi_it_does_not_advise_an_option_that_it_lacks(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    assert main(["motors-off"]) == 1
    said = capsys.readouterr().err
    assert "not a Raspberry Pi" in said and "add `--sim`" not in said
