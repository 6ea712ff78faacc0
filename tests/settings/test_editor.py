"""Saving changes just the values asked for, and never loses the user's file."""

import errno
import itertools
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from robotd import paths
from robotd.daemon.state.live_settings import LiveSettings
from robotd.errors import ConfigError, RobotdError
from robotd.files import locked
from robotd.settings import editor, keys, reader
from robotd.settings.drivers import DRIVERS
from robotd.settings.schema import Settings

KP = {"balance.kp": 0.25}
INVERT = {"motors.left.invert": True}
EDITS = [
    ("balance:\n  kp: 1 # mine\n", KP, "balance:\n  kp: 0.25 # mine\n"),
    ("balance:\n  kp: 1      # mine\n", KP, "balance:\n  kp: 0.25   # mine\n"),
    ("balance: {kp: 0,5, ki: 1}", KP, "balance: {kp: 0.25, ki: 1}"),
    ("balance: {kp: 25e-2}", KP, "balance: {kp: 25e-2}"),
    ("balance: {ki: 1}  # mine\n", KP, "balance: {ki: 1, kp: 0.25}  # mine\n"),
    ("balance: {ki: 1,}", KP, "balance: {ki: 1, kp: 0.25,}"),
    ("balance: {\n  ki: 1 # i\n}", KP, "balance: {\n  ki: 1, # i\n  kp: 0.25\n}"),
    ("balance: {}", KP, "balance: {kp: 0.25}"),
    ("balance:  # mine\nimu:\n", KP, "balance:  # mine\n  kp: 0.25\nimu:\n"),
    ("balance: null # mine", KP, "balance: # mine\n  kp: 0.25"),
    ("balance:\n  kp: >\n    1\nimu:\n", KP, "balance:\n  kp: 0.25\nimu:\n"),
    (
        "balance:\n   ki: 1\n   # kd: 0\n\n# next\nimu:\n",
        KP,
        "balance:\n   ki: 1\n   # kd: 0\n   kp: 0.25\n\n# next\nimu:\n",
    ),
    ("imu:\n    bus: 1", KP, "imu:\n    bus: 1\nbalance:\n    kp: 0.25"),
    ("---\nimu:\n...\n", KP, "---\nimu:\nbalance:\n  kp: 0.25\n...\n"),
    ("", KP, "balance:\n  kp: 0.25\n"),
    ("# mine", KP, "# mine\nbalance:\n  kp: 0.25\n"),
    ("---\n# mine\n", KP, "---\n# mine\nbalance:\n  kp: 0.25\n"),
    ("motors:\n", INVERT, "motors:\n  left:\n    invert: true\n"),
    ("motors: {left: }", INVERT, "motors: {left: {invert: true} }"),
    ("motors: {standby: }", INVERT, "motors: {standby: , left: {invert: true} }"),
    ("motors:\n  standby:\n", {"motors.standby": 24}, "motors:\n  standby: 24\n"),
    ("motors: {standby: 16}", {"motors.standby": None}, "motors: {standby: null}"),
    ("imu: {address: 104}", {"imu.address": 105}, "imu: {address: 0x69}"),
    ("balance: {kd: 0}", {"balance.kd": 1e-5}, "balance: {kd: 1.0e-05}"),
    (
        "balance: {kp: &k 1}\nspeed: {kp: *k}",
        KP,
        "balance: {kp: &k 0.25}\nspeed: {kp: 1.0}",
    ),
    (
        "motors:\n  right: &m {deadband: 0.1}\n  left: *m\n",
        INVERT,
        "motors:\n  right: &m {deadband: 0.1}\n  left: {<<: *m, invert: true}\n",
    ),
]


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "robotd.yaml"
    path.write_text("balance:\n  kp: 1  # mine\n")
    return path


@pytest.mark.parametrize(("before", "values", "after"), EDITS, ids=range(len(EDITS)))
def test_only_the_value_changes_in_any_layout(before, values, after):
    assert editor.edited(before.encode(), "r.yaml", values).decode() == after


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_encoding_mark_and_line_endings_are_kept(encoding, newline):
    def saved(text):
        return text.replace("\n", newline).encode(encoding)

    result = editor.edited(saved("# 5°\nbalance:\n  kp: 1 # °\n"), "r", KP | {"balance.ki": 2})
    assert result == saved("# 5°\nbalance:\n  kp: 0.25 # °\n  ki: 2.0\n")


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_file_stays_json(indent):
    before = json.dumps({"imu": {"address": 104}}, indent=indent).encode()
    after = editor.edited(before, "r", {"imu.address": 105, "imu.forward": "-x"} | KP)
    assert json.loads(after) == {"imu": {"address": 105, "forward": "-x"}, "balance": {"kp": 0.25}}


CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "balance.kp": st.floats(0, 1),
        "balance.target_angle": st.floats(-1, 1),
        "imu.forward": st.sampled_from(["-x", "+y"]),
        "motors.standby": st.sampled_from([None, 24]),
        "motors.left.invert": st.booleans(),
        "motors.right.deadband": st.floats(0, 0.3),
    },
)


@given(st.sampled_from([after for _, _, after in EDITS]), CHANGES)
def test_plain_pyyaml_reads_back_what_was_saved(before, values):
    after = editor.edited(before.encode(), "r", values)
    assert reader.parse(after, "r") == keys.with_values(reader.parse(before, "r"), values)
    for key, value in values.items():
        found = yaml.safe_load(after)
        for word in key.split("."):
            found = found[word]
        assert found == value or found == "25e-2"  # the user's own spelling stays


