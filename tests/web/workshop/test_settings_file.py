"""What a browser can and cannot do to the settings file."""

import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robotd.errors import ConfigError
from robotd.parts.drive import DRIVES
from robotd.parts.imu import IMUS
from robotd.parts.law import LAWS
from robotd.settings import editor, keys, reader
from robotd.settings.catalog import KEYS
from robotd.settings.schema import Settings
from robotd.web.workshop.settings_file import SettingsFile, fingerprint

RULE = "cannot choose or change"
PLUG_IN = """
from robotd.parts.drive import DRIVES
part = DRIVES["tb6612"]
"""
OUTSIDE = [
    ("balance.law", "mine.py"),
    ("balance.law", "addon"),
    ("balance.law_options", "file=/tmp/x"),
    ("motors.driver", "addon"),
    ("motors.driver", " \u201cADDON\u201d"),
    ("motors.options", "limit=1"),
    ("imu.chip", "addon"),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "robotd.yaml"


@pytest.fixture(autouse=True)
def plug_in(tmp_path, monkeypatch):
    (tmp_path / "addon.py").write_text(PLUG_IN)
    monkeypatch.syspath_prepend(tmp_path)
    for registry in DRIVES, IMUS, LAWS:
        monkeypatch.setattr(registry, "plug_ins", lambda: {"addon": "addon:part"})
        monkeypatch.setattr(registry, "_loaded", dict(registry._loaded))
    yield
    sys.modules.pop("addon", None)


def opened(path, text, **options):
    path.write_text(text)
    return SettingsFile(path, **options)


def line(key, value):
    section, name = key.split(".")
    return f"{section}:\n  {name}: '{value}'\n"


def restore(path, text, **options):
    path.with_suffix(".yaml.bak").write_text(text)
    SettingsFile(path, **options).restore(fingerprint(text.encode()))


@pytest.mark.parametrize("now", ["", "speed: {kp: abc}\n"])
@pytest.mark.parametrize(("key", "value"), OUTSIDE)
def test_no_edit_and_no_backup_chooses_outside_code_or_even_imports_it(path, now, key, value):
    with pytest.raises(ConfigError, match=RULE):
        opened(path, now).save({key: value, "speed.kp": "3"})
    assert RULE in SettingsFile(path).check({key: value})["findings"][0].text
    merged = line(key, value).replace("\n  ", " {<<: {").rstrip() + "}}\n"
    for backup in line(key, value), merged:
        with pytest.raises(ConfigError, match=RULE):
            restore(path, backup)
        assert RULE in SettingsFile(path).backups()[0]["refusal"]
    assert path.read_text() == now
    assert "addon" not in sys.modules


@pytest.mark.parametrize(
    ("key", "own", "built_in"),
    [("balance.law", "mine.py", "cascade"), ("motors.driver", "addon", "tb6612")],
)
def test_the_owners_own_code_stays_while_the_rest_is_edited_and_restored(path, key, own, built_in):
    text = line(key, own)
    file = opened(path, text)
    assert next(field for field in file.form()["keys"] if field["name"] == key)["locked"]
    with pytest.raises(ConfigError, match=RULE):
        file.save({key: built_in})
    with pytest.raises(ConfigError, match=RULE):
        restore(path, "")
    file.save({"speed.kp": "3"})
    assert reader.load(path).speed.kp == 3
    restore(path, text)
    assert path.read_text() == text

    path.write_text("[ past reading")
    running = keys.as_dict(reader.parse(text, "running"))
    with pytest.raises(ConfigError, match=RULE):
        restore(path, "", config=running)
    restore(path, text, config=running)


def test_a_built_in_part_can_be_chosen_and_a_mistyped_one_mended(path):
    for now in "TB6612FNG", "tb6613":
        opened(path, line("motors.driver", now)).save({"motors.driver": "l298n"})
        assert reader.load(path).motors.driver == "l298n"


def test_each_of_checks_messages_goes_to_its_key(path):
    file = opened(path, "")
    findings = file.check({"robot.mass_kg": "900", "speed.kp": "", "motors.standby": "16"})
    assert [(f.level, f.key) for f in findings["findings"]] == [
        ("error", "robot.mass_kg"),
        ("error", "speed.kp"),
    ]
    (clash,) = file.check({"motors.left.in1": "20"})["findings"]
    assert clash.key == "motors.left.in1"
    checked = file.check({"motors.rated_volts": "6"})
    assert {finding.level for finding in checked["findings"]} == {"warning"}
    assert checked["changes"] == {"motors.rated_volts": ("12.0", "6.0")}
    assert path.read_text() == ""


def test_a_wrong_value_is_shown_as_written_and_can_be_mended(path):
    file = opened(path, "speed:\n  kp: lots  # mine\n")
    form = file.form()
    assert next(field for field in form["keys"] if field["name"] == "speed.kp")["value"] == "lots"
    assert [finding.key for finding in form["findings"]] == ["speed.kp"]
    with pytest.raises(ConfigError, match="not a number"):
        file.save({"speed.ki": "1"})
    file.save({"speed.kp": "12"})
    assert path.read_text() == "speed:\n  kp: 12.0  # mine\n"


def test_a_file_past_reading_names_the_line_and_gives_way_only_to_a_sound_backup(path):
    form = opened(path, "speed:\n  kp: [\n").form()
    assert form["keys"] == []
    assert "line" in form["findings"][0].text or form["findings"][0].key
    with pytest.raises(ConfigError, match="not a number"):
        restore(path, "speed: {kp: x}\n")
    restore(path, "# sound\n")
    assert path.read_text() == "# sound\n"
    assert editor.backups(path)[0].read_text() == "speed:\n  kp: [\n"


def test_a_backup_is_found_by_its_content_after_later_saves(path):
    opened(path, "# first\n").save({"speed.kp": "1"})
    (first,) = SettingsFile(path).backups()
    SettingsFile(path).save({"speed.kp": "2"})
    with pytest.raises(ConfigError, match="gone"):
        SettingsFile(path).restore("robotd.yaml.bak")
    SettingsFile(path).restore(first["id"])
    assert path.read_text() == "# first\n"


def test_a_file_that_has_gone_is_written_again_with_the_running_robots_wiring(path):
    running = keys.with_values(Settings(), {"motors.left.in1": 26})
    SettingsFile(path, keys.as_dict(running)).save({"speed.kp": "3"})
    assert reader.load(path) == keys.with_values(running, {"speed.kp": 3})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_encoding_and_its_line_ends(path, encoding):
    text = "# 5°\r\nspeed:\r\n  kp: {}\r\n"
    path.write_bytes(text.format(1).encode(encoding))
    SettingsFile(path).save({"speed.kp": "2,5"})
    assert path.read_bytes() == text.format(2.5).encode(encoding)


@settings(max_examples=40)
@given(
    st.sampled_from(["", "speed: {kp: abc}\n"]),
    st.dictionaries(
        st.sampled_from([*KEYS, "x", "balance"]),
        st.sampled_from(["1", "null", "", "addon", "a.py", "1\nlaw: a.py", "*a"]) | st.text(),
        max_size=2,
    ),
)
def test_whatever_is_typed_is_refused_or_leaves_a_sound_file_with_the_same_law(path, now, values):
    try:
        opened(path, now).save(values)
    except ConfigError:
        assert path.read_text() == now
    else:
        assert reader.load(path).balance.law == "cascade"
    assert "addon" not in sys.modules
