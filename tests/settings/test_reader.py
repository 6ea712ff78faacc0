"""A file as people save it reads as the clean one; a wrong one is refused with a fix."""

import codecs
import contextlib
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd import paths
from robotd.errors import ConfigError
from robotd.settings import keys, reader
from robotd.settings.schema import Settings
from robotd.settings.text import source

CLEAN = "# 5° of lean\nbalance:\n  kp: 0.25  # per °\nimu:\n  forward: -y\n"


def changes(data):
    return keys.differences(Settings(), reader.parse(data, "r.yaml"))


def refusal(data):
    with pytest.raises(ConfigError) as caught:
        reader.parse(data, "r.yaml")
    return str(caught.value)


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32")),
        *(CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("lean", "傾き").encode("shift_jis"),
        CLEAN.replace("lean", "lean… more").replace("-y", "–y").encode("cp1252"),
        "\ufeff" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \t\n"),
        CLEAN.replace("  #", "\t#"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("-y", "“−Y”"),
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        f"%YAML 1.1\n---\n{CLEAN}...\n",
        f"{CLEAN}---\n",
        '{"balance":{"kp":0.25},"imu":{"forward":"-y"}}',
    ],
    ids=lambda data: ascii(data[:16]),
)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert changes(data) == {"balance.kp": 0.25, "imu.forward": "-y"}


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("balance.kd", "1e-3", 0.001),
        ("recorder.max_mb", "1.0e3", 1000.0),
        ("balance.target_angle", "-.5", -0.5),
        ("balance.target_angle", "−1,5", -1.5),
        ("balance.kp", "0,5", 0.5),
        ("balance.kp", "0,125", 0.125),
        ("balance.kp", "'2'", 2.0),
        ("imu.address", '"0x69"', 0x69),
        ("imu.address", "105", 0x69),
        ("motors.standby", "017", 17),
        ("loop.priority", "08", 8),
        ("loop.priority", "20.0", 20),
        ("imu.gyro_range_dps", "2000.0", 2000),
        ("imu.forward", "Y", "+y"),
        ("balance.kp", "０．５", 0.5),
        ("imu.forward", "-X", "-x"),
        ("motors.driver", "DRV8833", "drv8833"),
        ("motors.standby", "None", None),
        ("motors.standby", "~", None),
        ("balance.auto_arm", "no", False),
        ("encoders.enabled", "ON", True),
    ],
)
def test_a_value_is_read_by_its_keys_type_in_block_and_flow_style(key, text, value):
    section, word = key.split(".")
    for layout in ("{}:\n  {}: {}\n", "{}: {{{}: {}}}"):
        found = changes(layout.format(section, word, text))
        assert found == {key: value}
        assert type(found[key]) is type(value)


@pytest.mark.parametrize(
    "text", ["", "\n", "# only\n", "---\n", "{}", "null", "balance:\n", "motors: {left: }"]
)
def test_an_empty_file_or_section_means_the_defaults(text):
    assert changes(text) == {}


def test_a_partial_section_keeps_its_other_defaults():
    assert changes("motors: {left: {invert: true}}") == {"motors.left.invert": True}


def test_aliases_and_merge_keys_work():
    text = "motors:\n  left: &m {invert: true, deadband: 0.2}\n  right: {deadband: 0.3, <<: *m}"
    right = reader.parse(text, "r.yaml").motors.right
    assert (right.invert, right.deadband) == (True, 0.3)


