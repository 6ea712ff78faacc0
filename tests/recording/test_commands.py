import csv
import json
import signal
import subprocess
import sys
import time

import pytest

from robotd import paths
from robotd.cli.main import main
from robotd.client import Client, UnreachableError
from robotd.recording.folder import new_path
from robotd.recording.opened import FIELDS, kind_of, last_fall, list_recordings, open_recording
from robotd.recording.reenact import verify
from tests.recording.runs import pushed_over, saved


def until(done, what):
    end = time.monotonic() + 30
    while not done():
        assert time.monotonic() < end, f"no {what}"
        time.sleep(0.02)


def state():
    try:
        with Client() as client:
            return client.status()["state"]
    except UnreachableError:
        return None


def start(*arguments, **options):
    return subprocess.Popen([sys.executable, "-m", "robotd", *map(str, arguments)], **options)


def test_a_running_daemon_is_recorded_on_request_and_saves_its_fall(tmp_path, capsys):
    past, shaken, stopped = (tmp_path / f"{name}.mcap" for name in "abc")
    with start("run", "--sim") as daemon:
        try:
            until(lambda: state() == "balancing", "balancing")
            # A busy machine may stall the loop, which rightly ends the shaking.
            until(
                lambda: (
                    shaken.unlink(missing_ok=True)
                    or main(["record", "--seconds", "0.3", "--excite", "--out", str(shaken)]) == 0
                ),
                "excited recording",
            )
            with start("record", "--seconds", 600, "--out", stopped, stderr=subprocess.PIPE) as cli:
                cli.stderr.readline()
                assert main(["set", "balance.kp", "0.17"]) == 0
                until(lambda: stopped.stat().st_size > 3000, "ticks in the file")
                cli.send_signal(signal.SIGINT)
                assert cli.wait(30) == 0
            assert main(["record", "--out", str(past)]) == 0
            assert main(["record", "--out", str(past)]) == 2
            until(lambda: state() == "balancing", "balancing")
            with Client() as client:
                client.request("push", impulse=3)
            until(lambda: state() not in ("balancing", "fault"), "fall")
            with open(f"/proc/{daemon.pid}/maps") as libraries:
                assert "zstandard" not in libraries.read()
        finally:
            daemon.terminate()
    assert daemon.returncode == 0
    until(lambda: "fall" in map(kind_of, list_recordings()), "saved fall")

    past, shaken, stopped, fall = map(open_recording, (past, shaken, stopped, last_fall()))
    for recording in (past, shaken, stopped, fall):
        assert verify(recording) == (len(recording), 0.0, None) and not recording.truncated
    assert past.opening.tick == 0 and past.settings.balance.kp == 0.17
    assert shaken.seconds >= 0.3 and any(shaken.columns["excitation"])
    assert fall.events[-1].state != "balancing"


def test_sim_records_a_whole_excited_run(tmp_path):
    path = tmp_path / "run.mcap"
    assert main(["sim", "--seconds", "2", "--excite", "0.03", "--record", str(path)]) == 0
    recording = open_recording(path)
    assert recording.seconds > 3 and 0.03 < max(recording.columns["excitation"]) < 0.12
    assert verify(recording).first_mismatch_s is None


def test_explain_takes_the_last_fall_though_a_fault_came_after(capsys):
    fall = saved(new_path(paths.recordings_dir(), "fall"))
    saved(new_path(paths.recordings_dir(), "fault"), b"")
    assert main(["explain", "--json", "--verify"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["cause"], answer["recording"]) == ("push", str(fall))
    assert answer["replay"]["largest_difference"] == 0
    assert main(["explain", fall.name]) == 0
    assert "What to do" in capsys.readouterr().out


def test_explain_and_export_work_without_the_tools_extra(tmp_path):
    path = saved(tmp_path / "a.mcap")
    script = (
        "import sys; sys.modules.update(numpy=None, scipy=None, matplotlib=None)\n"
        "from robotd.cli.main import main\n"
        "print([main([*words.split(), sys.argv[1]]) for words in "
        "('explain --verify', 'export', 'plot --out a.png')])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, path], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout.endswith("[0, 0, 1]\n") and "tools extra" in done.stderr


def test_export_writes_every_tick_exactly(tmp_path):
    path, out = saved(tmp_path / "a.mcap"), tmp_path / "a.csv"
    assert main(["export", str(path), "--out", str(out)]) == 0
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert tuple(rows[0]) == FIELDS and (rows[-1]["state"], rows[0]["volts"]) == ("fallen", "")
    assert [float(row["pitch"]) for row in rows] == list(open_recording(path).columns["pitch"])


def test_plot_draws_a_cut_recording_and_marks_its_events(tmp_path, capsys):
    path, out = saved(tmp_path / "a$^$.mcap", pushed_over()[:-10]), tmp_path / "a.svg"
    assert main(["plot", str(path), "--out", str(out), "--start", "1"]) == 0
    assert "cut short" in capsys.readouterr().err
    for words in ("fallen", "balancing", "setpoint", "was pushed"):
        assert words in out.read_text()


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("explain", 1, "there is no recording in"),
        ("record", 1, "robotd is not running"),
        ("record --excite", 2, "needs --seconds"),
        ("export a.mcap --out a.mcap", 2, "the recording itself"),
        ("plot a.mcap --out a.png --start 99", 2, "nothing to draw"),
        ("sim --seconds 99999 --record b.mcap", 2, "at most 4985 s"),
    ],
)
def test_a_mistake_gets_its_reason(tmp_path, monkeypatch, capsys, words, code, message):
    monkeypatch.chdir(tmp_path)
    path = saved(tmp_path / "a.mcap")
    assert main(words.split()) == code
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == pushed_over()


def test_replay_reads_a_recording_and_agrees_with_the_recorded_pitch(tmp_path, capsys):
    path, out = saved(tmp_path / "a.mcap"), tmp_path / "a.csv"
    assert main(["replay", str(path), "--out", str(out)]) == 0
    rows, recording = list(csv.DictReader(out.read_text().splitlines())), open_recording(path)
    assert len(rows) == len(recording)
    tick = recording.events[-1].tick - 60  # still standing
    assert float(rows[tick]["pitch"]) == pytest.approx(recording.columns["pitch"][tick], abs=1)

    assert main(["replay", str(path), "--up", "y"]) == 1
    assert "states its own" in capsys.readouterr().err
    assert main(["replay", str(saved(path, pushed_over()[:500]))]) == 1
    assert f"{path}: it was cut short" in capsys.readouterr().err
