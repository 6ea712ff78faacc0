import errno
import fcntl
import os
import sys
import threading
import types

import pytest

from robotd.control.model import GRAVITY
from robotd.errors import HardwareError
from robotd.hardware.drives.motors import Motors
from robotd.hardware.pi.board import PiBoard
from robotd.hardware.pi.kernel_counter import STEPS, find_counters
from robotd.hardware.pi.kernel_pwm import SysfsPwm, find_channels
from robotd.hardware.sensors import Sensors
from robotd.settings.schema import Settings
from tests.hardware.rigs import cells, fake_pi, fake_pwm_chip, number_in, put

PI5 = "Raspberry Pi 5 Model B Rev 1.0"


@pytest.fixture
def gpio_source(tmp_path, monkeypatch):
    """Installs the given source as RPi.GPIO."""

    def forget():
        for name in ("RPi", "RPi.GPIO", "lgpio"):
            sys.modules.pop(name, None)

    def install(source):
        put(tmp_path / "site/RPi/__init__.py", "")
        put(tmp_path / "site/RPi/GPIO.py", source)
        monkeypatch.syspath_prepend(tmp_path / "site")

    forget()
    yield install
    forget()


def test_the_barest_smbus2_and_gpio_run_the_robot_with_one_warning(libraries, tmp_path):
    board = PiBoard(tmp_path)
    board.clock = libraries.clock
    motors, sensors = Motors(board, Settings()), Sensors(board, Settings())
    assert sensors.read(board.clock.now()).imu[0] == pytest.approx(-GRAVITY, abs=0.3)
    motors.drive(0.5, 0.5)
    assert libraries.powered
    assert motors.close() is None
    sensors.close()
    assert not libraries.powered
    [warning] = board.warnings
    assert "timeout" in warning


@pytest.mark.parametrize(
    ("model", "source", "remedy"),
    [
        (None, "raise ImportError", "add `--sim`, as in `robotd run --sim`"),
        (None, "raise RuntimeError('only on a Pi')", "robotd run --sim"),
        ("Raspberry Pi Zero 2 W", "import no_such_lgpio", "apt install python3-rpi-lgpio"),
        ("Raspberry Pi Zero 2 W", "raise AttributeError", "0.0.0.2"),
        ("Raspberry Pi 4", "raise Exception('can not open gpiochip')", r"adduser \$USER gpio"),
        (PI5, "raise RuntimeError", "does not work on a Raspberry Pi 5"),
        (PI5, "BCM = 11; setmode = setup = abs", "pip uninstall RPi.GPIO"),
    ],
)
def test_a_gpio_library_that_fails_gives_one_line_with_the_remedy(
    tmp_path, gpio_source, model, source, remedy
):
    gpio_source(source)
    with pytest.raises(HardwareError, match=remedy) as raised:
        PiBoard(fake_pi(tmp_path, model) if model else tmp_path).gpio()
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize("temporary", [".", "missing"])
def test_lgpio_makes_its_fifo_somewhere_else(tmp_path, gpio_source, monkeypatch, temporary):
    put(tmp_path / "site/lgpio.py", "import os; os.mkfifo('.lgd-nfy0')")
    gpio_source("import lgpio; BCM = 11; setmode = abs")
    (here := tmp_path / "here").mkdir()
    monkeypatch.chdir(here)
    monkeypatch.setenv("TMPDIR", str(here / temporary))
    PiBoard(tmp_path).gpio()
    assert (os.getcwd(), os.listdir()) == (str(here), [])


@pytest.mark.parametrize(
    ("on_pi", "code", "remedy"),
    [
        (False, errno.ENOENT, "robotd run --sim"),
        (True, errno.ENOENT, "dtparam=i2c_arm=on"),
        (True, errno.EACCES, r"adduser \$USER i2c"),
    ],
)
def test_a_bus_that_does_not_open_names_the_remedy(tmp_path, monkeypatch, on_pi, code, remedy):
    def refuse(number):
        raise OSError(code, os.strerror(code))

    monkeypatch.setitem(sys.modules, "smbus2", types.SimpleNamespace(SMBus=refuse))
    with pytest.raises(HardwareError, match=remedy):
        PiBoard(fake_pi(tmp_path) if on_pi else tmp_path).i2c(1)


@pytest.mark.parametrize(
    ("fd", "hz", "warned"), [(7, 400_000, ""), (7, 100_000, "baudrate"), (None, 400_000, "timeout")]
)
def test_the_bus_gets_a_short_timeout_and_its_speed_is_checked(
    tmp_path, monkeypatch, fd, hz, warned
):
    calls = []
    if fd:
        monkeypatch.setattr(fcntl, "ioctl", lambda *arguments: calls.append(arguments))
    smbus2 = types.SimpleNamespace(SMBus=lambda number: types.SimpleNamespace(fd=fd))
    monkeypatch.setitem(sys.modules, "smbus2", smbus2)
    put(tmp_path / "sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", cells(hz))
    board = PiBoard(tmp_path)
    board.i2c(1)
    assert calls == ([(7, 0x0702, 2)] if fd else [])
    assert [warned in warning for warning in board.warnings] == ([True] if warned else [])


@pytest.mark.parametrize(
    ("device", "routed", "channels"),
    [
        ("3f20c000.pwm", (12, 13), {12: 0, 13: 1}),
        ("fe20c000.pwm", (18, 19), {18: 0, 19: 1}),
        ("fe20c000.pwm", None, {12: 0, 13: 1, 18: 0, 19: 1}),
        ("1f00098000.pwm", (18, 19), {18: 2, 19: 3}),
        ("1-0040", None, {}),
    ],
)
def test_pwm_channels_are_found_by_controller_and_routed_pin(tmp_path, device, routed, channels):
    fake_pwm_chip(tmp_path, 0, "1f0009c000.pwm")  # the fan's
    chip = fake_pwm_chip(tmp_path, 2, device, routed)
    assert find_channels(tmp_path) == {pin: f"{chip}/pwm{n}" for pin, n in channels.items()}