def test_the_old_file_becomes_the_backup_with_its_permissions(path):
    old = path.read_bytes()
    path.chmod(0o600)
    backup = editor.save(path, KP)
    assert backup.read_bytes() == old
    assert reader.load(path).balance.kp == 0.25
    assert {file.stat().st_mode & 0o777 for file in (path, backup)} == {0o600}
    assert editor.save(path, KP) is None
    assert backup.read_bytes() == old


def test_a_link_stays_a_link(path):
    link = path.with_name("link.yaml")
    link.symlink_to(path)
    editor.save(link, KP)
    assert link.is_symlink()
    assert reader.load(path).balance.kp == 0.25


def test_a_missing_file_starts_from_the_commented_reference(tmp_path):
    path = tmp_path / "new" / "robotd.yaml"
    assert editor.save(path, INVERT) is None
    assert keys.differences(Settings(), reader.load(path)) == INVERT
    lines = zip(path.read_text().splitlines(), editor.reference_text().splitlines(), strict=True)
    assert sum(new != old for new, old in lines) == 1


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_file_that_has_gone_is_written_with_all_that_is_in_force(path, driver):
    path.write_text(f"imu: {{forward: -y}}\nmotors: {{driver: {driver}}}\nbalance: {{kd: 0.01}}")
    live = LiveSettings(reader.load(path), path)
    live.set("balance.kp", 0.25)
    path.unlink()
    assert live.save()["created"]
    assert reader.load(path) == live.settings != Settings()


def test_a_reload_does_not_take_a_default_file_that_has_gone_for_the_defaults():
    path = paths.default_config()
    editor.save(path, KP)
    live = LiveSettings(reader.load(None), None)
    path.unlink()
    with pytest.raises(ConfigError):
        live.reload()
    live.save()
    assert reader.load(path).balance.kp == 0.25


def test_the_last_ten_contents_are_kept_and_one_can_be_put_back(path):
    for kp in range(2, 14):
        editor.save(path, {"balance.kp": kp / 100})
    kept = editor.backups(path)
    assert [round(100 * reader.load(each).balance.kp) for each in kept] == [*range(12, 2, -1)]
    with pytest.raises(ConfigError):
        editor.replace(path, b"balance: [")
    assert reader.load(editor.replace(path, kept[3].read_bytes())).balance.kp == 0.13
    assert reader.load(path).balance.kp == 0.09


def test_saves_at_the_same_time_all_take_effect(path):
    values = {"balance.kp": 0.2, "balance.kd": 0.01, "loop.rate_hz": 100, "recorder.max_mb": 1}
    with ThreadPoolExecutor(len(values)) as pool:
        list(pool.map(lambda key: editor.save(path, {key: values[key]}), values))
    assert values.items() <= keys.flatten(reader.load(path)).items()


def test_a_save_that_is_kept_waiting_says_so(path, monkeypatch):
    monkeypatch.setattr(editor, "_LOCK_PATIENCE_S", 0.0)
    with locked(path.parent, 0.0), pytest.raises(RobotdError, match="another save"):
        editor.save(path, KP)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("balance: {kp: 1", KP),
        ("balance: {kpp: 1}", KP),
        ("balance: {kp: 1}", {"balance.kp": -1}),
        ("balance: {kp: 1}", {"motors.standby": 5}),
        ("motors:\n  left: &m {deadband: 0.1}\n  right: *m\n", {"motors.left.pwm": 18}),
    ],
)
def test_a_refused_save_touches_nothing(path, text, values):
    path.write_text(text)
    with pytest.raises(ConfigError):
        editor.save(path, values)
    assert path.read_text() == text
    assert os.listdir(path.parent) == [path.name]


def test_a_read_only_file_is_left_alone(path):
    path.chmod(0o444)
    with pytest.raises(RobotdError, match="read-only"):
        editor.save(path, KP)
    assert reader.load(path).balance.kp == 1


def test_a_full_disk_leaves_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RobotdError, match="cannot save: No space"):
        editor.save(path, KP)
    assert reader.load(path).balance.kp == 1
    assert os.listdir(path.parent) == [path.name]


# For each number on stdin, forks a save that is killed before that line of write_atomically.
KILLER = """
import os, signal, sys
from pathlib import Path
from robotd.settings import editor

def trace(frame, event, arg):
    global left
    if frame.f_code.co_name != "write_atomically":
        return None
    if (left := left - 1) < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    return trace

for left in map(int, sys.stdin):
    if os.fork() == 0:
        sys.settrace(trace)
        editor.save(Path(sys.argv[1]), {"balance.kp": 0.25})
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


def test_a_kill_at_any_step_leaves_the_old_file_or_the_new_one(path):
    old = path.read_bytes()
    new = editor.edited(old, "r", KP)
    backup = path.with_name("robotd.yaml.bak")
    left_by_kills = set()
    command = [sys.executable, "-c", KILLER, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as killer:
        for step in itertools.count():
            path.write_bytes(old)
            backup.write_bytes(b"older")
            os.write(killer.stdin.fileno(), b"%d\n" % step)
            if (code := int(killer.stdout.readline())) == 0:
                break
            assert code == -signal.SIGKILL
            left_by_kills.add((path.read_bytes(), backup.read_bytes()))
    assert left_by_kills == {(old, b"older"), (old, old), (new, old)}