LAUGHS = "a0: &a0 [x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(9)
)


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ("balance:\n  kpp: 1", "2: balance.kpp", "Did you mean balance.kp?"),
        ("balance:\n  Kp: 1", "2: balance.Kp", "Did you mean balance.kp?"),
        ("balanse:\n  kp: 1", "1: balanse", "Did you mean balance?"),
        ("robot:\n  mass: 1", "2: robot.mass", "robot.mass_kg"),
        ("balance:\ntarget_angle: 1", "2: target_angle", "indentation"),
        ("motors:\n  invert: true", "2: motors.invert", "motors.left.invert"),
        ("balance.kp: 1", "1: balance.kp", "`balance:`"),
        ("on: 1", "1: on", "Remove it"),
        ("balance:\n  kp: 1\n  kp: 2", "3: balance.kp", "first given on line 2"),
        ("imu:\nloop:\nimu:", "3: imu", "duplicate"),
        ("balance:\n  kp: .nan", "2: balance.kp", "not a number"),
        ("balance:\n  kp: NaN", "2: balance.kp", "not a number"),
        ("balance:\n  kp: .inf", "2: balance.kp", "not a number"),
        ("balance:\n  kp: 1e999", "2: balance.kp", "out of range"),
        ("balance:\n  kp: true", "2: balance.kp", "not a number"),
        ("balance:\n  kp: 1:30", "2: balance.kp", "not a number"),
        ("balance:\n  kp: 2024-13-45", "2: balance.kp", "not a number"),
        ("balance:\n  kp: " + "9" * 5000, "2: balance.kp", "not a number"),
        ("balance:\n  kp: -1", "2: balance.kp", "from 0 to"),
        ("balance:\n  kp:", "2: balance.kp", "no value"),
        ("balance:\n  kp: [1]", "2: balance.kp", "one value"),
        ("balance:\n  auto_arm: 2", "2: balance.auto_arm", "true or false"),
        ("loop:\n  priority: 1.5", "2: loop.priority", "whole number"),
        ("robot:\n  height_m: 16cm", "2: robot.height_m", "leave out the unit"),
        ("robot:\n  height_m: 16", "2: robot.height_m", "metres"),
        ("motors:\n  standby: 36", "2: motors.standby", "BCM"),
        ("motors:\n  driver: l293", "2: motors.driver", "l298n"),
        ("recorder: {max_mb: 1,000}", "1: recorder.max_mb", "1000 or 1.000"),
        ("balance: {kp: 0, 5}", "1: balance.5", "unknown key"),
        ("imu:\n  address: 68", "2: imu.address", "write 0x68"),
        ("battery: {monitor: ina219,\n  address: 40}", "2: battery.address", "write 0x40"),
        ("balance:\n  kp:0.2", "2: balance", "`kp: 0.2`"),
        ("balance: {kp:0.2}", "1: balance.kp:0.2", "`kp: 0.2`"),
        ("balance:\n  kp:0.2\n  ki: 1", "2: balance.kp", "a space"),
        ("balance:\n  ki: 1\n  kp:0.2\n  kd: 0", "3: balance.kp", "a space"),
        ("balance:\n\tkp: 1", "2: balance.kp", "tab"),
        ("balance:\n  kp:\t1", "2: balance.kp", "tab"),
        ("balance:\n    kp: 1\n  ki: 1", "3: balance.ki", "Line it up"),
        ("balance:\n  kp: 1\n    ki: 1", "3: balance.kp.ki", "lined up"),
        ("balance: {kp: 1\nimu:", "1: balance", "brackets"),
        ("imu:\n  up: '+z\n\n", "2: imu.up", "quote"),
        ("balance:\n  - kp: 1", "2: balance", "list"),
        ("balance:\n  kp: !!bool x", "2: balance.kp", "tags"),
        ("? [a]\n: 1", "1", "plain word"),
        ("imu: {<<: 1}", "1: imu", "takes a section"),
        ("imu: &a {<<: *a}", "1: imu", "names nothing"),
        ('imu: "\\UFFFFFFFF"', "1: imu", "not valid YAML"),
        ("imu: {}\n---\nloop: {}", "2", "second YAML document"),
        ("future: 1\nversion: 2", "2: version", "newer robotd"),
        ("```yaml\nimu:\n```", "1", "code fence"),
        ("just some words", "1", "`key: value`"),
        ("imu:\n\0\0", "2", "not a text file"),
        ("imu:\n".encode("utf-16")[:-1], "1", "cut-off"),
        ("imu: " + "[" * 50_000, "1: imu", "levels"),
        (LAUGHS, "4: a3", "aliases"),
        ("imu: [" + "1," * 3000, "1: imu", "keys and values"),
        ("motors:\n  right: {in1: 5}", "2: motors.right.in1", "GPIO 5 is used twice"),
        ("motors:\n  left: {in1: 20}\n  right: {in1: 20}", "2: motors.left.in1", "GPIO 20"),
        ("motors: {standby: 17}\nencoders: {enabled: true}", "1: motors.standby", "GPIO 17"),
        ("motors:\n  standby: 3", "2: motors.standby", "SCL"),
        ("imu:\n  up: -x", "2: imu.up", "not perpendicular"),
        ("battery: {monitor: ina226, address: 0x68}", "1: battery.address", "both at 0x68"),
        ("battery: {cutoff_volts: 10, warn_volts: 9}", "1: battery.cutoff_volts", "no warning"),
        ("battery: {volts: 7, cutoff_volts: 7}", "1: battery.cutoff_volts", "not below"),
        ("motors: {driver: l298n}\nbattery: {volts: 3.7}", "2: battery.volts", "loses 2 V"),
    ],
    ids=lambda part: ascii(part[:24]),
)
def test_a_mistake_is_refused_with_its_line_key_and_fix(text, place, advice):
    message = refusal(text)
    assert message.startswith(f"r.yaml:{place}: ")
    assert advice in message
    assert len(message) < 300