def test_kernel_pwm_runs_at_20_khz_and_stops_at_duty_0_still_enabled(libraries, tmp_path):
    chip = fake_pwm_chip(tmp_path, 0, "fe20c000.pwm", (12, 13))
    for name, leftover in (
        ("period", "900000"),
        ("duty_cycle", "800000"),
        ("polarity", "inversed"),
    ):
        put(chip / "pwm0" / name, leftover)

    def state(channel):
        return [number_in(chip / channel / name) for name in ("period", "duty_cycle", "enable")]

    motors = Motors(PiBoard(tmp_path), Settings())
    assert state("pwm0") == state("pwm1") == [50_000, 0, 1]
    assert (chip / "pwm0/polarity").read_text() == "normal"
    motors.drive(0.25, -1.0)
    assert (state("pwm0")[1], state("pwm1")[1]) == (12_500, 50_000)
    motors.close()
    assert state("pwm0") == state("pwm1") == [50_000, 0, 1]
    assert libraries.gpio().outputs == {5, 6, 16, 20, 21}


def test_an_overlay_on_other_pins_leaves_auto_with_software_pwm(libraries, tmp_path):
    fake_pwm_chip(tmp_path, 0, "fe20c000.pwm", (18, 19))
    assert "software" in Motors(PiBoard(tmp_path), Settings()).description


def test_a_channel_is_exported_and_waited_for(tmp_path):
    chip = fake_pwm_chip(tmp_path, 0, "fe20c000.pwm")
    (chip / "pwm1").rename(chip / "later")
    udev = threading.Timer(0.05, (chip / "later").rename, [chip / "pwm1"])
    udev.start()
    channel = SysfsPwm(str(chip / "pwm1"))
    channel.start(500)
    channel.close()
    assert (number_in(chip / "export"), number_in(chip / "pwm1/period")) == (1, 2_000_000)


def fake_encoder(root, monkeypatch, steps=STEPS, per_period=4, rollover=True):
    put(root / "sys/class/input/event0/device/name", "Wireless Controller\n")
    device = root / "sys/class/input/event3/device"
    put(device / "name", "rotary@11\n")
    put(device / "device/of_node/rotary-encoder,steps-per-period", cells(per_period))
    if rollover:
        put(device / "device/of_node/rotary-encoder,rollover", "")
    put(root / "dev/input/event3", "")

    def ioctl(fd, request, info):
        assert request == (2 << 30 | 24 << 16 | ord("E") << 8 | 0x40)
        if not steps:
            raise OSError(errno.EINVAL, "no absolute axis")
        info[0], info[2] = 321, steps

    monkeypatch.setattr(fcntl, "ioctl", ioctl)


def test_an_encoder_is_found_by_its_pin_and_read_with_one_ioctl(tmp_path, monkeypatch):
    fake_encoder(tmp_path, monkeypatch)
    assert list(find_counters(tmp_path)) == [17]
    counter = PiBoard(tmp_path).counter(17)
    assert (counter.read(), counter.steps) == (321, STEPS)
    counter.close()
    with pytest.raises(HardwareError, match="GPIO 22"):
        PiBoard(tmp_path).counter(22)


@pytest.mark.parametrize(
    ("overlay", "cause"),
    [
        ({"steps": 24}, "too few"),
        ({"steps": 0}, "relative"),
        ({"per_period": 1}, "every edge"),
        ({"rollover": False}, "rollover"),
    ],
)
def test_an_overlay_that_would_miscount_is_refused(tmp_path, monkeypatch, overlay, cause):
    fake_encoder(tmp_path, monkeypatch, **overlay)
    with pytest.raises(HardwareError, match=cause):
        PiBoard(tmp_path).counter(17)


def test_with_rpi_lgpio_a_pin_is_claimed_low_with_its_pull_down(tmp_path, gpio_source):
    put(
        tmp_path / "site/lgpio.py",
        "SET_PULL_DOWN = 64; calls = []\ndef gpio_claim_output(*given): calls.append(given)",
    )
    gpio_source(
        "import lgpio; BCM, OUT, _chip = 11, 0, 7; setmode = abs\n"
        "def setup(pin, direction, initial): lgpio.calls.append(pin)"
    )
    gpio = PiBoard(tmp_path).gpio()
    gpio.setup(16, gpio.OUT, initial=0)
    assert sys.modules["lgpio"].calls == [(7, 16, 0, 64), 16]


def test_an_inverted_channel_is_not_silenced_into_full_power(tmp_path):
    channel = fake_pwm_chip(tmp_path, 0, "fe20c000.pwm") / "pwm0"
    for name, leftover in ("period", "900"), ("duty_cycle", "800"), ("polarity", "inversed"):
        put(channel / name, leftover)
    SysfsPwm(str(channel)).silence()
    assert (channel / "polarity").read_text() == "normal"
    assert (number_in(channel / "duty_cycle"), number_in(channel / "enable")) == (0, 1)


def test_after_a_stop_that_failed_duty_0_is_really_written(tmp_path, monkeypatch):
    folder = fake_pwm_chip(tmp_path, 0, "fe20c000.pwm") / "pwm0"
    channel = SysfsPwm(str(folder))
    channel.start(20_000)
    channel.set_percent(80.0)

    def refuse(*arguments):
        raise OSError(errno.EIO, "Input/output error")

    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(os, "pwrite", refuse)
        channel.silence()
    channel.set_percent(0.0)
    channel.close()
    assert number_in(folder / "duty_cycle") == 0
