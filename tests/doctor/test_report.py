import os
import zipfile
from pathlib import Path

import pytest

from robotd import paths
from robotd.cli.main import main
from robotd.doctor import parts
from robotd.web.token import new_token

RECORDING = Path(__file__).parents[1] / "recording/format-1.mcap"


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "_LISTEN_S", 0.1)
    monkeypatch.chdir(tmp_path)
    journal = tmp_path / "journalctl"
    journal.write_text('#!/bin/sh\necho "$@"; cat "$STATE_DIRECTORY/log"\n')
    journal.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    paths.recordings_dir().mkdir(parents=True)
    return tmp_path / "robotd.yaml"


def test_one_file_has_doctor_settings_log_and_last_fall_but_no_token(config, tmp_path):
    token, old_token = new_token(), "v1-" + "x" * 22
    config.write_text(f"# {token}\nrobot: {{mass_kg: 1.25}}\n", encoding="utf-16")
    (paths.state_dir() / "log").write_text(f"it fell\x1b[2J\n#{old_token}\n/?token=hunter2\n")
    (paths.recordings_dir() / "0001-fall-20260101-120000.mcap").write_bytes(RECORDING.read_bytes())
    assert main(["report", "--sim", "--config", str(config)]) == 0
    (path,) = tmp_path.glob("robotd-report-*.zip")
    with zipfile.ZipFile(path) as archive:
        text = archive.read("report.txt").decode()
        assert archive.read("last-fall.mcap") == RECORDING.read_bytes()
    for wanted in ("pass  IMU", "mass_kg: 1.25", "it fell", "0001-fall", "--unit=robotd.service"):
        assert wanted in text
    assert not any(secret in text for secret in (token, old_token, "hunter2", "\x1b"))


def test_whatever_is_broken_the_rest_is_reported(config, capsys):
    config.write_bytes(b"\0\1\2")
    (paths.recordings_dir() / "0001-fall-20260101-120000.mcap").write_text("torn")
    assert main(["report", "--sim", "--config", str(config), "--out", "-"]) == 0
    text = capsys.readouterr().out
    assert "FAIL  settings" in text and "== Last fall ==\nNot included" in text


def test_it_does_not_overwrite_the_settings(config):
    config.write_text("# mine\n")
    assert main(["report", "--config", str(config), "--out", str(config)]) == 1
    assert config.read_text() == "# mine\n"