def test_pins_that_are_not_in_use_cannot_conflict():
    assert changes("motors: {driver: drv8871, standby: 5, left: {pwm: 6}, right: {in1: 17}}")
    assert changes("imu: {bus: 3}\nmotors: {left: {in1: 2}}")


def test_all_mistakes_are_reported_at_once_in_file_order():
    lines = refusal("imu: {up: +x}\nloop: {rate: 1}\nbalance: {kp: a}").splitlines()[1:]
    assert [line.split(": ")[1] for line in lines] == ["imu.up", "loop.rate", "balance.kp"]


def test_the_list_of_mistakes_is_capped():
    message = refusal("".join(f"key{n}: 1\n" for n in range(200)))
    assert message.count("r.yaml") == keys.MAX_MISTAKES_SHOWN
    assert "and more" in message


def test_the_default_behind_a_refused_value_is_not_blamed_for_a_conflict():
    assert "perpendicular" not in refusal("imu: {forward: +z, up: sideways}")


def test_a_message_carries_no_terminal_escapes():
    assert "\x1b" not in refusal('"\\e[2J": 1\nimu: {up: "\\e[2J"}')


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    path = tmp_path / "big.yaml"
    path.write_bytes(b"#" * (source.MAX_BYTES + 1))
    with pytest.raises(ConfigError, match="limit of 128 KiB"):
        reader.load(path)


def test_a_named_path_must_be_a_readable_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    for name, cause in [("no", "no such"), ("", "folder"), ("pipe", "pipe"), ("loop", "cannot")]:
        with pytest.raises(ConfigError, match=f": .*{cause}"):
            reader.load(tmp_path / name)


def test_without_a_path_the_usual_file_or_the_defaults_apply():
    assert reader.read(None) == (Settings(), None, [])
    usual = paths.default_config()
    usual.parent.mkdir(parents=True)
    usual.write_text(CLEAN, encoding="utf-8")
    assert reader.read(None) == (reader.parse(CLEAN, ""), usual, [])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("motors: {standby: 4}", "motors.standby: GPIO 4 is high"),
        ("motors: {left: {pwm: 14}}", "motors.left.pwm: GPIO 14 is high"),
        ("motors: {driver: mx1508, left: {in2: 19}}", "motors.left.in1: GPIO 5 is high"),
        ("robot: {com_height_m: 0.5}", "robot.com_height_m: the centre of mass"),
        ("imu: {address: 0x53}", "imu.address: this chip answers at 0x68"),
        ("motors: {left: {deadband: 0.3}}\nbalance: {max_duty: 0.2}", "cannot turn"),
        ("battery: {monitor: ina219, cutoff_volts: 11}", "not between"),
    ],
)
def test_unwise_settings_load_with_a_warning(tmp_path, capsys, text, warning):
    path = tmp_path / "r.yaml"
    path.write_text(text)
    (only,) = reader.read(path).warnings
    assert warning in only
    assert capsys.readouterr() == ("", "")
    reader.load(path)
    assert capsys.readouterr() == ("", f"robotd: warning: {only}\n")


PIECES = ["imu", "motors", "left", "up", "<<", "&a ", "*a", ": ", "\n", "\n  ", "0", "x", "--- "]
PIECES += list("{}[],:-?!|>'\"#%\t\\\x85\ufeff")


@given(st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_content_gives_settings_or_a_refusal(data):
    with contextlib.suppress(ConfigError):
        assert isinstance(reader.parse(data, "r.yaml"), Settings)
