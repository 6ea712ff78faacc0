"""The change to config.txt."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.errors import RobotdError
from robotd.hardware.pi.boot_config import BootConfig
from robotd.install import boot
from tests.hardware.rigs import put

PI_4, PI_5 = "Raspberry Pi 4 Model B Rev 1.4", "Raspberry Pi 5 Model B Rev 1.0"
I2C, FAST, STRICT = "dtparam=i2c_arm=on", "dtparam=i2c_arm_baudrate=400000", "dtparam=strict_gpiod"
PWM = "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"
STOCK = "#dtparam=i2c_arm=on\ndtparam=audio=on\ndtoverlay=vc4-kms-v3d\n[cm5]\ndtoverlay=dwc2\n"
ALL = f"{I2C}\n{FAST}\n{STRICT}\n{PWM}\n"


def config(host, text=None):
    path = host.at("/boot/firmware/config.txt")
    if text is not None:
        put(path, text)
    return path


def added(host, model=PI_4):
    boot.offer(host, model, True)
    block = config(host).read_bytes().partition(b"# robotd begin")[2].decode()
    return [line for line in block.splitlines() if line.startswith("dt")]


@pytest.mark.parametrize(
    ("text", "model", "lines"),
    [
        (STOCK, PI_4, ["dtoverlay=", I2C, FAST, STRICT, "dtparam=audio=off", PWM]),
        (STOCK, PI_5, [I2C, FAST, STRICT, PWM]),
        (ALL, PI_4, []),
        (f"[cm5]\n{ALL}", PI_4, [I2C, FAST, STRICT, PWM]),
        (f"[pi4]\n{ALL}[pi5]\ndtparam=i2c_arm=off\n", PI_4, []),
        (f"dtparam=i2c_arm,i2c_arm_baudrate=400000 # fast\r\n{PWM}\r\n", PI_4, [STRICT]),
        (f"{I2C}\n{FAST}\n{STRICT}\ndtoverlay=pwm-2chan\n", PI_4, []),
    ],
)
def test_only_lines_that_are_not_in_force_on_this_model_are_added(host, text, model, lines):
    config(host, text)
    assert added(host, model) == lines


PIECES = [
    *STOCK.split(),
    *ALL.split(),
    "[none]",
    "[pi4]",
    "[all]",
    "dtparam=i2c_arm=off",
    "# \xb0",
    "",
]


@given(st.lists(st.sampled_from(PIECES), max_size=8), st.sampled_from(["\n", "\r\n"]))
def test_any_file_ends_up_right_stays_so_and_is_undone_to_the_byte(host, pieces, newline):
    before = "".join(piece + newline for piece in pieces).encode("latin-1")
    config(host, before)
    added(host)
    now = BootConfig(host.root, PI_4)
    assert now.is_on("i2c_arm") and now.is_on("strict_gpiod") and not now.is_on("audio")
    assert PWM.removeprefix("dtoverlay=") in now.overlays
    assert boot.offer(host, PI_4, True) == ""
    boot.undo(host, True)
    assert config(host).read_bytes() == before


@pytest.mark.parametrize(("typed", "changes"), [("y\n", True), ("no\n", False), ("", False)])
def test_it_shows_the_change_and_makes_it_only_on_a_yes(host, monkeypatch, capsys, typed, changes):
    config(host, STOCK)
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    step = boot.offer(host, PI_4, None)
    assert PWM in capsys.readouterr().out
    assert ("sudo reboot" in step) == (config(host).read_text() != STOCK) == changes
    backups = [path.read_text() for path in config(host).parent.glob("*backup*")]
    assert backups == [STOCK] * changes


def test_the_lines_follow_the_settings(host):
    config(host, ALL.replace(PWM, ""))
    assert added(host) == [PWM]
    settings = "motors: {left: {pwm: 18}, right: {pwm: 19}}\nencoders: {enabled: true}"
    put(host.at("/etc/robotd/robotd.yaml"), settings)
    pwm, *encoders = added(host)
    assert "pin=18" in pwm and [line[:24] for line in encoders] == ["dtoverlay=rotary-encoder"] * 2
    assert boot.offer(host, PI_4, True) == ""
    put(host.at("/etc/robotd/robotd.yaml"), "motors: {pwm: software}")
    assert added(host) == []


def test_undoing_keeps_what_the_user_added_since_and_keeps_it_in_force(host):
    config(host, STOCK.rstrip())
    added(host)
    edited = config(host).read_text().replace(STRICT, f"{STRICT}\ngpu_mem=16")
    config(host, edited + "dtparam=spi=on\n")
    assert boot.undo(host, True)
    assert config(host).read_text() == STOCK + "[all]\ngpu_mem=16\ndtparam=spi=on\n"
    assert not boot.undo(host, True)


@pytest.mark.parametrize("data", [STOCK.encode("utf-16"), b"#" * 300_000], ids=["utf-16", "huge"])
def test_a_file_that_the_firmware_could_not_read_either_is_left_alone(host, data):
    config(host, data)
    with pytest.raises(RobotdError, match="left alone"):
        added(host)
    assert config(host).read_bytes() == data
