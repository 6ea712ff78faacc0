"""`robotd check`."""

import json

from robotd.cli.main import main
from robotd.recording.ring import ROW
from robotd.settings import keys, reader, rules
from robotd.settings.schema import Settings


def check(tmp_path, text, *flags):
    (tmp_path / "r.yaml").write_text(text)
    return main(["check", "--config", str(tmp_path / "r.yaml"), *flags])


def test_the_json_is_the_resolved_settings_and_itself_a_settings_file(tmp_path, capsys):
    assert check(tmp_path, "balance: {kd: 1e-7}\nmotors: {standby: 4}", "--json") == 0
    out, err = capsys.readouterr()
    expected = keys.with_values(Settings(), {"balance.kd": 1e-7, "motors.standby": 4})
    assert json.loads(out) == keys.as_dict(expected)
    assert reader.parse(out, "out") == expected
    assert "warning" in err


def test_a_valid_file_is_shown_by_what_it_changes(tmp_path, capsys):
    assert check(tmp_path, "imu: {address: 105}") == 0
    assert "imu.address: 0x69 (default 0x68)" in capsys.readouterr().out


def test_a_mistake_exits_with_78_and_leaves_stdout_empty(tmp_path, capsys):
    assert check(tmp_path, "\nbalance: {kp: fast}", "--json") == 78
    out, err = capsys.readouterr()
    assert out == ""
    assert "r.yaml:2: balance.kp" in err


def test_without_a_file_it_says_that_the_defaults_apply(capsys):
    assert main(["check"]) == 0
    assert "the defaults apply" in capsys.readouterr().out


def test_a_recorder_that_takes_much_memory_is_pointed_out(tmp_path, capsys):
    assert ROW.size == rules.RECORDED_TICK_BYTES
    for modest in ("loop: {rate_hz: 1000}", "recorder: {seconds: 120}"):
        assert check(tmp_path, modest) == 0
        assert not capsys.readouterr().err
    assert check(tmp_path, "loop: {rate_hz: 1000}\nrecorder: {seconds: 120}") == 0
    assert ":2: recorder.seconds: 120 s at 1000 Hz keeps 31 MB" in capsys.readouterr().err


def test_nan_is_not_mistaken_for_a_number_with_a_unit(tmp_path, capsys):
    assert check(tmp_path, "balance: {kp: .nan}") == 78
    assert "unit" not in capsys.readouterr().err.replace(str(tmp_path), "")
